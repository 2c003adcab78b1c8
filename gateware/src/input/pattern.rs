//! The test pattern that [`camgate_registers::receiver::pattern`] describes.

use camgate_registers::receiver::pattern::COUNTER_ROWS;
use rust_hdl::prelude::*;

use super::word::{NoWord, Word};
use crate::primitives::Named;
use crate::soc::bus::{Access, register_file};

register_file! {
    struct PatternRegisters for input {
        numbers: pattern_bar;
        flags: pattern;
        strobes: pattern_frame;
    }
}

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Part {
    Idle,
    Start,
    Pixels,
    LineEnd,
}

/// Stands in for a receiver in front of the frame check, whose counters it borrows.
#[derive(LogicBlock, Default)]
pub struct Pattern {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub room: Signal<In, Bit>,
    /// From the frame check.
    pub enabled: Signal<In, Bit>,
    pub rows: Signal<In, Bits<12>>,
    pub line_is_full: Signal<In, Bit>,
    pub frame_is_full: Signal<In, Bit>,
    /// The pattern is the source.
    pub chosen: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    pub take: Signal<In, Bit>,
    /// Red, green and blue in bits 2 to 0, one clock after the pixel is taken.
    pub colour: Signal<Out, Bits<3>>,
    registers: PatternRegisters,
    nothing: NoWord,
    counter_rows: Named<12, { COUNTER_ROWS as u64 }>,
    part: DFF<Part>,
    requested: DFF<Bit>,
    has_room: DFF<Bit>,
    frames: DFF<Bits<8>>,
    bar: DFF<Bits<3>>,
    in_bar: DFF<Bits<9>>,
    below_counter: DFF<Bit>,
    painted: DFF<Bits<3>>,
    from_right: Signal<Local, Bits<3>>,
    pixel: Signal<Local, Bit>,
}

impl Logic for Pattern {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, requested, has_room, frames, bar, in_bar, below_counter, painted);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        self.has_room.d.next = self.room.val();

        self.pixel.next = (self.part.q.val() == Part::Pixels) & !self.line_is_full.val() & !self.frame_is_full.val();
        self.valid.next = self.part.q.val() != Part::Idle;
        self.word.next = self.nothing.val().into();
        self.word.next.frame_start = self.part.q.val() == Part::Start;
        self.word.next.first_byte = self.pixel.val() & self.has_room.q.val();
        self.word.next.line_end = self.part.q.val() == Part::LineEnd;
        self.word.next.frame_end = (self.part.q.val() == Part::Pixels) & self.frame_is_full.val();
        match self.part.q.val() {
            Part::Idle => {
                if self.requested.q.val() & self.has_room.q.val() & self.enabled.val() {
                    self.requested.d.next = false;
                    self.part.d.next = Part::Start;
                }
            }
            Part::Pixels => {
                if self.line_is_full.val() {
                    self.part.d.next = Part::LineEnd;
                } else if self.frame_is_full.val() & self.take.val() {
                    self.frames.d.next = self.frames.q.val() + 1;
                    self.part.d.next = Part::Idle;
                }
            }
            _ => {
                self.bar.d.next = 0.into();
                self.in_bar.d.next = 0.into();
                if self.take.val() {
                    self.part.d.next = Part::Pixels;
                }
            }
        }
        if self.pixel.val() & self.has_room.q.val() & self.take.val() {
            self.in_bar.d.next = self.in_bar.q.val() + 1;
            if (self.in_bar.q.val() == self.registers.pattern_bar.val()) & !self.bar.q.val().all() {
                self.in_bar.d.next = 0.into();
                self.bar.d.next = self.bar.q.val() + 1;
            }
        }
        if self.registers.pattern_frame.val() {
            self.requested.d.next = true;
        }
        if self.reset.val() | !self.enabled.val() | !self.registers.pattern.val() {
            self.part.d.next = Part::Idle;
        }
        if self.reset.val() | !self.registers.pattern.val() {
            self.requested.d.next = false;
        }

        // Counted from the right, a bar's number is its green, red and blue.
        self.from_right.next = !self.bar.q.val();
        self.below_counter.d.next = self.rows.val() >= self.counter_rows.val();
        self.painted.d.next = 0.into();
        if self.below_counter.q.val() {
            self.painted.d.next =
                ((self.from_right.val() & 2) << 1) | ((self.from_right.val() & 4) >> 1) | (self.from_right.val() & 1);
        } else if self.frames.q.val().get_bit(self.from_right.val().index()) {
            self.painted.d.next = 7.into();
        }
        self.colour.next = self.painted.q.val();
        self.chosen.next = self.registers.pattern.val();
    }
}
