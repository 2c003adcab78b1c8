//! From single bytes to one pixel a word.

use rust_hdl::prelude::*;

use super::word::Word;

/// Joins the bytes of two-byte pixels, one clock later. A line that ends inside a pixel damages its frame.
#[derive(LogicBlock, Default)]
pub struct Pairer {
    pub clock: Signal<In, Clock>,
    pub two_byte_pixels: Signal<In, Bit>,
    /// Events and at most one byte; no flag when there is neither.
    pub single: Signal<In, Word>,
    pub write: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    /// The first byte of a pixel is in the word's data.
    half: DFF<Bit>,
    writing: DFF<Bit>,
    joined: DFF<Word>,
    boundary: Signal<Local, Bit>,
    completes: Signal<Local, Bit>,
    whole: Signal<Local, Bit>,
    incoming: Signal<Local, Bits<16>>,
    earlier: Signal<Local, Bits<16>>,
}

impl Logic for Pairer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, half, writing, joined);
        self.boundary.next = self.single.val().line_end | self.single.val().frame_start | self.single.val().tallies;
        self.completes.next = self.half.q.val() & !self.boundary.val() & self.single.val().first_byte;
        self.whole.next = self.completes.val() | (self.single.val().first_byte & !self.two_byte_pixels.val());
        self.incoming.next = self.single.val().data;
        self.earlier.next = self.joined.q.val().data;
        if self.boundary.val() | self.single.val().first_byte {
            self.half.d.next = self.single.val().first_byte & !self.whole.val();
        }

        self.joined.d.next = self.single.val();
        self.joined.d.next.data = (self.incoming.val() << 8) | (self.earlier.val() & 0xFF);
        if (self.single.val().first_byte & !self.completes.val()) | self.single.val().tallies {
            self.joined.d.next.data = (self.incoming.val() << 8) | (self.incoming.val() & 0xFF);
        }
        self.joined.d.next.first_byte = self.whole.val();
        self.joined.d.next.second_byte = self.completes.val();
        self.joined.d.next.damage = self.single.val().damage | (self.half.q.val() & self.boundary.val());
        self.writing.d.next =
            self.whole.val() | self.boundary.val() | self.single.val().damage | self.single.val().frame_end;
        self.write.next = self.writing.q.val();
        self.word.next = self.joined.q.val();
    }
}
