//! The ECP5's pipeline.

use camgate_abi::registers::isp::{FULL, SUMS_IN_A_PATCH};
use rust_hdl::prelude::*;

use super::patches::Patches;
use super::settings::{FullSettings, Handover, Settings};
use super::stages::{
    BlackLevel, Colours, Crop, Defects, Downscale, Gains, Gamma, Matrix, Pack, Pause, Shading, Sharpen, Sources,
    ToYcbcr, Tone,
};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// From a receiver's pixels to the bytes for USB, at one pixel a clock. `docs/pipeline.md` has each stage's maths, and
/// [`camgate_abi::registers::isp`] the registers.
///
/// After a whole raw frame's end, its last few lines leave back to back.
#[derive(LogicBlock)]
pub struct Pipeline {
    /// The system clock.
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
    settings: Settings,
    more: FullSettings,
    patches: Patches<{ (SUMS_IN_A_PATCH * FULL.patches).ilog2() as usize }>,
    black_level: BlackLevel,
    defects: Defects,
    shading: Shading,
    shaded: Pause<12>,
    gains: Gains,
    demosaic: Colours,
    matrix: Matrix,
    gamma: Gamma,
    sources: Sources,
    to_ycbcr: ToYcbcr,
    sharpen: Sharpen,
    crop: Crop,
    downscale: Downscale<{ FULL.width.ilog2() as usize - 1 }>,
    tone: Tone,
    /// Block RAM leaves too little of a clock for the arithmetic behind it.
    toned: Pause<24>,
    pack: Pack,
}

impl Default for Pipeline {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            bus: Signal::default(),
            read_data: Signal::default(),
            incoming: PixelsIn::default(),
            outgoing: PixelsOut::default(),
            handover: Handover::default(),
            settings: Settings::default(),
            more: FullSettings::default(),
            patches: Patches::default(),
            black_level: BlackLevel::default(),
            defects: Defects::new(FULL.width.into()),
            shading: Shading::new(),
            shaded: Pause::default(),
            gains: Gains::default(),
            demosaic: Colours::new(FULL.width.into()),
            matrix: Matrix::new(),
            gamma: Gamma::default(),
            sources: Sources::default(),
            to_ycbcr: ToYcbcr::default(),
            sharpen: Sharpen::new(FULL.width.into()),
            crop: Crop::default(),
            downscale: Downscale::default(),
            tone: Tone::default(),
            toned: Pause::default(),
            pack: Pack::default(),
        }
    }
}

impl Logic for Pipeline {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, handover, settings, more, patches, black_level, defects, shading, shaded, gains, demosaic);
        clock!(self, clock, matrix, gamma, sources, to_ycbcr, sharpen, crop, downscale, tone, toned, pack);
        self.handover.reset.next = self.reset.val();
        self.handover.bus.next = self.bus.val();
        self.handover.entering.next = self.incoming.marks.val();
        self.handover.leaving.next = self.pack.outgoing.marks.val();
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.handover.load.val();
        self.more.bus.next = self.bus.val();
        self.more.load.next = self.handover.load.val();

        self.patches.reset.next = self.reset.val();
        self.patches.bus.next = self.bus.val();
        self.patches.incoming.data.next = self.incoming.data.val().get_bits::<12>(0);
        self.patches.incoming.marks.next = self.incoming.marks.val();
        self.read_data.next = self.patches.read_data.val();

        self.black_level.reset.next = self.reset.val() | self.sources.is_direct.val();
        self.black_level.level.next = self.settings.black_level.val();
        self.black_level.incoming.data.next = self.incoming.data.val().get_bits::<12>(0);
        self.black_level.incoming.marks.next = self.incoming.marks.val();

        PixelsOut::<12>::join(&mut self.black_level.outgoing, &mut self.defects.incoming);
        self.defects.reset.next = self.reset.val();
        self.defects.margin.next = self.more.defect_margin.val();

        PixelsOut::<12>::join(&mut self.defects.outgoing, &mut self.shading.incoming);
        self.shading.reset.next = self.reset.val();
        self.shading.axis_x.next = self.more.shading_x.val();
        self.shading.axis_y.next = self.more.shading_y.val();
        self.shading.strength.next = self.more.shading_strength.val();

        PixelsOut::<12>::join(&mut self.shading.outgoing, &mut self.shaded.incoming);
        self.shaded.reset.next = self.reset.val();

        PixelsOut::<12>::join(&mut self.shaded.outgoing, &mut self.gains.incoming);
        self.gains.coming.next = self.shading.outgoing.marks.val();
        self.gains.reset.next = self.reset.val();
        self.gains.bayer.next = self.settings.bayer.val();
        self.gains.tables.next = self.handover.tables.val();

        PixelsOut::<12>::join(&mut self.gains.outgoing, &mut self.demosaic.incoming);
        self.demosaic.reset.next = self.reset.val();
        self.demosaic.bayer.next = self.settings.bayer.val();
        self.demosaic.skip.next = self.more.skip_demosaic.val();

        PixelsOut::<36>::join(&mut self.demosaic.outgoing, &mut self.matrix.incoming);
        self.matrix.reset.next = self.reset.val();
        self.matrix.shares[0].next = self.more.red_from_red.val();
        self.matrix.shares[1].next = self.more.red_from_green.val();
        self.matrix.shares[2].next = self.more.red_from_blue.val();
        self.matrix.shares[3].next = self.more.green_from_red.val();
        self.matrix.shares[4].next = self.more.green_from_green.val();
        self.matrix.shares[5].next = self.more.green_from_blue.val();
        self.matrix.shares[6].next = self.more.blue_from_red.val();
        self.matrix.shares[7].next = self.more.blue_from_green.val();
        self.matrix.shares[8].next = self.more.blue_from_blue.val();

        PixelsOut::<36>::join(&mut self.matrix.outgoing, &mut self.gamma.incoming);
        self.gamma.reset.next = self.reset.val();
        self.gamma.tables.next = self.handover.tables.val();
        self.gamma.skip.next = self.more.skip_gamma.val();

        PixelsOut::<24>::join(&mut self.gamma.outgoing, &mut self.sources.developed);
        self.sources.incoming.data.next = self.incoming.data.val();
        self.sources.incoming.marks.next = self.incoming.marks.val();
        self.sources.reset.next = self.reset.val();
        self.sources.source.next = self.settings.source.val();
        self.sources.padding.next = self.settings.raw_padding.val();

        PixelsOut::<24>::join(&mut self.sources.outgoing, &mut self.to_ycbcr.incoming);
        self.to_ycbcr.reset.next = self.reset.val();
        self.to_ycbcr.enable.next = self.settings.to_ycbcr.val();

        PixelsOut::<24>::join(&mut self.to_ycbcr.outgoing, &mut self.sharpen.incoming);
        self.sharpen.reset.next = self.reset.val();
        self.sharpen.amount.next = self.more.sharpness.val();

        PixelsOut::<24>::join(&mut self.sharpen.outgoing, &mut self.crop.incoming);
        self.crop.reset.next = self.reset.val();
        self.crop.left.next = self.more.crop_left.val();
        self.crop.right.next = self.more.crop_right.val();
        self.crop.top_line.next = self.more.crop_top.val();
        self.crop.bottom_line.next = self.more.crop_bottom.val();

        PixelsOut::<24>::join(&mut self.crop.outgoing, &mut self.downscale.incoming);
        self.downscale.reset.next = self.reset.val();
        self.downscale.halvings.next = self.settings.downscale.val();

        PixelsOut::<24>::join(&mut self.downscale.outgoing, &mut self.tone.incoming);
        self.tone.reset.next = self.reset.val();
        self.tone.tables.next = self.handover.tables.val();
        PixelsOut::<24>::join(&mut self.tone.outgoing, &mut self.toned.incoming);
        self.toned.reset.next = self.reset.val();

        PixelsOut::<24>::join(&mut self.toned.outgoing, &mut self.pack.incoming);
        self.pack.reset.next = self.reset.val();
        self.pack.to_rgb.next = self.settings.to_rgb.val();
        self.pack.to_yuyv.next = self.settings.to_yuyv.val();
        self.pack.entering.next = self.incoming.marks.val();
        self.outgoing.data.next = self.pack.outgoing.data.val();
        self.outgoing.marks.next = self.pack.outgoing.marks.val();
    }
}
