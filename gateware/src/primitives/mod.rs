//! Vendor cells, memories and pads: the only place with literal Verilog.

mod named;
mod ram;
mod synchronizer;

pub use named::Named;
pub use ram::Ram;
pub use synchronizer::Synchronizer;

/// The FPGA family that a primitive is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Lattice ECP5.
    Ecp5,
    /// Lattice iCE40 UltraPlus.
    Ice40,
}

/// Implements `Logic` for a primitive from its outputs and its Verilog, in which outputs are wires.
macro_rules! literal_verilog {
    ([$($generics:tt)*] $block:ty, drives [$($output:ident),*], |$this:ident| $code:expr) => {
        impl<$($generics)*> rust_hdl::prelude::Logic for $block {
            // Only the Verilog is ever simulated.
            fn update(&mut self) {}

            fn connect(&mut self) {
                $(self.$output.connect();)*
            }

            fn hdl(&self) -> rust_hdl::prelude::Verilog {
                let $this = self;
                rust_hdl::prelude::Verilog::Wrapper(rust_hdl::prelude::Wrapper { code: $code.into(), cores: String::new() })
            }
        }
    };
}
pub(crate) use literal_verilog;
