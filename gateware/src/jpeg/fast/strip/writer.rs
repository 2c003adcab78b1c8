//! Where incoming pixels go.

use rust_hdl::prelude::*;

use super::walk::Walk;
use crate::jpeg::fast::intake::Place;

#[derive(LogicBlock, Default)]
pub struct Writer {
    pub clock: Signal<In, Clock>,
    pub begun: Signal<In, Bit>,
    pub is_ring: Signal<In, Bit>,
    /// The chunks in a strip, less one.
    pub period: Signal<In, Bits<10>>,
    pub pixel: Signal<In, Bits<16>>,
    pub place: Signal<In, Place>,
    pub write: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<14>>,
    pub data: Signal<Out, Bits<16>>,
    /// From one line of an MCU to the next in the newest strip, once its first line is written.
    pub next_stride: Signal<Out, Bits<10>>,
    /// Counts the chunks that have been begun.
    pub chunks: Signal<Out, Bits<12>>,
    /// Counts the MCUs that are complete.
    pub mcus: Signal<Out, Bits<8>>,
    walk: Walk,
    stride: DFF<Bits<10>>,
    line_stride: DFF<Bits<10>>,
    chunk_count: DFF<Bits<12>>,
    mcu_count: DFF<Bits<8>>,
    // These events wait in shift registers until the walk is ready for them.
    chunk_starts: DFF<Bits<3>>,
    first_line_ends: DFF<Bits<4>>,
    strip_ends: DFF<Bits<4>>,
    writing: DFF<Bit>,
    chunk: DFF<Bits<10>>,
    column: DFF<Bits<4>>,
    held: DFF<Bits<16>>,
    ends_chunk: Signal<Local, Bit>,
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stride, line_stride, chunk_count, mcu_count, chunk_starts, first_line_ends);
        dff_setup!(self, clock, strip_ends, writing, chunk, column, held);
        clock!(self, clock, walk);
        self.writing.d.next = self.place.val().valid;
        self.column.d.next = self.place.val().column;
        self.held.d.next = self.pixel.val();
        self.chunk_starts.d.next = self.chunk_starts.q.val() << 1;
        self.first_line_ends.d.next = self.first_line_ends.q.val() << 1;
        self.strip_ends.d.next = self.strip_ends.q.val() << 1;
        if self.place.val().valid & !(self.place.val().column.any()) {
            self.chunk_starts.d.next = (self.chunk_starts.q.val() << 1) | 1;
            self.chunk_count.d.next = self.chunk_count.q.val() + 1;
            self.chunk.d.next = self.walk.chunk.val();
            if self.is_ring.val() {
                self.chunk.d.next = bit_cast::<10, 8>(self.chunk_count.q.val().get_bits::<8>(0));
            }
        }
        if self.place.val().line_end & self.place.val().in_first_line {
            self.first_line_ends.d.next = (self.first_line_ends.q.val() << 1) | 1;
        }
        if self.place.val().line_end & self.place.val().in_last_line {
            self.strip_ends.d.next = (self.strip_ends.q.val() << 1) | 1;
        }
        self.ends_chunk.next = self.place.val().line_end | (self.place.val().valid & self.place.val().column.all());
        if self.ends_chunk.val() & self.place.val().in_last_line {
            self.mcu_count.d.next = self.mcu_count.q.val() + 1;
        }

        self.walk.period.next = self.period.val();
        self.walk.stride.next = self.stride.q.val();
        self.walk.advance.next = self.chunk_starts.q.val().get_bit(2);
        self.walk.restart.next = self.strip_ends.q.val().get_bit(3) | self.begun.val();
        if self.first_line_ends.q.val().get_bit(3) {
            self.line_stride.d.next = self.walk.chunk.val();
        }
        if self.strip_ends.q.val().get_bit(3) & !self.is_ring.val() {
            self.stride.d.next = self.line_stride.q.val();
        }
        if self.begun.val() {
            self.stride.d.next = 1.into();
            self.chunk_count.d.next = 0.into();
            self.mcu_count.d.next = 0.into();
            self.chunk_starts.d.next = 0.into();
            self.first_line_ends.d.next = 0.into();
            self.strip_ends.d.next = 0.into();
        }
        self.write.next = self.writing.q.val();
        self.address.next = (bit_cast::<14, 10>(self.chunk.q.val()) << 4) | bit_cast::<14, 4>(self.column.q.val());
        self.data.next = self.held.q.val();
        self.next_stride.next = self.line_stride.q.val();
        self.chunks.next = self.chunk_count.q.val();
        self.mcus.next = self.mcu_count.q.val();
    }
}
