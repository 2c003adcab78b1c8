//! From the lanes' unaligned bytes to a burst's 16-bit words.

use rust_hdl::prelude::*;

use super::lane::Lane;
use crate::primitives::Parameter;

/// Aligns each lane, takes out up to a byte of skew, and pairs the bytes. Nothing here knows where a burst ends.
#[derive(LogicBlock, Default)]
pub struct Merger {
    pub clock: Signal<In, Clock>,
    pub lane0: Signal<In, Bits<8>>,
    pub lane1: Signal<In, Bits<8>>,
    pub two_lanes: Signal<In, Bit>,
    pub swap_lanes: Signal<In, Bit>,
    pub invert_lanes: Signal<In, Bits<2>>,
    /// Ignore sync bytes.
    pub hold: Signal<In, Bit>,
    /// A burst begins: every lane in use has had its sync byte.
    pub start: Signal<Out, Bit>,
    /// With `start`, the burst's first byte.
    pub first_byte: Signal<Out, Bits<8>>,
    /// The newest two bytes, the earlier in 7:0.
    pub word: Signal<Out, Bits<16>>,
    /// Both of them are new: in every clock after `start` with two lanes, and in every second one with one.
    pub word_valid: Signal<Out, Bit>,
    /// Two lanes are in use.
    pub uses_both: Signal<Out, Bit>,
    has_second_lane: Parameter<1>,
    first: Lane,
    second: Lane,
    started: DFF<Bit>,
    first_is_early: DFF<Bit>,
    second_is_early: DFF<Bit>,
    first_delayed: DFF<Bits<8>>,
    second_delayed: DFF<Bits<8>>,
    earlier: DFF<Bits<8>>,
    later: DFF<Bits<8>>,
    valid: DFF<Bit>,
    both: Signal<Local, Bit>,
    upright0: Signal<Local, Bits<8>>,
    upright1: Signal<Local, Bits<8>>,
    starts: Signal<Local, Bit>,
    first_in_step: Signal<Local, Bits<8>>,
    second_in_step: Signal<Local, Bits<8>>,
}

impl Merger {
    /// With only one lane, synthesis drops all that belongs to the second.
    pub fn new(has_second_lane: bool) -> Self {
        Self { has_second_lane: Parameter::new(has_second_lane.into()), ..Self::default() }
    }
}

impl Logic for Merger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, started, first_is_early, second_is_early, first_delayed, second_delayed);
        dff_setup!(self, clock, earlier, later, valid);
        clock!(self, clock, first, second);
        self.both.next = self.two_lanes.val() & self.has_second_lane.val().any();

        self.upright0.next = self.lane0.val();
        if self.invert_lanes.val().get_bit(0) {
            self.upright0.next = !self.lane0.val();
        }
        self.upright1.next = self.lane1.val();
        if self.invert_lanes.val().get_bit(1) {
            self.upright1.next = !self.lane1.val();
        }
        self.first.unaligned.next = self.upright0.val();
        self.second.unaligned.next = self.upright1.val();
        if self.swap_lanes.val() & self.has_second_lane.val().any() {
            self.first.unaligned.next = self.upright1.val();
            self.second.unaligned.next = self.upright0.val();
        }
        self.first.hold.next = self.hold.val() | self.started.q.val();
        self.second.hold.next = self.hold.val() | self.started.q.val();

        self.starts.next = self.first.found.val();
        if self.both.val() {
            self.starts.next = (self.first.found.val() & (self.second.found.val() | self.second.found_before.val()))
                | (self.first.found_before.val() & self.second.found.val());
        }
        self.started.d.next = self.starts.val();
        if self.starts.val() {
            self.first_is_early.d.next = !self.first.found.val();
            self.second_is_early.d.next = !self.second.found.val();
        }

        self.first_delayed.d.next = self.first.aligned.val();
        self.second_delayed.d.next = self.second.aligned.val();
        self.first_in_step.next = self.first.aligned.val();
        if self.first_is_early.q.val() & self.has_second_lane.val().any() {
            self.first_in_step.next = self.first_delayed.q.val();
        }
        self.second_in_step.next = self.second.aligned.val();
        if self.second_is_early.q.val() {
            self.second_in_step.next = self.second_delayed.q.val();
        }
        if self.both.val() {
            self.earlier.d.next = self.first_in_step.val();
            self.later.d.next = self.second_in_step.val();
        } else {
            self.earlier.d.next = self.later.q.val();
            self.later.d.next = self.first_in_step.val();
        }
        self.valid.d.next = self.both.val() | !(self.started.q.val() | self.valid.q.val());

        self.uses_both.next = self.both.val();
        self.start.next = self.started.q.val();
        self.first_byte.next = self.first_in_step.val();
        self.word.next = bit_cast::<16, 8>(self.earlier.q.val()) | (bit_cast::<16, 8>(self.later.q.val()) << 8);
        self.word_valid.next = self.valid.q.val();
    }
}
