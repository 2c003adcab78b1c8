//! The two pipelines, as lists of stages. `sim/reference/src/pipeline` has each stage's maths, and
//! [`camgate_registers::isp`] its registers.

use camgate_registers::isp::{FULL, SMALL, SUMS_IN_A_PATCH};
use rust_hdl::prelude::*;

use super::settings::Handover;
use super::stages::*;
use super::statistics::Statistics;
use crate::primitives::Scaler;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// Declares a pipeline from `black_level` to `pack`, in which `sources` lets other sources than raw join.
macro_rules! pipeline {
    (
        $(#[$doc:meta])* $name:ident$(<$lines:ident>)?($($argument:ident: $kind:ty),+) with $capacity:ident {
            stages { $($stage:ident: $stage_kind:ty = $made:expr,)+ }
            registers { $($register:ident: $width:literal,)* }
            joins { $($from:ident -> $to:ident . $port:ident,)+ }
            ahead_of_gains: $($ahead:ident).+,
            measured: $($measured:ident).+,
            first_to_rest: $resting:ident,
        }
    ) => {
        $(#[$doc])*
        #[derive(LogicBlock)]
        pub struct $name$(<const $lines: usize>)? {
            /// The pixel clock.
            pub clock: Signal<In, Clock>,
            /// Forget the frame in progress.
            pub reset: Signal<In, Bit>,
            /// The register bus.
            pub bus: Signal<In, Access>,
            /// Its answer.
            pub read_data: Signal<Out, Bits<16>>,
            /// From a receiver.
            pub incoming: PixelsIn<24>,
            /// To USB.
            pub outgoing: PixelsOut<24>,
            handover: Handover,
            statistics: Statistics<{ (SUMS_IN_A_PATCH * $capacity.patches).ilog2() as usize }>,
            $($stage: $stage_kind,)+
            $($register: PipelineRegister<$width>,)*
        }

        impl$(<const $lines: usize>)? $name$(<$lines>)? {
            pub fn new($($argument: $kind),+) -> Self {
                Self {
                    clock: Signal::default(),
                    reset: Signal::default(),
                    bus: Signal::default(),
                    read_data: Signal::default(),
                    incoming: PixelsIn::default(),
                    outgoing: PixelsOut::default(),
                    handover: Handover::default(),
                    statistics: Statistics::default(),
                    $($stage: $made,)+
                    $($register: PipelineRegister::default(),)*
                }
            }
        }

        impl$(<const $lines: usize>)? Logic for $name$(<$lines>)? {
            #[hdl_gen]
            fn update(&mut self) {
                clock!(self, clock, handover, statistics $(, $stage)+ $(, $register)*);
                self.handover.reset.next = self.reset.val();
                self.handover.bus.next = self.bus.val();
                self.handover.entering.next = self.incoming.marks.val();
                self.handover.leaving.next = self.pack.outgoing.marks.val();
                $(self.$stage.reset.next = self.reset.val();)+
                $(self.$stage.bus.next = self.bus.val();)+
                $(self.$stage.load.next = self.handover.load.val();)+
                $(self.$register.reset.next = self.reset.val();)*
                $(self.$to.$port.data.next = self.$from.outgoing.data.val();)+
                $(self.$to.$port.marks.next = self.$from.outgoing.marks.val();)+

                self.statistics.reset.next = self.reset.val();
                self.statistics.bus.next = self.bus.val();
                self.statistics.incoming.data.next = self.$($measured).+.data.val().get_bits::<12>(0);
                self.statistics.incoming.marks.next = self.$($measured).+.marks.val();
                self.read_data.next = self.statistics.read_data.val();

                self.$resting.reset.next = self.reset.val() | self.sources.is_direct.val();
                self.black_level.incoming.data.next = self.incoming.data.val().get_bits::<12>(0);
                self.black_level.incoming.marks.next = self.incoming.marks.val();
                self.gains.coming.next = self.$($ahead).+.marks.val();
                self.sources.incoming.data.next = self.incoming.data.val();
                self.sources.incoming.marks.next = self.incoming.marks.val();
                self.pack.entering.next = self.incoming.marks.val();
                self.outgoing.data.next = self.pack.outgoing.data.val();
                self.outgoing.marks.next = self.pack.outgoing.marks.val();
            }
        }
    };
}

pipeline! {
    /// The ECP5's: from a receiver's pixels to the bytes for USB, at one pixel a clock.
    ///
    /// After a whole raw frame's end, its last few lines leave back to back.
    Pipeline<DENOISED_LINES>(max_width: usize, has_tables_in_logic: bool) with FULL {
        stages {
            black_level: BlackLevel = BlackLevel::default(),
            shading: Shading = Shading::new(),
            gains: Gains = Gains::default(),
            compand: Compand = Compand::new(),
            defects: Defects = Defects::new(max_width),
            demosaic: DemosaicStage = DemosaicStage::new(max_width),
            denoise: Denoise<DENOISED_LINES> = Denoise::new(max_width),
            expand: Expand = Expand::new(),
            matrix: Matrix = Matrix::new(),
            gamma: Gamma = Gamma::default(),
            sources: Sources = Sources::default(),
            to_ycbcr: ToYcbcr = ToYcbcr::new(Scaler::Adders),
            sharpen: Sharpen = Sharpen::new(max_width),
            downscale: Downscale<10> = Downscale::new(max_width),
            tone: Tone = if has_tables_in_logic { Tone::distributed() } else { Tone::default() },
            pack: Pack = Pack::new(Scaler::Adders),
        }
        // A multiplier or a block RAM leaves too little of a clock for the arithmetic behind it.
        registers { shaded: 12, balanced: 12, toned: 24, }
        joins {
            black_level -> shading.incoming,
            shading -> shaded.incoming,
            shaded -> gains.incoming,
            gains -> balanced.incoming,
            balanced -> compand.incoming,
            compand -> defects.incoming,
            defects -> demosaic.incoming,
            demosaic -> denoise.incoming,
            denoise -> expand.incoming,
            expand -> matrix.incoming,
            matrix -> gamma.incoming,
            gamma -> sources.developed,
            sources -> to_ycbcr.incoming,
            to_ycbcr -> sharpen.incoming,
            sharpen -> downscale.incoming,
            downscale -> tone.incoming,
            tone -> toned.incoming,
            toned -> pack.incoming,
        }
        ahead_of_gains: shading.outgoing,
        measured: shaded.outgoing,
        first_to_rest: gains,
    }
}

pipeline! {
    /// The UP5K's: without shading, defects, denoising, the matrix and sharpening, and with the bilinear demosaic.
    SmallPipeline(max_width: usize) with SMALL {
        stages {
            black_level: BlackLevel = BlackLevel::default(),
            gains: Gains = Gains::default(),
            demosaic: SmallDemosaicStage = SmallDemosaicStage::new(max_width),
            sources: Sources = Sources::default(),
            to_ycbcr: ToYcbcr = ToYcbcr::new(Scaler::Multiplier),
            downscale: Downscale<9> = Downscale::new(max_width),
            tone: Tone = Tone::default(),
            pack: Pack = Pack::new(Scaler::Multiplier),
        }
        registers {}
        joins {
            black_level -> gains.incoming,
            gains -> demosaic.incoming,
            demosaic -> sources.developed,
            sources -> to_ycbcr.incoming,
            to_ycbcr -> downscale.incoming,
            downscale -> tone.incoming,
            tone -> pack.incoming,
        }
        ahead_of_gains: incoming,
        measured: incoming,
        first_to_rest: black_level,
    }
}
