//! Multiplication by a constant.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// What a multiplication by a constant is made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scaler {
    /// A DSP, where logic is scarce.
    #[default]
    Multiplier,
    /// Logic, where DSPs are.
    Adders,
}

/// `a * factor + addend` in two's complement, wrapped to `BITS`.
#[derive(LogicBlock, Default)]
pub struct ScaleAdd<const A: usize, const BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// Take the inputs.
    pub enable: Signal<In, Bit>,
    pub a: Signal<In, Bits<A>>,
    pub addend: Signal<In, Bits<BITS>>,
    /// From one clock after `enable` until the next one.
    pub result: Signal<Out, Bits<BITS>>,
    _factor: i16,
    _scaler: Scaler,
}

impl<const A: usize, const BITS: usize> ScaleAdd<A, BITS> {
    /// `factor` fits 12 bits.
    pub fn new(scaler: Scaler, factor: i16) -> Self {
        Self { _factor: factor, _scaler: scaler, ..Self::default() }
    }
}

/// The fewest shifted terms that add up to `factor * a`: its canonical signed digits.
fn shifted_terms(mut factor: i16) -> String {
    let (mut terms, mut place) = (String::new(), 0);
    while factor != 0 {
        if factor & 1 != 0 {
            let digit = 2 - (factor & 3);
            terms += &format!(" {} ($signed(a) <<< {place})", if digit > 0 { '+' } else { '-' });
            factor -= digit;
        }
        (factor, place) = (factor >> 1, place + 1);
    }
    terms
}

literal_verilog!([const A: usize, const BITS: usize] ScaleAdd<A, BITS>, drives [result], |block| {
    let product = match block._scaler {
        Scaler::Multiplier => format!(" + $signed(a) * 12'sh{:03x}", block._factor & 0xFFF),
        Scaler::Adders => shifted_terms(block._factor),
    };
    format!(
        "reg [{}:0] held;
always @(posedge clock) if (enable) held <= $signed(addend){product};
assign result = held;",
        BITS - 1
    )
});
