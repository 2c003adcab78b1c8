//! An inferred multiplier.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// `a * b + addend` in two's complement, wrapped to `BITS`. Factors of up to 16 bits take one DSP on either family.
#[derive(LogicBlock, Default)]
pub struct MultiplyAdd<const A: usize, const B: usize, const BITS: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Take the inputs.
    pub enable: Signal<In, Bit>,
    /// One factor.
    pub a: Signal<In, Bits<A>>,
    /// The other.
    pub b: Signal<In, Bits<B>>,
    /// What to add.
    pub addend: Signal<In, Bits<BITS>>,
    /// From one clock after `enable` until the next one.
    pub result: Signal<Out, Bits<BITS>>,
}

literal_verilog!([const A: usize, const B: usize, const BITS: usize] MultiplyAdd<A, B, BITS>, drives [result], |_block| {
    format!(
        "reg [{}:0] held;
always @(posedge clock) if (enable) held <= $signed(a) * $signed(b) + $signed(addend);
assign result = held;",
        BITS - 1
    )
});
