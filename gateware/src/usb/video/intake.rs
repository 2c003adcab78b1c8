//! Decides which frames enter the FIFO, and keeps their records.

use camgate_abi::payload;
use camgate_registers::usb::RESERVE_UNIT;
use rust_hdl::prelude::*;

use super::PAGE_BYTES;
use super::ledger::{self, RECORD_BITS, WORD_BITS};
use crate::primitives::{Named, Parameter};
use crate::stream::Marks;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Step {
    Idle,
    Opening,
    TimeLow,
    TimeHigh,
    Open,
    End,
    Closing,
    Padding,
}

/// A frame's record is complete before its last word is padded, so that the framer never takes padding for pixels.
#[derive(LogicBlock, Default)]
pub struct Intake<const POSITION: usize> {
    pub clock: Signal<In, Clock>,
    /// Forget every frame, the present one too.
    pub clear: Signal<In, Bit>,
    pub streaming: Signal<In, Bit>,
    /// Of the word that comes with `marks`.
    pub bytes: Signal<In, Bits<2>>,
    pub reserve: Signal<In, Bits<5>>,
    pub marks: Signal<In, Marks>,
    pub now: Signal<In, Bits<32>>,
    /// `now` changes after this clock.
    pub microsecond: Signal<In, Bit>,
    pub frame_done: Signal<Out, Bit>,
    /// About an eighth of the FIFO is free, or 8 KB if that is more, and so is a record.
    pub room: Signal<Out, Bit>,
    /// So many KB can surely be taken, a few clocks late.
    pub free_kb: Signal<Out, Bits<7>>,
    /// Strobes, at most one for a frame.
    pub dropped: Signal<Out, Bit>,
    pub damaged: Signal<Out, Bit>,
    pub overflowed: Signal<Out, Bit>,
    /// The FIFO's write side.
    pub count: Signal<Out, Bits<2>>,
    pub full: Signal<In, Bit>,
    pub used: Signal<In, Bits<POSITION>>,
    pub write_position: Signal<In, Bits<POSITION>>,
    /// The ledger's write port.
    pub write: Signal<Out, Bit>,
    pub word: Signal<Out, Bits<WORD_BITS>>,
    pub entry: Signal<Out, Bits<POSITION>>,
    /// The first record whose frame has not ended, and whether its header can be read.
    pub newest: Signal<Out, Bits<RECORD_BITS>>,
    pub described: Signal<Out, Bit>,
    /// The record that the framer is at.
    pub oldest: Signal<In, Bits<RECORD_BITS>>,
    opening_word: ledger::Opening,
    time_low_word: ledger::TimeLow,
    time_high_word: ledger::TimeHigh,
    end_word: ledger::End,
    closing_word: ledger::Closing,
    header_bytes: Named<8, { payload::HEADER_BYTES as u64 }>,
    constant_flags: Named<8, { (payload::END_OF_HEADER | payload::HAS_PRESENTATION_TIME) as u64 }>,
    frame_id_bit: Named<3, { payload::FRAME_ID.ilog2() as u64 }>,
    second_field_bit: Named<3, { payload::SECOND_FIELD.ilog2() as u64 }>,
    end_of_frame_bit: Named<3, { payload::END_OF_FRAME.ilog2() as u64 }>,
    error_bit: Named<3, { payload::ERROR.ilog2() as u64 }>,
    reserve_shift: Named<5, { RESERVE_UNIT.ilog2() as u64 }>,
    page_shift: Named<5, { PAGE_BYTES.ilog2() as u64 }>,
    size_mask: Parameter<POSITION>,
    room_mask: Parameter<POSITION>,
    step: DFF<Step>,
    record: DFF<Bits<RECORD_BITS>>,
    taking: DFF<Bit>,
    ended: DFF<Bit>,
    frame_id: DFF<Bit>,
    second_field: DFF<Bit>,
    came_damaged: DFF<Bit>,
    cut_short: DFF<Bit>,
    fits: DFF<Bit>,
    roomy: DFF<Bit>,
    finished: DFF<Bit>,
    spare_pages: DFF<Bits<7>>,
    next_record: Signal<Local, Bits<RECORD_BITS>>,
    free: Signal<Local, Bits<POSITION>>,
    free_units: Signal<Local, Bits<POSITION>>,
    free_pages: Signal<Local, Bits<POSITION>>,
    admit: Signal<Local, Bit>,
    closing: Signal<Local, Bit>,
    failed: Signal<Local, Bit>,
    flags: Signal<Local, Bits<8>>,
}

impl<const POSITION: usize> Intake<POSITION> {
    pub fn new(fifo_bytes: u64) -> Self {
        // Room for the pattern's last line, which sharpening sends in a burst.
        const LEAST_ROOM: u64 = 8 * 1024;
        let room_mask = Parameter::new(fifo_bytes - LEAST_ROOM.max(fifo_bytes / 8));
        Self { size_mask: Parameter::new(fifo_bytes - 1), room_mask, ..Self::default() }
    }
}

impl<const POSITION: usize> Logic for Intake<POSITION> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, record, taking, ended, frame_id, second_field, came_damaged, cut_short);
        dff_setup!(self, clock, fits, roomy, finished, spare_pages);
        self.next_record.next = self.record.q.val() + 1;
        self.free.next = (!self.used.val()) & self.size_mask.val();
        self.free_units.next = self.free.val() >> self.reserve_shift.val();
        self.fits.d.next = (self.record.q.val() == self.oldest.val())
            | ((self.next_record.val() != self.oldest.val())
                & !self.full.val()
                & (self.free_units.val().get_bits::<5>(0) >= self.reserve.val()));
        self.roomy.d.next =
            (self.free.val() & self.room_mask.val()).any() & (self.next_record.val() != self.oldest.val());
        // The FIFO's count may be a page short.
        self.free_pages.next = self.free.val() >> self.page_shift.val();
        self.spare_pages.d.next = 0.into();
        if !self.full.val() {
            self.spare_pages.d.next = self.free_pages.val().get_bits::<7>(0) - 1;
        }
        self.free_kb.next = self.spare_pages.q.val();
        self.admit.next =
            self.streaming.val() & self.fits.q.val() & (self.step.q.val() == Step::Idle) & !self.clear.val();
        self.closing.next = self.step.q.val() == Step::Closing;
        self.failed.next = self.closing.val() & (self.came_damaged.q.val() | self.cut_short.q.val());
        self.flags.next = self.constant_flags.val()
            | (bit_cast::<8, 1>(self.frame_id.q.val().into()) << self.frame_id_bit.val())
            | (bit_cast::<8, 1>(self.second_field.q.val().into()) << self.second_field_bit.val())
            | (bit_cast::<8, 1>(self.closing.val().into()) << self.end_of_frame_bit.val())
            | (bit_cast::<8, 1>(self.failed.val().into()) << self.error_bit.val());

        self.room.next = self.roomy.q.val();
        self.frame_done.next = self.finished.q.val();
        self.dropped.next = self.marks.val().frame_start & self.streaming.val() & !self.admit.val();
        self.overflowed.next = self.closing.val() & self.cut_short.q.val();
        self.damaged.next = self.failed.val() & !self.cut_short.q.val();
        self.newest.next = self.record.q.val();
        self.described.next = (self.step.q.val() == Step::Open) | (self.step.q.val() == Step::End) | self.closing.val();

        self.count.next = 0.into();
        if self.marks.val().valid & self.taking.q.val() {
            if self.full.val() {
                self.taking.d.next = false;
                self.cut_short.d.next = true;
            } else {
                self.count.next = self.bytes.val();
            }
        }

        self.finished.d.next = false;
        self.write.next = true;
        self.word.next = self.opening_word.val();
        self.entry.next =
            bit_cast::<POSITION, 8>(self.header_bytes.val()) | (bit_cast::<POSITION, 8>(self.flags.val()) << 8);
        match self.step.q.val() {
            Step::Idle => {
                self.write.next = false;
                self.finished.d.next = self.ended.q.val();
                self.ended.d.next = false;
            }
            Step::Opening => {
                self.step.d.next = Step::TimeLow;
            }
            Step::TimeLow => {
                self.word.next = self.time_low_word.val();
                self.entry.next = bit_cast::<POSITION, 16>(self.now.val().get_bits::<16>(0));
                // Both halves must be of the same microsecond.
                if !self.microsecond.val() {
                    self.step.d.next = Step::TimeHigh;
                }
            }
            Step::TimeHigh => {
                self.word.next = self.time_high_word.val();
                self.entry.next = bit_cast::<POSITION, 16>(self.now.val().get_bits::<16>(16));
                self.step.d.next = Step::Open;
            }
            Step::Open => {
                self.write.next = false;
                if self.ended.q.val() {
                    self.step.d.next = Step::End;
                }
            }
            Step::End => {
                self.word.next = self.end_word.val();
                self.entry.next = self.write_position.val();
                self.step.d.next = Step::Closing;
            }
            Step::Closing => {
                self.word.next = self.closing_word.val();
                self.record.d.next = self.next_record.val();
                self.step.d.next = Step::Padding;
            }
            Step::Padding => {
                self.write.next = false;
                if self.write_position.val().get_bits::<2>(0).any() {
                    self.count.next = 1.into();
                } else {
                    self.step.d.next = Step::Idle;
                }
            }
        }

        if self.marks.val().frame_start & self.admit.val() {
            self.step.d.next = Step::Opening;
            self.taking.d.next = true;
            self.cut_short.d.next = false;
            self.frame_id.d.next = !self.frame_id.q.val();
            self.second_field.d.next = self.marks.val().second_field;
        }
        if self.marks.val().frame_end {
            self.taking.d.next = false;
            self.ended.d.next = true;
            self.came_damaged.d.next = self.marks.val().damaged;
        }
        if self.clear.val() {
            self.step.d.next = Step::Idle;
            self.taking.d.next = false;
            self.record.d.next = 0.into();
        }
    }
}
