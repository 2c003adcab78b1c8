//! Puts a file's parts in order, and ends a frame that has gone wrong.

use rust_hdl::prelude::*;

use super::Slot;
use crate::jpeg::tables::EOI;
use crate::primitives::Named;
use crate::stream::{Marks, PixelsOut};

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Part {
    Idle,
    Opening,
    Header,
    Scan,
    /// The scan's last word.
    Tail,
    Marker,
    Closing,
}

#[derive(LogicBlock, Default)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub begun: Signal<In, Bit>,
    pub is_whole: Signal<In, Bit>,
    /// Pixels are wrong or lost. It must fall within a clock of `begun`.
    pub has_failed: Signal<In, Bit>,
    /// Words are lost.
    pub has_overflowed: Signal<In, Bit>,
    /// The scan goes on, but the frame is damaged.
    pub has_frozen: Signal<In, Bit>,
    /// Counts the MCUs that have come in.
    pub mcus: Signal<In, Bits<8>>,
    /// The slot whose words have reached the queue.
    pub slot: Signal<In, Slot>,
    pub is_drained: Signal<In, Bit>,
    pub header_byte: Signal<In, Bits<8>>,
    pub has_header_byte: Signal<In, Bit>,
    pub header_ends: Signal<In, Bit>,
    pub scan_bytes: Signal<In, Bits<24>>,
    pub scan_count: Signal<In, Bits<2>>,
    pub is_idle: Signal<Out, Bit>,
    pub wants_header: Signal<Out, Bit>,
    /// No scan is being written. The header takes long enough for every stage to run empty.
    pub clear: Signal<Out, Bit>,
    /// A pulse: send the last word.
    pub flush: Signal<Out, Bit>,
    /// A pulse, late enough for the budget to have settled the last block.
    pub file_ends: Signal<Out, Bit>,
    pub outgoing: PixelsOut<24>,
    pub count: Signal<Out, Bits<2>>,
    end_marker: Named<16, { 0xFF | (EOI as u64) << 8 }>,
    part: DFF<Part>,
    in_header: DFF<Bit>,
    clearing: DFF<Bit>,
    coded: DFF<Bits<8>>,
    is_all_sent: DFF<Bit>,
    /// The flush, on its way to the queue.
    flushing: DFF<Bits<9>>,
    has_flushed: DFF<Bit>,
    is_frozen: DFF<Bit>,
    marks: DFF<Marks>,
    data: DFF<Bits<24>>,
    bytes: DFF<Bits<2>>,
    is_open: Signal<Local, Bit>,
    is_broken: Signal<Local, Bit>,
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, in_header, clearing, coded, is_all_sent, flushing, has_flushed, is_frozen);
        dff_setup!(self, clock, marks, data, bytes);
        if self.slot.val().last & self.slot.val().chroma & self.slot.val().second {
            self.coded.d.next = self.coded.q.val() + 1;
        }
        self.is_all_sent.d.next = self.is_whole.val() & (self.coded.q.val() == self.mcus.val()) & self.is_drained.val();
        self.flushing.d.next = self.flushing.q.val() << 1;
        self.has_flushed.d.next = self.has_flushed.q.val() | self.flushing.q.val().get_bit(8);
        self.is_frozen.d.next = self.has_frozen.val();
        self.marks.d.next.valid = false;
        self.marks.d.next.frame_start = false;
        self.marks.d.next.frame_end = false;
        self.marks.d.next.damaged = false;
        self.data.d.next = self.scan_bytes.val();
        self.bytes.d.next = 0.into();
        if self.in_header.q.val() {
            self.data.d.next = (self.scan_bytes.val() & 0xFF_FF00) | bit_cast::<24, 8>(self.header_byte.val());
        }

        match self.part.q.val() {
            Part::Opening => {
                self.marks.d.next.frame_start = true;
                self.part.d.next = Part::Header;
                self.in_header.d.next = true;
            }
            Part::Header => {
                if self.has_header_byte.val() {
                    self.marks.d.next.valid = true;
                    self.bytes.d.next = 1.into();
                }
                if self.header_ends.val() {
                    self.part.d.next = Part::Scan;
                    self.in_header.d.next = false;
                    self.clearing.d.next = false;
                }
            }
            Part::Scan => {
                self.marks.d.next.valid = self.scan_count.val().any();
                self.bytes.d.next = self.scan_count.val();
                if self.is_all_sent.q.val() {
                    self.part.d.next = Part::Tail;
                    self.flushing.d.next = 1.into();
                }
            }
            Part::Tail => {
                self.marks.d.next.valid = self.scan_count.val().any();
                self.bytes.d.next = self.scan_count.val();
                if self.has_flushed.q.val() & self.is_all_sent.q.val() {
                    self.part.d.next = Part::Marker;
                }
            }
            Part::Marker => {
                self.data.d.next = (self.scan_bytes.val() & 0xFF_0000) | bit_cast::<24, 16>(self.end_marker.val());
                if !self.is_frozen.q.val() {
                    self.marks.d.next.valid = true;
                    self.bytes.d.next = 2.into();
                }
                self.part.d.next = Part::Closing;
            }
            Part::Closing => {
                self.marks.d.next.frame_end = true;
                self.marks.d.next.damaged = self.is_frozen.q.val();
                self.part.d.next = Part::Idle;
                self.clearing.d.next = true;
            }
            _ => {
                self.clearing.d.next = true;
            }
        }

        self.is_open.next = (self.part.q.val() != Part::Idle) & (self.part.q.val() != Part::Opening);
        self.is_broken.next = self.has_failed.val() | (self.has_overflowed.val() & !self.clearing.q.val());
        if self.begun.val() | self.reset.val() | (self.is_open.val() & self.is_broken.val()) {
            self.marks.d.next.valid = false;
            self.marks.d.next.frame_start = false;
            self.marks.d.next.frame_end = self.is_open.val() & !self.reset.val();
            self.marks.d.next.damaged = self.is_open.val() & !self.reset.val();
            self.bytes.d.next = 0.into();
            self.in_header.d.next = false;
            self.clearing.d.next = true;
            self.part.d.next = Part::Idle;
            if self.begun.val() & !self.reset.val() {
                self.part.d.next = Part::Opening;
            }
        }
        if self.clearing.q.val() {
            self.coded.d.next = 0.into();
            self.is_all_sent.d.next = false;
            self.flushing.d.next = 0.into();
            self.has_flushed.d.next = false;
        }
        self.is_idle.next = self.part.q.val() == Part::Idle;
        self.wants_header.next = self.in_header.q.val();
        self.clear.next = self.clearing.q.val();
        self.flush.next = self.flushing.q.val().get_bit(0);
        self.file_ends.next = self.flushing.q.val().get_bit(8);
        self.outgoing.data.next = self.data.q.val();
        self.outgoing.marks.next = self.marks.q.val();
        self.count.next = self.bytes.q.val();
    }
}
