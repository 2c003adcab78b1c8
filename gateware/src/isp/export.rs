//! The demosaic cores as stand-alone Verilog. Both have the same ports, which are stable; `docs/demosaic.md` has them.

use rust_hdl::prelude::*;

use super::demosaic::Demosaic;
use super::demosaic_small::DemosaicSmall;
use super::window::MAX_WIDTH;
use crate::verilog_named;

/// Defines a function that wraps a core in plainly named ports and returns its Verilog.
macro_rules! exported_core {
    ($(#[$doc:meta])* $name:ident, $core:ident) => {
        $(#[$doc])*
        ///
        /// # Errors
        /// If `bits` is not 8 to 12, or `max_width` is not 2 to 2048.
        pub fn $name(bits: usize, max_width: usize) -> Result<String, String> {
            #[derive(LogicBlock, Default)]
            struct Ports<const BITS: usize> {
                pub clock: Signal<In, Clock>,
                pub reset: Signal<In, Bit>,
                pub bayer: Signal<In, Bits<2>>,
                pub in_sample: Signal<In, Bits<BITS>>,
                pub in_valid: Signal<In, Bit>,
                pub in_line_end: Signal<In, Bit>,
                pub in_frame_start: Signal<In, Bit>,
                pub in_frame_end: Signal<In, Bit>,
                pub in_damaged: Signal<In, Bit>,
                pub out_red: Signal<Out, Bits<BITS>>,
                pub out_green: Signal<Out, Bits<BITS>>,
                pub out_blue: Signal<Out, Bits<BITS>>,
                pub out_valid: Signal<Out, Bit>,
                pub out_line_end: Signal<Out, Bit>,
                pub out_frame_start: Signal<Out, Bit>,
                pub out_frame_end: Signal<Out, Bit>,
                pub out_damaged: Signal<Out, Bit>,
                core: $core<BITS>,
            }

            impl<const BITS: usize> Logic for Ports<BITS> {
                #[hdl_gen]
                fn update(&mut self) {
                    self.core.clock.next = self.clock.val();
                    self.core.reset.next = self.reset.val();
                    self.core.bayer.next = self.bayer.val();
                    self.core.raw.data.next = self.in_sample.val();
                    self.core.raw.marks.next.valid = self.in_valid.val();
                    self.core.raw.marks.next.line_end = self.in_line_end.val();
                    self.core.raw.marks.next.frame_start = self.in_frame_start.val();
                    self.core.raw.marks.next.frame_end = self.in_frame_end.val();
                    self.core.raw.marks.next.damaged = self.in_damaged.val();
                    self.core.raw.marks.next.second_field = false;
                    self.out_red.next = self.core.red.val();
                    self.out_green.next = self.core.green.val();
                    self.out_blue.next = self.core.blue.val();
                    self.out_valid.next = self.core.marks.val().valid;
                    self.out_line_end.next = self.core.marks.val().line_end;
                    self.out_frame_start.next = self.core.marks.val().frame_start;
                    self.out_frame_end.next = self.core.marks.val().frame_end;
                    self.out_damaged.next = self.core.marks.val().damaged;
                }
            }

            fn verilog<const BITS: usize>(max_width: usize) -> String {
                verilog_named(Ports::<BITS> { core: $core::new(max_width), ..Ports::default() }, stringify!($name))
            }

            let name = stringify!($name);
            if !(2..=MAX_WIDTH).contains(&max_width) {
                return Err(format!("{name} cannot hold lines of {max_width} pixels; give a width of 2 to {MAX_WIDTH}"));
            }
            match bits {
                8 => Ok(verilog::<8>(max_width)),
                9 => Ok(verilog::<9>(max_width)),
                10 => Ok(verilog::<10>(max_width)),
                11 => Ok(verilog::<11>(max_width)),
                12 => Ok(verilog::<12>(max_width)),
                _ => Err(format!("{name} cannot take samples of {bits} bits; give 8 to 12 bits")),
            }
        }
    };
}

exported_core! {
    /// The module `demosaic`: [`Demosaic`].
    demosaic, Demosaic
}

exported_core! {
    /// The module `demosaic_small`: [`DemosaicSmall`].
    demosaic_small, DemosaicSmall
}
