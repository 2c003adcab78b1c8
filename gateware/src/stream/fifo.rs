//! The FIFO between two clock domains, after Cummings, "Simulation and Synthesis Techniques for Asynchronous FIFO Design".
//!
//! A sensor's clock may stop for good, so nothing here waits for it. The edge that stores a word also publishes it, and
//! no reset moves a pointer, which both sides would have to see.

use rust_hdl::prelude::*;

use crate::primitives::{Parameter, Ram, Synchronizer};

/// The most address bits.
const POINTER: usize = 11;
/// The writer knows only which sector of the RAM is being read. That is cheap, and leaves time to register `full`.
const SECTOR: usize = 4;

/// A place in the RAM that changes one bit at a time.
#[derive(LogicBlock)]
struct Pointer {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub gray: Signal<Out, Bits<POINTER>>,
    mask: Parameter<POINTER>,
    /// The next place, in binary.
    ahead: DFFWithInit<Bits<POINTER>>,
    coded: DFF<Bits<POINTER>>,
}

impl Default for Pointer {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            advance: Signal::default(),
            gray: Signal::default(),
            mask: Parameter::default(),
            ahead: DFFWithInit::new(1.into()),
            coded: DFF::default(),
        }
    }
}

impl Logic for Pointer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ahead, coded);
        if self.advance.val() {
            self.ahead.d.next = (self.ahead.q.val() + 1) & self.mask.val();
            self.coded.d.next = self.ahead.q.val() ^ (self.ahead.q.val() >> 1);
        }
        self.gray.next = self.coded.q.val();
    }
}

/// Carries a word a clock from one domain to another. It holds at least seven eighths of its RAM's size.
#[derive(LogicBlock, Default)]
pub struct Fifo<const BITS: usize> {
    /// The writer's clock.
    pub write_clock: Signal<In, Clock>,
    /// Ignore writes.
    pub write_reset: Signal<In, Bit>,
    /// Store `write_data`, unless `full`.
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<BITS>>,
    pub full: Signal<Out, Bit>,
    /// The reader's clock.
    pub read_clock: Signal<In, Clock>,
    /// Throw away a word in each clock, and show none.
    pub read_reset: Signal<In, Bit>,
    /// `read_data` is the oldest word. A word takes three or four of the reader's clocks to get here.
    pub valid: Signal<Out, Bit>,
    pub read_data: Signal<Out, Bits<BITS>>,
    /// Go on to the next word, if `valid`.
    pub take: Signal<In, Bit>,
    sector_shift: Parameter<4>,
    ram: Ram<BITS, POINTER>,
    writer: Pointer,
    reader: Pointer,
    written: Synchronizer<Bits<POINTER>>,
    read_sector: Synchronizer<Bits<SECTOR>>,
    no_room: DFF<Bit>,
    fetched: DFF<Bit>,
    store: Signal<Local, Bit>,
    fetch: Signal<Local, Bit>,
    write_place: Signal<Local, Bits<POINTER>>,
    read_place: Signal<Local, Bits<POINTER>>,
    write_sector: Signal<Local, Bits<SECTOR>>,
    next_sector: Signal<Local, Bits<SECTOR>>,
}

impl<const BITS: usize> Fifo<BITS> {
    /// A FIFO whose RAM has this many words: a power of two from 32 to 2048.
    pub fn new(words: usize) -> Self {
        assert!(words.is_power_of_two() && (2 << SECTOR..=1 << POINTER).contains(&words));
        let pointer = || Pointer { mask: Parameter::new(words as u64 - 1), ..Pointer::default() };
        Self {
            sector_shift: Parameter::new(u64::from(words.ilog2()) - SECTOR as u64),
            ram: Ram::with_words(words),
            writer: pointer(),
            reader: pointer(),
            ..Self::default()
        }
    }
}

impl<const BITS: usize> Logic for Fifo<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, write_clock, no_room);
        dff_setup!(self, read_clock, fetched);
        clock!(self, write_clock, writer, read_sector);
        clock!(self, read_clock, reader, written);
        self.written.foreign.next = self.writer.gray.val();
        self.read_place.next = self.reader.gray.val() >> self.sector_shift.val();
        self.read_sector.foreign.next = self.read_place.val().get_bits::<SECTOR>(0);

        self.store.next = self.write.val() & !self.no_room.q.val() & !self.write_reset.val();
        self.writer.advance.next = self.store.val();
        self.ram.write_clock.next = self.write_clock.val();
        self.ram.write.next = self.store.val();
        self.ram.write_address.next = self.writer.gray.val();
        self.ram.write_data.next = self.write_data.val();

        // A Gray code's top bits are a Gray code too. To count in it: with even parity flip bit 0, and else flip the
        // bit above the lowest 1.
        self.write_place.next = self.writer.gray.val() >> self.sector_shift.val();
        self.write_sector.next = self.write_place.val().get_bits::<SECTOR>(0);
        self.next_sector.next = self.write_sector.val() ^ 8;
        if !self.write_sector.val().xor() {
            self.next_sector.next = self.write_sector.val() ^ 1;
        } else if self.write_sector.val().get_bit(0) {
            self.next_sector.next = self.write_sector.val() ^ 2;
        } else if self.write_sector.val().get_bit(1) {
            self.next_sector.next = self.write_sector.val() ^ 4;
        }
        self.no_room.d.next = self.next_sector.val() == self.read_sector.synced.val();
        self.full.next = self.no_room.q.val();

        self.fetch.next = false;
        if !self.fetched.q.val() | self.take.val() | self.read_reset.val() {
            self.fetch.next = self.reader.gray.val() != self.written.synced.val();
            self.fetched.d.next = (self.reader.gray.val() != self.written.synced.val()) & !self.read_reset.val();
        }
        self.reader.advance.next = self.fetch.val();
        self.ram.read_clock.next = self.read_clock.val();
        self.ram.read.next = self.fetch.val();
        self.ram.read_address.next = self.reader.gray.val();
        self.valid.next = self.fetched.q.val();
        self.read_data.next = self.ram.read_data.val();
    }
}
