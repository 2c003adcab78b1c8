//! From lines to MCUs, in the memory of eight lines.
//!
//! The unit is a chunk: one line of an MCU, 16 pixels. A strip of M MCUs is written line by line and read MCU by MCU,
//! and the next strip's chunks go where this one's were read, in that order. Chunk n of a strip then lies at n times a
//! stride, modulo 8M - 1, and each strip's stride is M times the last one's.
//!
//! That leaves the reader one line of slack, which is too little if lines are short. Strips of up to 16 MCUs follow
//! each other around a ring of 256 chunks instead.

mod memory;
mod reader;
mod walk;
mod writer;

use rust_hdl::prelude::*;

use super::intake::{Place, Settings};
use crate::primitives::Named;
use memory::Memory;
use reader::Reader;
use writer::Writer;

const RING_CHUNKS: usize = 256;

#[derive(LogicBlock, Default)]
pub struct Strip {
    pub clock: Signal<In, Clock>,
    /// Start again, with a new frame.
    pub begun: Signal<In, Bit>,
    pub settings: Signal<In, Settings>,
    pub pixel: Signal<In, Bits<16>>,
    pub place: Signal<In, Place>,
    /// Hold the reader at the frame's start.
    pub clear: Signal<In, Bit>,
    /// An MCU's pixels, line by line, with the edges padded.
    pub mcu_pixel: Signal<Out, Bits<16>>,
    /// That pixel's column. It keeps counting between MCUs.
    pub column: Signal<Out, Bits<4>>,
    /// That pixel is an MCU's first.
    pub starting: Signal<Out, Bit>,
    /// Counts the MCUs that have been written.
    pub mcus: Signal<Out, Bits<8>>,
    /// Eight more chunks will fit, which is more than 64 clocks can bring.
    pub has_room: Signal<Out, Bit>,
    /// A chunk was overwritten before it was read.
    pub has_overflowed: Signal<Out, Bit>,
    ring_end: Named<10, { RING_CHUNKS as u64 - 1 }>,
    writer: Writer,
    memory: Memory,
    reader: Reader,
    last_chunk: DFF<Bits<10>>,
    /// The chunks in use, less one. Negative at the end of a short strip, whose padding is freed too.
    used: DFF<Bits<12>>,
    spare: DFF<Bits<12>>,
    roomy: DFF<Bit>,
    overflowed: DFF<Bit>,
    last_column: Signal<Local, Bits<12>>,
    is_ring: Signal<Local, Bit>,
    period: Signal<Local, Bits<10>>,
}

impl Strip {
    pub fn new(max_width: usize) -> Self {
        let chunks = (8 * max_width.div_ceil(16)).max(RING_CHUNKS);
        Self { memory: Memory::new(16 * chunks), reader: Reader::new(), ..Self::default() }
    }
}

impl Logic for Strip {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_chunk, used, spare, roomy, overflowed);
        clock!(self, clock, writer, memory, reader);
        self.last_column.next = self.settings.val().last_column;
        self.is_ring.next = !(self.last_column.val().get_bits::<3>(8).any());
        self.period.next = self.last_column.val().get_bits::<10>(1) | 7;

        self.writer.begun.next = self.begun.val();
        self.writer.is_ring.next = self.is_ring.val();
        self.writer.period.next = self.period.val();
        self.writer.pixel.next = self.pixel.val();
        self.writer.place.next = self.place.val();
        self.memory.write.next = self.writer.write.val();
        self.memory.write_address.next = self.writer.address.val();
        self.memory.write_data.next = self.writer.data.val();
        self.memory.read_address.next = self.reader.address.val();
        self.reader.clear.next = self.clear.val() | self.begun.val();
        self.reader.settings.next = self.settings.val();
        self.reader.is_ring.next = self.is_ring.val();
        self.reader.period.next = self.period.val();
        self.reader.next_stride.next = self.writer.next_stride.val();
        self.reader.mcus.next = self.writer.mcus.val();
        self.reader.data.next = self.memory.read_data.val();

        self.last_chunk.d.next = self.period.val();
        if self.is_ring.val() {
            self.last_chunk.d.next = self.ring_end.val();
        }
        self.used.d.next = self.writer.chunks.val() + !self.reader.freed.val();
        self.spare.d.next = bit_cast::<12, 10>(self.last_chunk.q.val()) - self.used.q.val();
        self.roomy.d.next = self.spare.q.val().get_bits::<8>(3).any();
        if self.spare.q.val().get_bit(11) {
            self.overflowed.d.next = true;
        }
        if self.begun.val() {
            self.used.d.next = 0.into();
            self.spare.d.next = bit_cast::<12, 10>(self.ring_end.val());
            self.overflowed.d.next = false;
        }
        self.mcu_pixel.next = self.reader.pixel.val();
        self.column.next = self.reader.column.val();
        self.starting.next = self.reader.starting.val();
        self.mcus.next = self.writer.mcus.val();
        self.has_room.next = self.roomy.q.val();
        self.has_overflowed.next = self.overflowed.q.val();
    }
}
