//! The quantiser's factors, which are worked out while the header is sent.

use rust_hdl::prelude::*;

use super::Slot;
use super::transform::gain;
use crate::jpeg::tables::ZIGZAG;
use crate::primitives::{Ram, Rom};

/// The factor for a step of 1 and a gain of 1.
const UNITY: f64 = 32768.0;

/// Long division, one bit in each clock. It can start every 16 clocks.
#[derive(LogicBlock, Default)]
struct Divider {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub dividend: Signal<In, Bits<16>>,
    pub divisor: Signal<In, Bits<8>>,
    /// The quotient is valid in this clock only.
    pub done: Signal<Out, Bit>,
    pub quotient: Signal<Out, Bits<16>>,
    starts: DFF<Bits<17>>,
    unused: DFF<Bits<16>>,
    held_divisor: DFF<Bits<8>>,
    remainder: DFF<Bits<8>>,
    digits: DFF<Bits<16>>,
    partial: Signal<Local, Bits<10>>,
    trial: Signal<Local, Bits<10>>,
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, starts, unused, held_divisor, remainder, digits);
        self.partial.next =
            (bit_cast::<10, 8>(self.remainder.q.val()) << 1) | bit_cast::<10, 1>(self.unused.q.val().get_bits::<1>(15));
        self.trial.next = self.partial.val() - bit_cast::<10, 8>(self.held_divisor.q.val());
        if self.trial.val().get_bit(9) {
            self.remainder.d.next = self.partial.val().get_bits::<8>(0);
            self.digits.d.next = self.digits.q.val() << 1;
        } else {
            self.remainder.d.next = self.trial.val().get_bits::<8>(0);
            self.digits.d.next = (self.digits.q.val() << 1) | 1;
        }
        self.unused.d.next = self.unused.q.val() << 1;
        self.starts.d.next = self.starts.q.val() << 1;
        if self.start.val() {
            self.starts.d.next = (self.starts.q.val() << 1) | 1;
            self.unused.d.next = self.dividend.val();
            self.held_divisor.d.next = self.divisor.val();
            self.remainder.d.next = 0.into();
        }
        if self.clear.val() {
            self.starts.d.next = 0.into();
        }
        self.done.next = self.starts.q.val().get_bit(16);
        self.quotient.next = self.digits.q.val();
    }
}

/// For each coefficient, one over its step and over the transform's gain.
#[derive(LogicBlock, Default)]
pub struct Reciprocals {
    pub clock: Signal<In, Clock>,
    /// High while the header is sent.
    pub run: Signal<In, Bit>,
    /// Luma's steps and then chroma's in the order of the scan, at least eight clocks apart.
    pub step: Signal<In, Bits<8>>,
    pub is_step: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    /// The slot's factors, two clocks later.
    pub pair: [Signal<Out, Bits<16>>; 2],
    place: DFF<Bits<6>>,
    dividends: Rom<16, 6>,
    /// For even places and odd ones.
    dividers: [Divider; 2],
    even: DFF<Bits<16>>,
    pairs: DFF<Bits<6>>,
    /// Larger than it need be, so that it becomes a block RAM.
    factors: Ram<32, 9>,
    fetched: DFF<Bits<32>>,
}

impl Reciprocals {
    pub fn new() -> Self {
        let dividend = |at: u8| (UNITY / gain(usize::from(at / 8)) / gain(usize::from(at % 8))).round() as u64;
        Self { dividends: Rom::logic(ZIGZAG.map(dividend)), ..Self::default() }
    }
}

impl Logic for Reciprocals {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, even, pairs, fetched);
        clock!(self, clock, dividends);
        self.dividends.read.next = true;
        self.dividends.address.next = self.place.q.val();
        for lane in 0..2 {
            self.dividers[lane].clock.next = self.clock.val();
            self.dividers[lane].clear.next = !self.run.val();
            self.dividers[lane].start.next = self.is_step.val() & (self.place.q.val().get_bits::<1>(0).index() == lane);
            self.dividers[lane].dividend.next = self.dividends.data.val();
            self.dividers[lane].divisor.next = self.step.val();
            self.pair[lane].next = self.fetched.q.val().get_bits::<16>(16 * lane);
        }
        if self.is_step.val() {
            self.place.d.next = self.place.q.val() + 1;
        }
        if self.dividers[0].done.val() {
            self.even.d.next = self.dividers[0].quotient.val();
        }
        if self.dividers[1].done.val() {
            self.pairs.d.next = self.pairs.q.val() + 1;
        }
        if !self.run.val() {
            self.place.d.next = 0.into();
            self.pairs.d.next = 0.into();
        }

        self.factors.write_clock.next = self.clock.val();
        self.factors.write.next = self.dividers[1].done.val();
        self.factors.write_address.next = bit_cast::<9, 6>(self.pairs.q.val());
        self.factors.write_data.next =
            (bit_cast::<32, 16>(self.dividers[1].quotient.val()) << 16) | bit_cast::<32, 16>(self.even.q.val());
        self.factors.read_clock.next = self.clock.val();
        self.factors.read.next = true;
        self.factors.read_address.next = bit_cast::<9, 5>(self.slot.val().pair);
        if self.slot.val().chroma {
            self.factors.read_address.next = bit_cast::<9, 5>(self.slot.val().pair) | (1 << 5);
        }
        self.fetched.d.next = self.factors.read_data.val();
    }
}
