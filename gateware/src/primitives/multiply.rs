//! An inferred multiplier between registers.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// `a * b` in two's complement, wrapped to `BITS`, two clocks later. Factors of up to 18 bits take one ECP5 DSP.
#[derive(LogicBlock, Default)]
pub struct Multiply<const A: usize, const B: usize, const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Bits<A>>,
    pub b: Signal<In, Bits<B>>,
    pub product: Signal<Out, Bits<BITS>>,
}

literal_verilog!([const A: usize, const B: usize, const BITS: usize] Multiply<A, B, BITS>, drives [product], |_block| {
    format!(
        "reg signed [{}:0] held_a;
reg signed [{}:0] held_b;
reg [{}:0] held;
always @(posedge clock) begin
    held_a <= a;
    held_b <= b;
    held <= held_a * held_b;
end
assign product = held;",
        A - 1,
        B - 1,
        BITS - 1
    )
});
