//! Small pipelined operations. Each takes two clocks, unless it says otherwise.

use rust_hdl::prelude::*;

use super::{WORD, Word};
use crate::isp::window::low_bits;
use crate::primitives::Parameter;

/// The value with only this bit set.
pub fn bit(place: usize) -> Parameter<WORD> {
    Parameter::new(1 << place)
}

/// Three values with the weights (1 2 1).
#[derive(LogicBlock, Default)]
pub struct Smooth {
    pub clock: Signal<In, Clock>,
    pub first: Signal<In, Word>,
    pub middle: Signal<In, Word>,
    pub last: Signal<In, Word>,
    pub sum: Signal<Out, Word>,
    outer: DFF<Word>,
    doubled: DFF<Word>,
    result: DFF<Word>,
}

impl Logic for Smooth {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, outer, doubled, result);
        self.outer.d.next = self.first.val() + self.last.val();
        self.doubled.d.next = self.middle.val() << 1;
        self.result.d.next = self.outer.q.val() + self.doubled.q.val();
        self.sum.next = self.result.q.val();
    }
}

/// Samples with the weights (1 -2 1), biased by twice their range: two bits more than a sample.
#[derive(LogicBlock, Default)]
pub struct Curvature {
    pub clock: Signal<In, Clock>,
    pub first: Signal<In, Word>,
    pub middle: Signal<In, Word>,
    pub last: Signal<In, Word>,
    pub sum: Signal<Out, Word>,
    bias: Parameter<WORD>,
    used_bits: Parameter<WORD>,
    outer: DFF<Word>,
    doubled: DFF<Word>,
    result: DFF<Word>,
}

impl Curvature {
    pub fn new(bits: usize) -> Self {
        Self { bias: bit(bits + 1), used_bits: low_bits(bits + 2), ..Self::default() }
    }
}

impl Logic for Curvature {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, outer, doubled, result);
        self.outer.d.next = self.first.val() + self.last.val();
        self.doubled.d.next = self.middle.val() << 1;
        self.result.d.next = ((self.outer.q.val() | self.bias.val()) - self.doubled.q.val()) & self.used_bits.val();
        self.sum.next = self.result.q.val();
    }
}

/// How far apart two values are.
#[derive(LogicBlock, Default)]
pub struct Distance {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Word>,
    pub b: Signal<In, Word>,
    pub apart: Signal<Out, Word>,
    used_bits: Parameter<WORD>,
    sign: Parameter<WORD>,
    dropped_bits: Parameter<WORD>,
    forward: DFF<Word>,
    backward: DFF<Word>,
    result: DFF<Word>,
}

impl Distance {
    /// For values of `bits` bits, and a result without its lowest `dropped` bits.
    pub fn new(bits: usize, dropped: usize) -> Self {
        let dropped_bits = Parameter::new(dropped as u64);
        Self { used_bits: low_bits(bits), sign: bit(bits), dropped_bits, ..Self::default() }
    }
}

impl Logic for Distance {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, forward, backward, result);
        self.forward.d.next = (self.a.val() - self.b.val()) & (self.used_bits.val() | self.sign.val());
        self.backward.d.next = (self.b.val() - self.a.val()) & self.used_bits.val();
        if (self.forward.q.val() & self.sign.val()).any() {
            self.result.d.next = self.backward.q.val() >> self.dropped_bits.val();
        } else {
            self.result.d.next = (self.forward.q.val() & self.used_bits.val()) >> self.dropped_bits.val();
        }
        self.apart.next = self.result.q.val();
    }
}

/// Two values in order.
#[derive(LogicBlock, Default)]
pub struct Sort {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Word>,
    pub b: Signal<In, Word>,
    /// Put `a` at both outputs.
    pub only_a: Signal<In, Bit>,
    pub low: Signal<Out, Word>,
    pub high: Signal<Out, Word>,
    a_is_low: DFF<Bit>,
    forced: DFF<Bit>,
    held_a: DFF<Word>,
    held_b: DFF<Word>,
    lower: DFF<Word>,
    higher: DFF<Word>,
}

impl Logic for Sort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, a_is_low, forced, held_a, held_b, lower, higher);
        self.a_is_low.d.next = self.a.val() < self.b.val();
        self.forced.d.next = self.only_a.val();
        self.held_a.d.next = self.a.val();
        self.held_b.d.next = self.b.val();
        self.lower.d.next = self.held_b.q.val();
        if self.a_is_low.q.val() | self.forced.q.val() {
            self.lower.d.next = self.held_a.q.val();
        }
        self.higher.d.next = self.held_b.q.val();
        if !self.a_is_low.q.val() | self.forced.q.val() {
            self.higher.d.next = self.held_a.q.val();
        }
        self.low.next = self.lower.q.val();
        self.high.next = self.higher.q.val();
    }
}

/// The median of two sorted pairs, rounded down, in three clocks.
#[derive(LogicBlock, Default)]
pub struct Median {
    pub clock: Signal<In, Clock>,
    pub lows: [Signal<In, Word>; 2],
    pub highs: [Signal<In, Word>; 2],
    /// Take the mean of the first pair instead.
    pub only_first: Signal<In, Bit>,
    pub middle: Signal<Out, Word>,
    of_lows: Sort,
    of_highs: Sort,
    sum: DFF<Word>,
}

impl Logic for Median {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        clock!(self, clock, of_lows, of_highs);
        self.of_lows.a.next = self.lows[0].val();
        self.of_lows.b.next = self.lows[1].val();
        self.of_lows.only_a.next = self.only_first.val();
        self.of_highs.a.next = self.highs[0].val();
        self.of_highs.b.next = self.highs[1].val();
        self.of_highs.only_a.next = self.only_first.val();
        self.sum.d.next = self.of_lows.high.val() + self.of_highs.low.val();
        self.middle.next = self.sum.q.val() >> 1;
    }
}
