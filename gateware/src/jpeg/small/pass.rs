//! The DCT of eight samples, in 16 clocks on two multipliers.
//!
//! The even frequencies depend only on the sums of mirrored samples, and the odd ones only on their differences. So a
//! frequency takes four products, and one multiplier adds up the even ones while the other adds up the odd ones.

use std::f64::consts::{PI, SQRT_2};

use rust_hdl::prelude::*;

use crate::primitives::{MultiplyAdd, Parameter, Rom};

/// A cosine's bits, of which all but one follow the point.
pub const COSINE: usize = 12;

/// The cosines for the even (0) or odd (1) frequencies, at the address of the clock before a [`Pass`] needs them.
///
/// They are larger than T.81's by the root of 2, which makes those of frequencies 0 and 4 exact.
pub fn cosines(parity: usize) -> Rom<COSINE, 4> {
    Rom::logic((0..16).map(|address| {
        let turn = (address + 15 - parity) % 16;
        let (frequency, place) = (turn / 4 * 2 + parity, turn % 4);
        let angle = ((2 * place + 1) * frequency) as f64 * PI / 16.0;
        let cosine = if frequency == 0 { 0.5 } else { angle.cos() / SQRT_2 };
        (cosine * f64::from(1 << (COSINE - 1))).round() as i64 as u64 % (1 << COSINE)
    }))
}

/// Takes a line's four pairs of samples four times over, from the outermost pair inwards and starting at beat 1.
///
/// Each round's even frequency comes out at the next round's beat 2, and its odd one at beat 3. Samples are offset by
/// half their range. `PAIR` is `IN` + 1, and the result is the top `OUT` bits of `SUM`.
#[derive(LogicBlock, Default)]
pub struct Pass<const IN: usize, const PAIR: usize, const SUM: usize, const OUT: usize> {
    pub clock: Signal<In, Clock>,
    /// Counts clocks.
    pub beat: Signal<In, Bits<2>>,
    pub near: Signal<In, Bits<IN>>,
    pub far: Signal<In, Bits<IN>>,
    pub even_cosine: Signal<In, Bits<COSINE>>,
    pub odd_cosine: Signal<In, Bits<COSINE>>,
    pub result: Signal<Out, Bits<OUT>>,
    sign: Parameter<PAIR>,
    start: Parameter<SUM>,
    spare_bits: Parameter<4>,
    sum: DFF<Bits<PAIR>>,
    difference: DFF<Bits<PAIR>>,
    late_difference: DFF<Bits<PAIR>>,
    even: MultiplyAdd<PAIR, COSINE, SUM>,
    odd: MultiplyAdd<PAIR, COSINE, SUM>,
    total: Signal<Local, Bits<SUM>>,
}

impl<const IN: usize, const PAIR: usize, const SUM: usize, const OUT: usize> Pass<IN, PAIR, SUM, OUT> {
    /// A pass whose results are in two's complement.
    pub fn signed() -> Self {
        Self::with_offset(0)
    }

    /// A pass whose results are offset by half their range, for another pass to take.
    pub fn offset() -> Self {
        Self::with_offset(1 << (SUM - 1))
    }

    fn with_offset(offset: u64) -> Self {
        let rounding = 1 << (SUM - OUT - 1);
        Self {
            sign: Parameter::new(1 << IN),
            start: Parameter::new(offset + rounding),
            spare_bits: Parameter::new((SUM - OUT) as u64),
            ..Self::default()
        }
    }
}

impl<const IN: usize, const PAIR: usize, const SUM: usize, const OUT: usize> Logic for Pass<IN, PAIR, SUM, OUT> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, difference, late_difference);
        clock!(self, clock, even, odd);
        self.sum.d.next =
            (bit_cast::<PAIR, IN>(self.near.val()) + bit_cast::<PAIR, IN>(self.far.val())) ^ self.sign.val();
        self.difference.d.next = bit_cast::<PAIR, IN>(self.near.val()) - bit_cast::<PAIR, IN>(self.far.val());
        self.late_difference.d.next = self.difference.q.val();

        self.even.enable.next = true;
        self.even.a.next = self.sum.q.val();
        self.even.b.next = self.even_cosine.val();
        self.even.addend.next = self.even.result.val();
        if self.beat.val() == 2 {
            self.even.addend.next = self.start.val();
        }
        self.odd.enable.next = true;
        self.odd.a.next = self.late_difference.q.val();
        self.odd.b.next = self.odd_cosine.val();
        self.odd.addend.next = self.odd.result.val();
        if self.beat.val() == 3 {
            self.odd.addend.next = self.start.val();
        }

        self.total.next = self.even.result.val() >> self.spare_bits.val();
        if self.beat.val().get_bit(0) {
            self.total.next = self.odd.result.val() >> self.spare_bits.val();
        }
        self.result.next = self.total.val().get_bits::<OUT>(0);
    }
}
