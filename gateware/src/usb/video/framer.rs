//! Cuts frames into UVC payloads, as `camgate_abi::payload` describes them, and those into packets.

use camgate_abi::payload::{self, HEADER_BYTES, MAXIMUM_BYTES};
use rust_hdl::prelude::*;

use super::ledger::{self, RECORD_BITS, WORD_BITS};
use crate::primitives::Named;
use crate::usb::packet::END_BIT;

const FULL_SPEED_BYTES: u64 = 64;
const HIGH_SPEED_BYTES: u64 = 512;
/// A payload's length is counted in full-speed packets, and wraps at the longest.
const PAYLOAD_BITS: usize = (MAXIMUM_BYTES as u64 / FULL_SPEED_BYTES).ilog2() as usize;
const _: () = assert!(MAXIMUM_BYTES.is_power_of_two());

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Step {
    /// The ledger's answer is a clock behind.
    Settle,
    Idle,
    Header,
    Pixels,
    Mark,
    Publish,
    SkipPadding,
}

/// What was fetched in the previous clock, and is stored in this one.
#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Fetched {
    Nothing,
    Ledger,
    Zero,
    Pixel,
}

/// Fills a packet buffer at up to a byte a clock.
#[derive(LogicBlock, Default)]
pub struct Framer<const POSITION: usize, const PLACE: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub high_speed: Signal<In, Bit>,
    /// From `Intake`.
    pub newest: Signal<In, Bits<RECORD_BITS>>,
    pub described: Signal<In, Bit>,
    /// The ledger's read port.
    pub oldest: Signal<Out, Bits<RECORD_BITS>>,
    pub word: Signal<Out, Bits<WORD_BITS>>,
    pub entry: Signal<In, Bits<POSITION>>,
    /// The FIFO's read side.
    pub available: Signal<In, Bit>,
    pub pop: Signal<Out, Bit>,
    pub popped: Signal<In, Bits<8>>,
    pub read_position: Signal<In, Bits<POSITION>>,
    /// A packet buffer is free, and its write port.
    pub vacant: Signal<In, Bit>,
    pub write: Signal<Out, Bit>,
    pub place: Signal<Out, Bits<PLACE>>,
    pub data: Signal<Out, Bits<9>>,
    /// Strobe: the packet is complete.
    pub publish: Signal<Out, Bit>,
    /// With `publish`: it is a good frame's last.
    pub completes_frame: Signal<Out, Bit>,
    end_word: ledger::End,
    closing_word: ledger::Closing,
    last_header_place: Named<4, { HEADER_BYTES as u64 - 1 }>,
    first_zero_place: Named<4, 6>,
    error_bit: Named<4, { 8 + payload::ERROR.ilog2() as u64 }>,
    end_bit: Named<4, END_BIT>,
    last_full_speed_place: Named<16, { FULL_SPEED_BYTES - 1 }>,
    last_high_speed_place: Named<16, { HIGH_SPEED_BYTES - 1 }>,
    high_speed_stride: Named<PAYLOAD_BITS, { HIGH_SPEED_BYTES / FULL_SPEED_BYTES }>,
    zero: Named<PLACE, 0>,
    step: DFF<Step>,
    record: DFF<Bits<RECORD_BITS>>,
    frame_ended: DFF<Bit>,
    /// The place of the last byte fetched: all ones before the first.
    last_place: DFF<Bits<PLACE>>,
    fetched: DFF<Fetched>,
    payload_length: DFF<Bits<PAYLOAD_BITS>>,
    closing: DFF<Bit>,
    failed: DFF<Bit>,
    next_place: Signal<Local, Bits<PLACE>>,
    header_place: Signal<Local, Bits<4>>,
    at_end: Signal<Local, Bit>,
    packet_full: Signal<Local, Bit>,
    publishing: Signal<Local, Bit>,
    octet: Signal<Local, Bits<8>>,
}

impl<const POSITION: usize, const PLACE: usize> Logic for Framer<POSITION, PLACE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, record, frame_ended, last_place, fetched, payload_length, closing, failed);
        self.next_place.next = self.last_place.q.val() + 1;
        self.header_place.next = self.next_place.val().get_bits::<4>(0);
        self.frame_ended.d.next = self.record.q.val() != self.newest.val();
        self.at_end.next = self.frame_ended.q.val() & (self.read_position.val() == self.entry.val());
        if self.high_speed.val() {
            self.packet_full.next = bit_cast::<16, PLACE>(self.last_place.q.val()) == self.last_high_speed_place.val();
        } else {
            self.packet_full.next = bit_cast::<16, PLACE>(self.last_place.q.val()) == self.last_full_speed_place.val();
        }
        self.publishing.next = self.step.q.val() == Step::Publish;

        self.octet.next = 0.into();
        if self.fetched.q.val() == Fetched::Pixel {
            self.octet.next = self.popped.val();
        } else if self.fetched.q.val() == Fetched::Ledger {
            self.octet.next = self.entry.val().get_bits::<8>(0);
            if self.last_place.q.val().get_bit(0) {
                self.octet.next = self.entry.val().get_bits::<8>(8);
            }
            if !self.last_place.q.val().get_bits::<3>(0).any() {
                self.failed.d.next = self.entry.val().get_bit(self.error_bit.val().index());
            }
        }
        self.write.next = self.fetched.q.val() != Fetched::Nothing;
        self.place.next = self.last_place.q.val();
        self.data.next =
            bit_cast::<9, 8>(self.octet.val()) | (bit_cast::<9, 1>(self.publishing.val().into()) << self.end_bit.val());
        self.publish.next = self.publishing.val();
        self.completes_frame.next = self.closing.q.val() & !self.failed.q.val();
        self.oldest.next = self.record.q.val();

        self.word.next = self.end_word.val();
        self.pop.next = false;
        self.fetched.d.next = Fetched::Nothing;
        match self.step.q.val() {
            Step::Settle => {
                self.step.d.next = Step::Idle;
            }
            Step::Idle => {
                self.last_place.d.next = !self.zero.val();
                self.closing.d.next = false;
                if self.vacant.val() {
                    if self.payload_length.q.val().any() {
                        self.step.d.next = Step::Pixels;
                    } else if self.at_end.val()
                        | (self.available.val() & (self.frame_ended.q.val() | self.described.val()))
                    {
                        self.closing.d.next = self.at_end.val();
                        self.step.d.next = Step::Header;
                    }
                }
            }
            Step::Header => {
                self.last_place.d.next = self.next_place.val();
                self.fetched.d.next = Fetched::Zero;
                if self.header_place.val() < self.first_zero_place.val() {
                    self.fetched.d.next = Fetched::Ledger;
                    self.word.next = self.header_place.val().get_bits::<WORD_BITS>(1);
                    if self.closing.q.val() & !self.header_place.val().get_bits::<WORD_BITS>(1).any() {
                        self.word.next = self.closing_word.val();
                    }
                }
                if self.header_place.val() == self.last_header_place.val() {
                    self.step.d.next = Step::Pixels;
                }
            }
            Step::Pixels => {
                if self.packet_full.val() | self.at_end.val() {
                    self.step.d.next = Step::Mark;
                } else if self.available.val() {
                    self.pop.next = true;
                    self.last_place.d.next = self.next_place.val();
                    self.fetched.d.next = Fetched::Pixel;
                }
            }
            Step::Mark => {
                self.last_place.d.next = self.next_place.val();
                self.fetched.d.next = Fetched::Zero;
                if !self.packet_full.val() {
                    self.payload_length.d.next = 0.into();
                } else if self.high_speed.val() {
                    self.payload_length.d.next = self.payload_length.q.val() + self.high_speed_stride.val();
                } else {
                    self.payload_length.d.next = self.payload_length.q.val() + 1;
                }
                self.step.d.next = Step::Publish;
            }
            Step::Publish => {
                self.step.d.next = Step::Idle;
                if self.closing.q.val() {
                    self.step.d.next = Step::SkipPadding;
                }
            }
            Step::SkipPadding => {
                if self.read_position.val().get_bits::<2>(0).any() {
                    self.pop.next = self.available.val();
                } else {
                    self.record.d.next = self.record.q.val() + 1;
                    self.step.d.next = Step::Settle;
                }
            }
        }
        if self.clear.val() {
            self.step.d.next = Step::Settle;
            self.record.d.next = 0.into();
            self.payload_length.d.next = 0.into();
        }
    }
}
