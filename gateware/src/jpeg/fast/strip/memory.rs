//! The strip's block RAMs.

use rust_hdl::prelude::*;

use crate::primitives::Ram;

/// From `read_address` to `read_data`.
pub const READ_CLOCKS: usize = 4;
const BANK_WORDS: usize = 1024;

/// A RAM of pixels, with a register directly behind each block RAM, since those are slow.
#[derive(LogicBlock, Default)]
pub struct Memory {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    pub write_address: Signal<In, Bits<14>>,
    pub write_data: Signal<In, Bits<16>>,
    pub read_address: Signal<In, Bits<14>>,
    pub read_data: Signal<Out, Bits<16>>,
    banks: Vec<Ram<16, 10>>,
    writing: Vec<DFF<Bit>>,
    write_word: DFF<Bits<10>>,
    written: DFF<Bits<16>>,
    reading: DFF<Bits<14>>,
    is_unread: Vec<DFF<Bit>>,
    /// Zero in all banks but one. A register's reset is free, and an OR is half the size of a multiplexer.
    fetched: Vec<DFF<Bits<16>>>,
    merging: Vec<Signal<Local, Bits<16>>>,
    merged: DFF<Bits<16>>,
}

impl Memory {
    pub fn new(words: usize) -> Self {
        fn several<T: Default>(count: usize) -> Vec<T> {
            (0..count).map(|_| T::default()).collect()
        }
        let banks = words.div_ceil(BANK_WORDS);
        Self {
            banks: several(banks),
            writing: several(banks),
            is_unread: several(banks),
            fetched: several(banks),
            merging: several(banks + 1),
            ..Self::default()
        }
    }
}

impl Logic for Memory {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, write_word, written, reading, merged);
        self.write_word.d.next = self.write_address.val().get_bits::<10>(0);
        self.written.d.next = self.write_data.val();
        self.reading.d.next = self.read_address.val();
        self.merging[0].next = 0.into();
        for bank in 0..self.banks.len() {
            self.writing[bank].clock.next = self.clock.val();
            self.is_unread[bank].clock.next = self.clock.val();
            self.fetched[bank].clock.next = self.clock.val();
            self.writing[bank].d.next = self.write.val() & (self.write_address.val().get_bits::<4>(10).index() == bank);
            self.is_unread[bank].d.next = self.reading.q.val().get_bits::<4>(10).index() != bank;
            self.banks[bank].write_clock.next = self.clock.val();
            self.banks[bank].write.next = self.writing[bank].q.val();
            self.banks[bank].write_address.next = self.write_word.q.val();
            self.banks[bank].write_data.next = self.written.q.val();
            self.banks[bank].read_clock.next = self.clock.val();
            self.banks[bank].read.next = true;
            self.banks[bank].read_address.next = self.reading.q.val().get_bits::<10>(0);
            self.fetched[bank].d.next = self.banks[bank].read_data.val();
            if self.is_unread[bank].q.val() {
                self.fetched[bank].d.next = 0.into();
            }
            self.merging[bank + 1].next = self.merging[bank].val() | self.fetched[bank].q.val();
        }
        for all in self.banks.len()..self.merging.len() {
            self.merged.d.next = self.merging[all].val();
        }
        self.read_data.next = self.merged.q.val();
    }
}
