//! Checks a sensor's own JPEG by its markers (ITU-T T.81, annex B).
//!
//! Segments are stepped over by their lengths, since a table may hold any two bytes. The end marker's second byte is
//! held back until the frame has ended whole, so that no damaged file looks complete.

use rust_hdl::prelude::*;

use crate::primitives::Named;
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// What the next byte is.
#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Awaited {
    Prefix,
    Code,
    LengthHigh,
    LengthLow,
    Body,
    Padding,
    /// Something was out of place.
    Nothing,
}

/// Passes a frame's bytes from SOI to EOI, two clocks later. A frame without both ends as damaged.
#[derive(LogicBlock, Default)]
pub struct MarkerCheck {
    pub clock: Signal<In, Clock>,
    pub incoming: PixelsIn<8>,
    pub outgoing: PixelsOut<8>,
    prefix: Named<8, 0xFF>,
    start_of_image: Named<8, 0xD8>,
    end_of_image: Named<8, 0xD9>,
    start_of_scan: Named<8, 0xDA>,
    first_restart: Named<8, 0xD0>,
    restart_mask: Named<8, 0xF8>,
    /// A length counts its own two bytes.
    last_of_body: Named<16, 3>,
    /// The frame check's marks come late in their clock.
    held: DFF<Marks>,
    held_code: DFF<Bits<8>>,
    awaited: DFF<Awaited>,
    has_started: DFF<Bit>,
    /// The scan's header has begun. Behind it, any byte may stand between markers.
    has_scan: DFF<Bit>,
    length: DFF<Bits<16>>,
    is_ending: DFF<Bit>,
    is_damaged: DFF<Bit>,
    octet: DFF<Bits<8>>,
    marks: DFF<Marks>,
    code: Signal<Local, Bits<8>>,
    is_whole: Signal<Local, Bit>,
}

impl Logic for MarkerCheck {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awaited, has_started, has_scan, length, is_ending, is_damaged, octet, marks);
        dff_setup!(self, clock, held_code, held);
        self.held_code.d.next = self.incoming.data.val();
        self.held.d.next = self.incoming.marks.val();
        self.code.next = self.held_code.q.val();
        self.marks.d.next.valid = false;
        self.marks.d.next.line_end = false;
        self.marks.d.next.second_field = false;
        self.marks.d.next.frame_start = self.held.q.val().frame_start;
        if self.held.q.val().valid & (self.awaited.q.val() != Awaited::Padding) {
            self.octet.d.next = self.code.val();
        }
        if self.held.q.val().valid {
            self.marks.d.next.valid = true;
            match self.awaited.q.val() {
                Awaited::Prefix => {
                    if self.code.val() == self.prefix.val() {
                        self.awaited.d.next = Awaited::Code;
                    } else if !self.has_scan.q.val() {
                        self.awaited.d.next = Awaited::Nothing;
                    }
                }
                Awaited::Code => {
                    self.awaited.d.next = Awaited::Nothing;
                    if !self.has_started.q.val() {
                        self.has_started.d.next = true;
                        if self.code.val() == self.start_of_image.val() {
                            self.awaited.d.next = Awaited::Prefix;
                        }
                    } else if self.code.val() == self.prefix.val() {
                        self.awaited.d.next = Awaited::Code;
                    } else if self.code.val() == self.end_of_image.val() {
                        if self.has_scan.q.val() {
                            self.awaited.d.next = Awaited::Padding;
                        }
                    } else if !self.code.val().any()
                        | ((self.code.val() & self.restart_mask.val()) == self.first_restart.val())
                    {
                        if self.has_scan.q.val() {
                            self.awaited.d.next = Awaited::Prefix;
                        }
                    } else if !self.has_scan.q.val() & (self.code.val() != self.start_of_image.val()) {
                        self.has_scan.d.next = self.code.val() == self.start_of_scan.val();
                        self.awaited.d.next = Awaited::LengthHigh;
                    }
                    self.marks.d.next.valid = self.code.val() != self.end_of_image.val();
                }
                Awaited::LengthHigh => {
                    self.awaited.d.next = Awaited::LengthLow;
                }
                Awaited::LengthLow => {
                    self.length.d.next =
                        (bit_cast::<16, 8>(self.octet.q.val()) << 8) | bit_cast::<16, 8>(self.code.val());
                    self.awaited.d.next = Awaited::Body;
                    if !self.octet.q.val().any() & (self.code.val() == 2) {
                        self.awaited.d.next = Awaited::Prefix;
                    }
                }
                Awaited::Body => {
                    self.length.d.next = self.length.q.val() - 1;
                    if self.length.q.val() == self.last_of_body.val() {
                        self.awaited.d.next = Awaited::Prefix;
                    }
                }
                _ => {
                    self.marks.d.next.valid = false;
                }
            }
        }
        if self.held.q.val().frame_start {
            self.awaited.d.next = Awaited::Prefix;
            self.has_started.d.next = false;
            self.has_scan.d.next = false;
        }

        self.is_whole.next = (self.awaited.q.val() == Awaited::Padding) & !self.held.q.val().damaged;
        self.is_ending.d.next = self.held.q.val().frame_end;
        self.is_damaged.d.next = self.held.q.val().frame_end & !self.is_whole.val();
        if self.held.q.val().frame_end {
            self.marks.d.next.valid = self.is_whole.val();
        }
        self.marks.d.next.frame_end = self.is_ending.q.val();
        self.marks.d.next.damaged = self.is_damaged.q.val();
        self.outgoing.data.next = self.octet.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
