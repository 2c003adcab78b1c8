//! Evens out the scan's bursts.

use rust_hdl::prelude::*;

use crate::primitives::{Ram, Rom};

/// A FIFO of 128 words that takes up to three in a clock, in a bank for each of the packer's four.
#[derive(LogicBlock, Default)]
pub struct Queue {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub words: [Signal<In, Bits<24>>; 4],
    pub full_words: Signal<In, Bits<4>>,
    /// Take `word`, and move the next one up.
    pub advance: Signal<In, Bit>,
    pub word: Signal<Out, Bits<24>>,
    pub has_word: Signal<Out, Bit>,
    /// Late by two clocks after a write.
    pub is_empty: Signal<Out, Bit>,
    /// The budget is meant to prevent this.
    pub has_overflowed: Signal<Out, Bit>,
    banks: [Ram<24, 5>; 4],
    write_addresses: [DFF<Bits<5>>; 4],
    arrivals: Rom<3, 4>,
    level: DFF<Bits<8>>,
    read_count: DFF<Bits<7>>,
    fetched_bank: DFF<Bits<2>>,
    has_fetched: DFF<Bit>,
    chosen: DFF<Bits<24>>,
    has_chosen: DFF<Bit>,
    overflowed: DFF<Bit>,
    change: Signal<Local, Bits<8>>,
    is_reading: Signal<Local, Bit>,
}

impl Queue {
    pub fn new() -> Self {
        Self {
            banks: std::array::from_fn(|_| Ram::distributed()),
            arrivals: Rom::logic((0..16_u64).map(|mask| mask.count_ones().into())),
            ..Self::default()
        }
    }
}

impl Logic for Queue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, level, read_count, fetched_bank, has_fetched, chosen, has_chosen, overflowed);
        clock!(self, clock, arrivals);
        self.arrivals.read.next = true;
        self.arrivals.address.next = self.full_words.val();
        self.is_reading.next = self.advance.val() & self.level.q.val().any();
        self.change.next = self.level.q.val() + bit_cast::<8, 2>(self.arrivals.data.val().get_bits::<2>(0));
        self.level.d.next = self.change.val();
        if self.is_reading.val() {
            self.level.d.next = self.change.val() - 1;
            self.read_count.d.next = self.read_count.q.val() + 1;
        }
        // Up to three words are written before they are counted.
        if self.level.q.val().get_bits::<4>(3).all() {
            self.overflowed.d.next = true;
        }
        if self.advance.val() {
            self.has_fetched.d.next = self.is_reading.val();
            self.fetched_bank.d.next = self.read_count.q.val().get_bits::<2>(0);
            self.has_chosen.d.next = self.has_fetched.q.val();
            self.chosen.d.next = self.banks[0].read_data.val();
            for bank in 1..4 {
                if self.fetched_bank.q.val().index() == bank {
                    self.chosen.d.next = self.banks[bank].read_data.val();
                }
            }
        }
        for bank in 0..4 {
            self.write_addresses[bank].clock.next = self.clock.val();
            self.write_addresses[bank].d.next = self.write_addresses[bank].q.val();
            if self.clear.val() {
                self.write_addresses[bank].d.next = 0.into();
            } else if self.full_words.val().get_bit(bank) {
                self.write_addresses[bank].d.next = self.write_addresses[bank].q.val() + 1;
            }
            self.banks[bank].write_clock.next = self.clock.val();
            self.banks[bank].write.next = self.full_words.val().get_bit(bank);
            self.banks[bank].write_address.next = self.write_addresses[bank].q.val();
            self.banks[bank].write_data.next = self.words[bank].val();
            self.banks[bank].read_clock.next = self.clock.val();
            self.banks[bank].read.next = self.advance.val();
            self.banks[bank].read_address.next = self.read_count.q.val().get_bits::<5>(2);
        }
        if self.clear.val() {
            self.level.d.next = 0.into();
            self.read_count.d.next = 0.into();
            self.has_fetched.d.next = false;
            self.has_chosen.d.next = false;
            self.overflowed.d.next = false;
        }
        self.word.next = self.chosen.q.val();
        self.has_word.next = self.has_chosen.q.val();
        self.is_empty.next = !(self.level.q.val().any() | self.has_fetched.q.val() | self.has_chosen.q.val());
        self.has_overflowed.next = self.overflowed.q.val();
    }
}
