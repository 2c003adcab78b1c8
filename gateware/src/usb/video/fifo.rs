//! The video FIFO.
//!
//! Bytes gather in the four lanes of a word. Each half of the word has a memory of its own, and is stored in the clock
//! after its upper lane is filled. Three bytes never reach from there to the same half of the next word, so nothing else
//! need hold them, and each memory is left at least one clock in four for reading.
//!
//! A narrow FIFO takes only one byte a clock. Its halves are then never due together, and share one memory.

use rust_hdl::prelude::*;

use crate::primitives::{Family, Named, Parameter, VideoMemory};

/// Takes up to three bytes a clock and gives one. It has at most 2^`POSITION` bytes, and measures them in pages.
#[derive(LogicBlock, Default)]
pub struct ByteFifo<const POSITION: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// How many bytes of `data` to take, from 7:0 up. None while `full`, except to complete a word.
    pub count: Signal<In, Bits<2>>,
    pub data: Signal<In, Bits<24>>,
    pub full: Signal<Out, Bit>,
    /// The bytes held, to within a page, and three clocks late.
    pub used: Signal<Out, Bits<POSITION>>,
    /// The bytes taken, wrapping. Bits 1:0 follow in the next clock, and the others in the one after.
    pub write_position: Signal<Out, Bits<POSITION>>,
    /// A byte can be had in this clock. Those of an incomplete word cannot.
    pub available: Signal<Out, Bit>,
    /// Only while `available`.
    pub pop: Signal<In, Bit>,
    /// The byte, in the clock after `pop`.
    pub popped: Signal<Out, Bits<8>>,
    /// The bytes given, wrapping.
    pub read_position: Signal<Out, Bits<POSITION>>,
    page_mask: Parameter<POSITION>,
    is_narrow: Parameter<1>,
    word_bytes: Named<POSITION, 4>,
    three_lanes: Named<8, 0b111>,
    low: VideoMemory<POSITION>,
    high: VideoMemory<POSITION>,
    lane0: DFF<Bits<8>>,
    lane1: DFF<Bits<8>>,
    lane2: DFF<Bits<8>>,
    lane3: DFF<Bits<8>>,
    next_lane: DFF<Bits<2>>,
    low_due: DFF<Bit>,
    high_due: DFF<Bit>,
    low_position: DFF<Bits<POSITION>>,
    high_position: DFF<Bits<POSITION>>,
    next_read: DFF<Bits<POSITION>>,
    read_lane: DFF<Bits<2>>,
    pages: DFF<Bits<POSITION>>,
    nudged: Signal<Local, Bits<32>>,
    turned: Signal<Local, Bits<32>>,
    reach: Signal<Local, Bits<8>>,
    filled: Signal<Local, Bits<4>>,
    half: Signal<Local, Bits<16>>,
}

impl<const POSITION: usize> ByteFifo<POSITION> {
    /// Both sizes are powers of two. A page is at least 16 bytes: as many can come before `full` follows.
    pub fn new(family: Family, bytes: u64, page_bytes: u64) -> Self {
        assert!(page_bytes.is_power_of_two() && page_bytes >= 16 && bytes.is_power_of_two() && bytes <= 1 << POSITION);
        Self {
            page_mask: Parameter::new(bytes - page_bytes),
            low: VideoMemory::new(family, bytes),
            high: VideoMemory::new(family, bytes),
            ..Self::default()
        }
    }

    /// The same for a `count` of at most 1, with half the most bytes.
    pub fn narrow(family: Family, bytes: u64, page_bytes: u64) -> Self {
        assert!(2 * bytes <= 1 << POSITION);
        Self {
            is_narrow: Parameter::new(1),
            low: VideoMemory::new(family, 2 * bytes),
            high: VideoMemory::new(family, 0),
            ..Self::new(family, bytes, page_bytes)
        }
    }
}

impl<const POSITION: usize> Logic for ByteFifo<POSITION> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lane0, lane1, lane2, lane3, next_lane, low_due, high_due);
        dff_setup!(self, clock, low_position, high_position, next_read, read_lane, pages);
        clock!(self, clock, low, high);

        // The lane that no byte reaches is given whatever needs no multiplexer.
        if self.next_lane.q.val().get_bit(0) {
            self.nudged.next =
                (bit_cast::<32, 24>(self.data.val()) << 8) | bit_cast::<32, 8>(self.data.val().get_bits::<8>(0));
        } else {
            self.nudged.next =
                bit_cast::<32, 24>(self.data.val()) | (bit_cast::<32, 8>(self.data.val().get_bits::<8>(16)) << 24);
        }
        if self.next_lane.q.val().get_bit(1) {
            self.turned.next = (self.nudged.val() << 16) | (self.nudged.val() >> 16);
        } else {
            self.turned.next = self.nudged.val();
        }
        self.reach.next = (self.three_lanes.val() >> (!self.count.val())) << self.next_lane.q.val();
        self.filled.next = self.reach.val().get_bits::<4>(0) | self.reach.val().get_bits::<4>(4);
        if self.filled.val().get_bit(0) {
            self.lane0.d.next = self.turned.val().get_bits::<8>(0);
        }
        if self.filled.val().get_bit(1) {
            self.lane1.d.next = self.turned.val().get_bits::<8>(8);
        }
        if self.filled.val().get_bit(2) {
            self.lane2.d.next = self.turned.val().get_bits::<8>(16);
        }
        if self.filled.val().get_bit(3) {
            self.lane3.d.next = self.turned.val().get_bits::<8>(24);
        }
        self.next_lane.d.next = self.next_lane.q.val() + self.count.val();
        self.low_due.d.next = self.filled.val().get_bit(1);
        self.high_due.d.next = self.filled.val().get_bit(3);

        self.low.write.next = self.low_due.q.val();
        self.low.write_position.next = self.low_position.q.val();
        self.low.write_data.next = bit_cast::<16, 8>(self.lane0.q.val()) | (bit_cast::<16, 8>(self.lane1.q.val()) << 8);
        self.high.write.next = self.high_due.q.val();
        self.high.write_position.next = self.high_position.q.val();
        self.high.write_data.next =
            bit_cast::<16, 8>(self.lane2.q.val()) | (bit_cast::<16, 8>(self.lane3.q.val()) << 8);
        if self.low_due.q.val() {
            self.low_position.d.next = self.low_position.q.val() + self.word_bytes.val();
        }
        if self.high_due.q.val() {
            self.high_position.d.next = self.high_position.q.val() + self.word_bytes.val();
        }
        self.write_position.next = self.high_position.q.val() | bit_cast::<POSITION, 2>(self.next_lane.q.val());
        self.pages.d.next = ((self.high_position.q.val() & self.page_mask.val())
            - (self.next_read.q.val() & self.page_mask.val()))
            & self.page_mask.val();
        self.used.next = self.pages.q.val();
        self.full.next = self.pages.q.val() == self.page_mask.val();

        self.low.read_position.next = self.next_read.q.val();
        self.high.read_position.next = self.next_read.q.val();
        self.read_position.next = self.next_read.q.val();
        if self.is_narrow.val().any() {
            self.low.read_position.next = self.next_read.q.val() << 1;
            self.low.write_position.next = self.low_position.q.val() << 1;
            if self.high_due.q.val() {
                self.low.write.next = true;
                self.low.write_position.next = (self.high_position.q.val() << 1) | self.word_bytes.val();
                self.low.write_data.next =
                    bit_cast::<16, 8>(self.lane2.q.val()) | (bit_cast::<16, 8>(self.lane3.q.val()) << 8);
            }
        }
        self.available.next = ((self.next_read.q.val() >> 2) != (self.high_position.q.val() >> 2))
            & !(self.low.busy.val() & (self.is_narrow.val().any() | !self.next_read.q.val().get_bit(1)))
            & !(self.high.busy.val() & self.next_read.q.val().get_bit(1));
        if self.pop.val() {
            self.next_read.d.next = self.next_read.q.val() + 1;
        }
        self.read_lane.d.next = self.next_read.q.val().get_bits::<2>(0);
        if self.read_lane.q.val().get_bit(1) & !self.is_narrow.val().any() {
            self.half.next = self.high.read_data.val();
        } else {
            self.half.next = self.low.read_data.val();
        }
        if self.read_lane.q.val().get_bit(0) {
            self.popped.next = self.half.val().get_bits::<8>(8);
        } else {
            self.popped.next = self.half.val().get_bits::<8>(0);
        }

        if self.clear.val() {
            self.next_lane.d.next = 0.into();
            self.low_due.d.next = false;
            self.high_due.d.next = false;
            self.low_position.d.next = 0.into();
            self.high_position.d.next = 0.into();
            self.next_read.d.next = 0.into();
            self.pages.d.next = 0.into();
        }
    }
}
