//! The DCT of eight values, by Arai, Agui and Nakajima's method: 29 additions and five multiplications.

use std::f64::consts::{PI, SQRT_2};

use rust_hdl::prelude::*;

use crate::isp::window::Delay;
use crate::jpeg::fast::widen::Widen;
use crate::primitives::{Multiply, Named, Parameter};

/// Two's complement, wide enough for any stage.
type Word = Bits<19>;
/// The bits of an input. An output has three more.
pub const INPUT_BITS: usize = 14;
/// From the inputs to the outputs.
pub const CLOCKS: usize = 7;
/// Fraction bits in a factor. A product keeps two of them.
const FACTOR_BITS: i32 = 14;

/// How much larger an output is than in the orthonormal DCT, over the square root of 8.
///
/// The method leaves the last two small. They are doubled once and twice, so that all can share one quantiser.
pub fn gain(frequency: usize) -> f64 {
    let doublings = [0, 0, 0, 0, 0, 0, 1, 2][frequency];
    if frequency == 0 { 1.0 } else { SQRT_2 * cosine(frequency) * f64::from(1 << doublings) }
}

fn cosine(sixteenths: usize) -> f64 {
    (sixteenths as f64 * PI / 16.0).cos()
}

/// A sum and a difference, one clock later. Synthesis drops the one that is not used.
#[derive(LogicBlock, Default)]
struct Butterfly {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Word>,
    pub b: Signal<In, Word>,
    pub sum: Signal<Out, Word>,
    pub difference: Signal<Out, Word>,
    sign: Parameter<19>,
    below_sign: Parameter<19>,
    added: DFF<Word>,
    subtracted: DFF<Word>,
}

impl Butterfly {
    /// For results that fit this many bits. Only those are computed, and the others copy the sign.
    fn new(bits: usize) -> Self {
        let sign = 1 << (bits - 1);
        Self { sign: Parameter::new(sign), below_sign: Parameter::new(sign - 1), ..Self::default() }
    }
}

impl Logic for Butterfly {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, added, subtracted);
        self.added.d.next = self.a.val() + self.b.val();
        self.subtracted.d.next = self.a.val() - self.b.val();
        self.sum.next = self.added.q.val() & self.below_sign.val();
        if (self.added.q.val() & self.sign.val()).any() {
            self.sum.next = self.added.q.val() | !self.below_sign.val();
        }
        self.difference.next = self.subtracted.q.val() & self.below_sign.val();
        if (self.subtracted.q.val() & self.sign.val()).any() {
            self.difference.next = self.subtracted.q.val() | !self.below_sign.val();
        }
    }
}

/// A value times a constant, in quarters and rounded down, two clocks later.
#[derive(LogicBlock, Default)]
struct Scale {
    pub clock: Signal<In, Clock>,
    pub value: Signal<In, Word>,
    pub quarters: Signal<Out, Word>,
    factor: Parameter<16>,
    multiplier: Multiply<17, 16, 31>,
}

impl Scale {
    fn new(factor: f64) -> Self {
        Self { factor: Parameter::new((factor * f64::from(1 << FACTOR_BITS)).round() as u64), ..Self::default() }
    }
}

impl Logic for Scale {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, multiplier);
        self.multiplier.a.next = self.value.val().get_bits::<17>(0);
        self.multiplier.b.next = self.factor.val();
        self.quarters.next = self.multiplier.product.val().get_bits::<19>(12);
    }
}

/// Takes eight values in every clock.
#[derive(LogicBlock, Default)]
pub struct Dct {
    pub clock: Signal<In, Clock>,
    pub values: [Signal<In, Bits<INPUT_BITS>>; 8],
    pub spectrum: [Signal<Out, Bits<17>>; 8],
    extension: Named<19, { 0x1F << INPUT_BITS }>,
    wide: [Signal<Local, Word>; 8],
    /// Each value with its mirror image. The sums make the even frequencies, and the differences the odd ones.
    mirrored: [Butterfly; 4],
    outer: Butterfly,
    inner: Butterfly,
    zero_and_four: Butterfly,
    even_slope: Butterfly,
    even_turn: Scale,
    late_outer: Delay<Word>,
    two_and_six: Butterfly,
    /// Sums of neighbouring differences, from the outermost.
    neighbours: [Butterfly; 3],
    spread: Butterfly,
    late_neighbours: [Delay<Word>; 3],
    odd_turns: [Scale; 3],
    shared_turn: Scale,
    late_edge: Delay<Word>,
    middle: Butterfly,
    rotated: [Butterfly; 2],
    one_and_seven: Butterfly,
    five_and_three: Butterfly,
    /// Frequencies 0, 2, 4 and 6, which are ready early.
    evens: [Delay<Bits<17>>; 4],
}

impl Dct {
    pub fn new() -> Self {
        let wider = |bits: usize| Butterfly::new(INPUT_BITS + bits);
        Self {
            mirrored: [1; 4].map(wider),
            outer: wider(2),
            inner: wider(2),
            zero_and_four: wider(3),
            even_slope: wider(3),
            even_turn: Scale::new(cosine(4)),
            late_outer: Delay::new(3),
            two_and_six: wider(5),
            neighbours: [2; 3].map(wider),
            spread: wider(3),
            late_neighbours: [1; 3].map(Delay::new),
            odd_turns: [cosine(2) + cosine(6), cosine(4), cosine(2) - cosine(6)].map(Scale::new),
            shared_turn: Scale::new(cosine(6)),
            late_edge: Delay::new(4),
            middle: wider(5),
            rotated: [5; 2].map(wider),
            one_and_seven: wider(5),
            five_and_three: wider(5),
            evens: [4, 1, 4, 1].map(Delay::new),
            ..Self::default()
        }
    }
}

impl Logic for Dct {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, outer, inner, zero_and_four, even_slope, even_turn, late_outer, two_and_six);
        clock!(self, clock, spread, shared_turn, late_edge, middle, one_and_seven, five_and_three);
        for place in 0..8 {
            self.wide[place].next = self.values[place].val().to_bits::<19>();
            if self.values[place].val().get_bit(13) {
                self.wide[place].next = self.values[place].val().to_bits::<19>() | self.extension.val();
            }
        }
        for pair in 0..4 {
            self.mirrored[pair].clock.next = self.clock.val();
            self.mirrored[pair].a.next = self.wide[pair].val();
            self.mirrored[pair].b.next = self.wide[7 - pair].val();
        }

        self.outer.a.next = self.mirrored[0].sum.val();
        self.outer.b.next = self.mirrored[3].sum.val();
        self.inner.a.next = self.mirrored[1].sum.val();
        self.inner.b.next = self.mirrored[2].sum.val();
        self.zero_and_four.a.next = self.outer.sum.val();
        self.zero_and_four.b.next = self.inner.sum.val();
        self.even_slope.a.next = self.outer.difference.val();
        self.even_slope.b.next = self.inner.difference.val();
        self.even_turn.value.next = self.even_slope.sum.val();
        self.late_outer.d.next = self.outer.difference.val();
        self.two_and_six.a.next = self.late_outer.q.val() << 2;
        self.two_and_six.b.next = self.even_turn.quarters.val();
        self.evens[0].d.next = self.zero_and_four.sum.val().get_bits::<17>(0);
        self.evens[1].d.next = self.two_and_six.sum.val().get_bits::<17>(2);
        self.evens[2].d.next = self.zero_and_four.difference.val().get_bits::<17>(0);
        self.evens[3].d.next = self.two_and_six.difference.val().get_bits::<17>(1);
        for even in 0..4 {
            self.evens[even].clock.next = self.clock.val();
            self.spectrum[2 * even].next = self.evens[even].q.val();
        }

        for pair in 0..3 {
            self.neighbours[pair].clock.next = self.clock.val();
            self.late_neighbours[pair].clock.next = self.clock.val();
            self.odd_turns[pair].clock.next = self.clock.val();
            self.neighbours[pair].a.next = self.mirrored[pair].difference.val();
            self.neighbours[pair].b.next = self.mirrored[pair + 1].difference.val();
            self.late_neighbours[pair].d.next = self.neighbours[pair].sum.val();
            self.odd_turns[pair].value.next = self.late_neighbours[pair].q.val();
        }
        self.spread.a.next = self.neighbours[2].sum.val();
        self.spread.b.next = self.neighbours[0].sum.val();
        self.shared_turn.value.next = self.spread.difference.val();
        for side in 0..2 {
            self.rotated[side].clock.next = self.clock.val();
            self.rotated[side].a.next = self.odd_turns[2 * side].quarters.val();
            self.rotated[side].b.next = self.shared_turn.quarters.val();
        }
        self.late_edge.d.next = self.mirrored[0].difference.val();
        self.middle.a.next = self.late_edge.q.val() << 2;
        self.middle.b.next = self.odd_turns[1].quarters.val();
        self.one_and_seven.a.next = self.middle.sum.val();
        self.one_and_seven.b.next = self.rotated[0].sum.val();
        self.five_and_three.a.next = self.middle.difference.val();
        self.five_and_three.b.next = self.rotated[1].sum.val();
        self.spectrum[1].next = self.one_and_seven.sum.val().get_bits::<17>(2);
        self.spectrum[3].next = self.five_and_three.difference.val().get_bits::<17>(2);
        self.spectrum[5].next = self.five_and_three.sum.val().get_bits::<17>(2);
        self.spectrum[7].next = self.one_and_seven.difference.val().get_bits::<17>(0);
    }
}
