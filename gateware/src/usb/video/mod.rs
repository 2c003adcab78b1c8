//! The video endpoint: from pixels to packets that wait for the host.
//!
//! ```text
//! pixels -> Intake -> ByteFifo -> Framer -> two packet buffers
//!              '-----> ledger ------^
//! ```

mod fifo;
mod framer;
mod intake;
mod ledger;

use rust_hdl::prelude::*;

pub use fifo::ByteFifo;
use framer::Framer;
use intake::Intake;
use ledger::{ADDRESS_BITS, RECORD_BITS, WORD_BITS};

use super::transactions::Source;
use crate::primitives::{Family, Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::PixelsIn;

/// The FIFO is full when less than this is free.
const PAGE_BYTES: u64 = 1024;

register_file! {
    struct VideoRegisters for usb {
        numbers: bytes_per_pixel, reserve;
        strobes: stream, halt;
        states: streaming, halted;
        counters: frames_sent, frames_damaged, frames_dropped, frames_overflowed;
    }
}

/// A packet stays in its buffer until the host has acknowledged it, while the next is made in the other. Emptying the
/// buffers and resetting the toggle wait for a transaction that is under way.
#[derive(LogicBlock, Default)]
pub struct VideoEndpoint<const POSITION: usize, const PLACE: usize> {
    pub clock: Signal<In, Clock>,
    /// The system's or the bus's.
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    pub pixels: PixelsIn<24>,
    pub now: Signal<In, Bits<32>>,
    pub microsecond: Signal<In, Bit>,
    pub frame_done: Signal<Out, Bit>,
    pub room: Signal<Out, Bit>,
    pub high_speed: Signal<In, Bit>,
    pub source: Signal<Out, Source>,
    /// From `Transactions`.
    pub sending: Signal<In, Bit>,
    pub acknowledged: Signal<In, Bit>,
    /// The read port of the packet to send.
    pub fetch: Signal<In, Bit>,
    pub place: Signal<In, Bits<PLACE>>,
    pub word: Signal<Out, Bits<9>>,
    registers: VideoRegisters,
    intake: Intake<POSITION>,
    fifo: ByteFifo<POSITION>,
    ledger: Ram<POSITION, ADDRESS_BITS>,
    framer: Framer<POSITION, PLACE>,
    /// The two buffers' words alternate.
    buffers: Ram<9, PLACE>,
    record_shift: Named<2, { WORD_BITS as u64 }>,
    streaming: DFF<Bit>,
    halted: DFF<Bit>,
    toggle: DFF<Bit>,
    clear_due: DFF<Bit>,
    clear: DFF<Bit>,
    toggle_reset_due: DFF<Bit>,
    /// Packets made and packets acknowledged, wrapping. Bit 0 names a buffer.
    made: DFF<Bits<2>>,
    gone: DFF<Bits<2>>,
    completes_frame: DFF<Bits<2>>,
    written: Signal<Local, Bits<16>>,
    waiting: Signal<Local, Bits<2>>,
}

impl<const POSITION: usize, const PLACE: usize> VideoEndpoint<POSITION, PLACE> {
    pub fn new(family: Family, fifo_bytes: u64) -> Self {
        Self { intake: Intake::new(fifo_bytes), fifo: ByteFifo::new(family, fifo_bytes, PAGE_BYTES), ..Self::default() }
    }
}

impl<const POSITION: usize, const PLACE: usize> Logic for VideoEndpoint<POSITION, PLACE> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, streaming, halted, toggle, clear_due, clear, toggle_reset_due);
        dff_setup!(self, clock, made, gone, completes_frame);
        clock!(self, clock, registers, intake, fifo, framer);
        self.written.next = self.bus.val().data;
        self.waiting.next = self.made.q.val() - self.gone.q.val();
        self.frame_done.next = self.intake.frame_done.val();
        self.room.next = self.intake.room.val();
        self.source.next.stalled = self.halted.q.val();
        self.source.next.toggle = self.toggle.q.val();
        self.source.next.ready = self.waiting.val().any() & !self.clear_due.q.val() & !self.toggle_reset_due.q.val();

        self.registers.bus.next = self.bus.val();
        self.read_data.next = self.registers.read_data.val();
        self.registers.streaming.next = self.streaming.q.val();
        self.registers.halted.next = self.halted.q.val();
        self.registers.frames_sent.next =
            self.acknowledged.val() & self.completes_frame.q.val().get_bit(self.gone.q.val().get_bits::<1>(0).index());
        self.registers.frames_damaged.next = self.intake.damaged.val();
        self.registers.frames_dropped.next = self.intake.dropped.val();
        self.registers.frames_overflowed.next = self.intake.overflowed.val();

        self.intake.clear.next = self.clear.q.val();
        self.intake.streaming.next = self.streaming.q.val();
        self.intake.bytes_per_pixel.next = self.registers.bytes_per_pixel.val();
        self.intake.reserve.next = self.registers.reserve.val();
        self.intake.marks.next = self.pixels.marks.val();
        self.intake.now.next = self.now.val();
        self.intake.microsecond.next = self.microsecond.val();
        self.intake.full.next = self.fifo.full.val();
        self.intake.used.next = self.fifo.used.val();
        self.intake.write_position.next = self.fifo.write_position.val();
        self.intake.oldest.next = self.framer.oldest.val();

        self.fifo.clear.next = self.clear.q.val();
        self.fifo.count.next = self.intake.count.val();
        self.fifo.data.next = self.pixels.data.val();
        self.fifo.pop.next = self.framer.pop.val();

        self.ledger.write_clock.next = self.clock.val();
        self.ledger.write.next = self.intake.write.val();
        self.ledger.write_address.next = bit_cast::<ADDRESS_BITS, WORD_BITS>(self.intake.word.val())
            | (bit_cast::<ADDRESS_BITS, RECORD_BITS>(self.intake.newest.val()) << self.record_shift.val());
        self.ledger.write_data.next = self.intake.entry.val();
        self.ledger.read_clock.next = self.clock.val();
        self.ledger.read.next = true;
        self.ledger.read_address.next = bit_cast::<ADDRESS_BITS, WORD_BITS>(self.framer.word.val())
            | (bit_cast::<ADDRESS_BITS, RECORD_BITS>(self.framer.oldest.val()) << self.record_shift.val());

        self.framer.clear.next = self.clear.q.val();
        self.framer.high_speed.next = self.high_speed.val();
        self.framer.newest.next = self.intake.newest.val();
        self.framer.described.next = self.intake.described.val();
        self.framer.entry.next = self.ledger.read_data.val();
        self.framer.available.next = self.fifo.available.val();
        self.framer.popped.next = self.fifo.popped.val();
        self.framer.read_position.next = self.fifo.read_position.val();
        self.framer.vacant.next = !self.waiting.val().get_bit(1) & !self.clear_due.q.val();

        self.buffers.write_clock.next = self.clock.val();
        self.buffers.write.next = self.framer.write.val();
        self.buffers.write_address.next =
            (self.framer.place.val() << 1) | bit_cast::<PLACE, 1>(self.made.q.val().get_bits::<1>(0));
        self.buffers.write_data.next = self.framer.data.val();
        self.buffers.read_clock.next = self.clock.val();
        self.buffers.read.next = self.fetch.val();
        self.buffers.read_address.next =
            (self.place.val() << 1) | bit_cast::<PLACE, 1>(self.gone.q.val().get_bits::<1>(0));
        self.word.next = self.buffers.read_data.val();

        if self.framer.publish.val() {
            self.made.d.next = self.made.q.val() + 1;
            self.completes_frame.d.next = self
                .completes_frame
                .q
                .val()
                .replace_bit(self.made.q.val().get_bits::<1>(0).index(), self.framer.completes_frame.val());
        }
        if self.acknowledged.val() {
            self.gone.d.next = self.gone.q.val() + 1;
            self.toggle.d.next = !self.toggle.q.val();
        }
        self.clear.d.next = self.registers.stream.val() | self.reset.val();
        if !self.sending.val() {
            if self.clear_due.q.val() {
                self.made.d.next = 0.into();
                self.gone.d.next = 0.into();
            }
            self.clear_due.d.next = false;
            self.toggle_reset_due.d.next = false;
            if self.toggle_reset_due.q.val() {
                self.toggle.d.next = false;
            }
        }
        if self.registers.stream.val() {
            self.streaming.d.next = self.written.val().get_bit(0);
            self.clear_due.d.next = true;
        }
        if self.registers.halt.val() {
            self.halted.d.next = self.written.val().get_bit(0);
            self.toggle_reset_due.d.next = true;
        }
        if self.reset.val() {
            self.streaming.d.next = false;
            self.halted.d.next = false;
            self.clear_due.d.next = true;
            self.toggle_reset_due.d.next = true;
        }
    }
}
