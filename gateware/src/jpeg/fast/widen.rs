//! Zero extension inside a loop.

use rust_hdl::prelude::*;

/// Stands in for `bit_cast`, whose argument cannot mention a loop's variable.
pub trait Widen {
    /// rust-hdl renders a method of this name as its receiver alone, which Verilog widens to suit the assignment.
    fn to_bits<const WIDER: usize>(self) -> Bits<WIDER>;
}

impl<const BITS: usize> Widen for Bits<BITS> {
    fn to_bits<const WIDER: usize>(self) -> Bits<WIDER> {
        const { assert!(WIDER >= BITS) };
        bit_cast(self)
    }
}
