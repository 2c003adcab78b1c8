//! From the sensor's clock to the system's.

use camgate_registers::input::CLOCKS_PER_TICK;
use rust_hdl::prelude::*;

use super::word::{NoWord, WORD_BITS, Word, tally};
use crate::primitives::{Named, Synchronizer};
use crate::stream::Fifo;

const PRESCALER: usize = CLOCKS_PER_TICK.ilog2() as usize;

/// Queues words, and shows the pace of their clock. Words that find no room are replaced by one that reports the loss.
#[derive(LogicBlock, Default)]
pub struct Crossing {
    pub source_clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    pub word: Signal<In, Word>,
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub oldest: Signal<Out, Word>,
    pub take: Signal<In, Bit>,
    /// High for a clock after every [`CLOCKS_PER_TICK`] of the source's.
    pub tick: Signal<Out, Bit>,
    nothing: NoWord,
    overflow: Named<16, { 1 << tally::OVERFLOW }>,
    not_tallies: Named<16, { 0xFFFF >> tally::BITS << tally::BITS }>,
    slowest_bit: Named<3, { PRESCALER as u64 - 1 }>,
    fifo: Fifo<WORD_BITS>,
    lost: DFF<Bit>,
    prescaler: DFF<Bits<PRESCALER>>,
    slow_clock: Synchronizer<Bit>,
    slow_clock_before: DFF<Bit>,
    entry: Signal<Local, Word>,
}

impl Crossing {
    pub fn new(words: usize) -> Self {
        Self { fifo: Fifo::new(words), ..Self::default() }
    }
}

impl Logic for Crossing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, source_clock, lost, prescaler);
        dff_setup!(self, clock, slow_clock_before);
        clock!(self, clock, slow_clock);
        self.entry.next = self.word.val();
        if self.lost.q.val() {
            self.entry.next = self.nothing.val().into();
            self.entry.next.data = (self.word.val().data & self.not_tallies.val()) | self.overflow.val();
            self.entry.next.damage = true;
            self.entry.next.tallies = true;
        }
        self.lost.d.next = self.fifo.full.val() & (self.write.val() | self.lost.q.val());
        self.fifo.write_clock.next = self.source_clock.val();
        self.fifo.write_reset.next = false;
        self.fifo.write.next = self.write.val() | self.lost.q.val();
        self.fifo.write_data.next = self.entry.val().into();

        self.fifo.read_clock.next = self.clock.val();
        self.fifo.read_reset.next = self.reset.val();
        self.fifo.take.next = self.take.val();
        self.valid.next = self.fifo.valid.val();
        self.oldest.next = self.fifo.read_data.val().into();

        self.prescaler.d.next = self.prescaler.q.val() + 1;
        self.slow_clock.foreign.next = self.prescaler.q.val().get_bit(self.slowest_bit.val().index());
        self.slow_clock_before.d.next = self.slow_clock.synced.val();
        self.tick.next = self.slow_clock_before.q.val() & !self.slow_clock.synced.val();
    }
}
