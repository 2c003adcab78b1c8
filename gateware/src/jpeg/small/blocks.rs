//! From lines to blocks.

use rust_hdl::prelude::*;

use super::strips::{StripReader, StripWriter};
use crate::primitives::{Ram, SinglePortRam};
use crate::stream::PixelsIn;

/// Keeps the strips in an SPRAM, and copies their blocks into a queue of eight in the clocks that bring no pixel.
///
/// Blocks are counted modulo 16 from the frame's start, in the order Y, Y, Cb, Cr.
#[derive(LogicBlock, Default)]
pub struct Blocks {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub incoming: PixelsIn<16>,
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    /// The blocks that have joined the queue, and those that have left it.
    pub loaded: Signal<Out, Bits<4>>,
    pub taken: Signal<In, Bits<4>>,
    /// In the oldest block: a line in 4:2, and a distance from its ends in 1:0.
    pub place: Signal<In, Bits<5>>,
    /// The two samples at the previous clock's `place`, the left one in 7:0.
    pub samples: Signal<Out, Bits<16>>,
    /// `loaded` counts the frame's last block.
    pub is_done: Signal<Out, Bit>,
    /// As [`StripWriter`]'s.
    pub is_crowded: Signal<Out, Bit>,
    pub has_failed: Signal<Out, Bit>,
    writer: StripWriter,
    reader: StripReader,
    strips: SinglePortRam,
    queue: Ram<16, 8>,
    fetched: DFF<Bit>,
    fetched_chroma: DFF<Bit>,
    left: DFF<Bits<8>>,
    /// Samples so far.
    stored: DFF<Bits<10>>,
    sample: Signal<Local, Bits<8>>,
    has_room: Signal<Local, Bit>,
}

impl Logic for Blocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fetched, fetched_chroma, left, stored);
        clock!(self, clock, writer, reader, strips);
        self.writer.clear.next = self.clear.val();
        self.writer.marks.next = self.incoming.marks.val();
        self.writer.width.next = self.width.val();
        self.writer.height.next = self.height.val();
        self.writer.strips_read.next = self.reader.strips_read.val();
        self.reader.clear.next = self.clear.val();
        self.reader.last_pair.next = self.writer.last_pair.val();
        self.reader.has_strip.next = self.writer.has_strip.val();
        self.reader.lines.next = self.writer.lines.val();
        self.reader.is_full.next = self.writer.is_full.val();
        // This lets one sample too many through, which waits in `left`.
        self.has_room.next = (self.stored.q.val().get_bits::<4>(6) ^ self.taken.val()) != 8;
        self.reader.may_read.next = self.has_room.val() & !self.incoming.marks.val().valid;

        self.strips.write.next = self.incoming.marks.val().valid;
        self.strips.write_data.next = self.incoming.data.val();
        self.strips.address.next = self.reader.address.val();
        if self.incoming.marks.val().valid {
            self.strips.address.next = self.writer.address.val();
        }
        self.fetched.d.next = self.reader.read.val();
        self.fetched_chroma.d.next = self.reader.is_chroma.val();
        self.sample.next = self.strips.read_data.val().get_bits::<8>(0);
        if self.fetched_chroma.q.val() {
            self.sample.next = self.strips.read_data.val().get_bits::<8>(8);
        }
        if self.fetched.q.val() {
            self.left.d.next = self.sample.val();
            self.stored.d.next = self.stored.q.val() + 1;
        }
        if self.clear.val() {
            self.fetched.d.next = false;
            self.stored.d.next = 0.into();
        }

        self.queue.write_clock.next = self.clock.val();
        self.queue.write.next = self.fetched.q.val() & self.stored.q.val().get_bit(0);
        self.queue.write_address.next = self.stored.q.val().get_bits::<8>(1);
        self.queue.write_data.next = (bit_cast::<16, 8>(self.sample.val()) << 8) | bit_cast::<16, 8>(self.left.q.val());
        self.queue.read_clock.next = self.clock.val();
        self.queue.read.next = true;
        self.queue.read_address.next =
            (bit_cast::<8, 3>(self.taken.val().get_bits::<3>(0)) << 5) | bit_cast::<8, 5>(self.place.val());
        self.samples.next = self.queue.read_data.val();
        self.loaded.next = self.stored.q.val().get_bits::<4>(6);
        self.is_done.next = self.reader.is_done.val();
        self.is_crowded.next = self.writer.is_crowded.val();
        self.has_failed.next = self.writer.has_failed.val();
    }
}
