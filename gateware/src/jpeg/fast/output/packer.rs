//! Joins codes into words.

use rust_hdl::prelude::*;

use super::placer::{self, Placer};
use crate::isp::window::Delay;
use crate::jpeg::fast::Slot;
use crate::jpeg::fast::widen::Widen;
use crate::primitives::{Named, Rom};

const RING_BITS: u64 = 96;
/// From a slot until its codes are in the ring.
const RING_CLOCKS: usize = 2 + placer::CLOCKS + 1;

/// Takes two codes of up to 26 bits in every clock. They go round a ring of four words, and a word is full once a code
/// has ended beyond it.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub slot_in: Signal<In, Slot>,
    pub lengths: [Signal<In, Bits<5>>; 2],
    /// One clock after their lengths.
    pub codes: [Signal<In, Bits<17>>; 2],
    /// A pulse: count the last word as full. All others must have been sent.
    pub flush: Signal<In, Bit>,
    pub words: [Signal<Out, Bits<24>>; 4],
    /// A bit for each word that must be taken in this clock.
    pub full_words: Signal<Out, Bits<4>>,
    /// The bytes that count in a word: three until the flush.
    pub word_bytes: Signal<Out, Bits<2>>,
    /// Two clocks after the words that it filled.
    pub slot: Signal<Out, Slot>,
    /// The clocks that the stuffer will take for those: one for each, or two if it has a byte to stuff.
    pub cost: Signal<Out, Bits<3>>,
    before_first_bit: Named<7, { RING_BITS - 1 }>,
    /// The first code's length, and that of both.
    advances: [DFF<Bits<6>>; 2],
    has_slot: [DFF<Bit>; 2],
    /// Where each code's last bit goes.
    ends: [DFF<Bits<7>>; 2],
    late_codes: [DFF<Bits<17>>; 2],
    first: Placer,
    second: Placer,
    ring: [DFF<Bits<8>>; 12],
    /// The word that holds the newest bit, and the one that did a clock ago.
    open_word: DFF<Bits<2>>,
    previous_word: DFF<Bits<2>>,
    counted_bytes: DFF<Bits<2>>,
    /// For those two, a mask of the words that have been passed.
    passed: Rom<4, 4>,
    full: Delay<Bits<4>>,
    is_stuffed: [DFF<Bit>; 4],
    /// The ones in a mask of four bits.
    full_count: Rom<3, 4>,
    costs: Rom<3, 6>,
    late_slot: Delay<Slot>,
    sums: [Signal<Local, Bits<8>>; 2],
    left: [Signal<Local, Bits<8>>; 12],
    stuffed: [Signal<Local, Bits<6>>; 5],
}

impl Packer {
    pub fn new() -> Self {
        let passed = |(open, previous): (u64, u64)| {
            (0..(open + 4 - previous) % 4).fold(0, |mask, word| mask | 1 << ((previous + word) % 4))
        };
        Self {
            first: Placer::new(),
            second: Placer::new(),
            passed: Rom::logic((0..16).map(|words| passed((words / 4, words % 4)))),
            full: Delay::new(RING_CLOCKS - 4),
            full_count: Rom::logic((0..16_u64).map(|mask| mask.count_ones().into())),
            costs: Rom::logic((0..64_u64).map(|both| (both >> 4) + u64::from((both & 15).count_ones()))),
            late_slot: Delay::new(RING_CLOCKS + 2),
            ..Self::default()
        }
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, open_word, previous_word, counted_bytes);
        clock!(self, clock, first, second, passed, full, full_count, costs, late_slot);
        for lane in 0..2 {
            self.advances[lane].clock.next = self.clock.val();
            self.has_slot[lane].clock.next = self.clock.val();
            self.ends[lane].clock.next = self.clock.val();
            self.late_codes[lane].clock.next = self.clock.val();
            self.late_codes[lane].d.next = self.codes[lane].val();
            // 96 is three times 32, so only the sum's top bits need wrapping.
            self.sums[lane].next = bit_cast::<8, 7>(self.ends[1].q.val()) + self.advances[lane].q.val().to_bits::<8>();
            self.ends[lane].d.next = self.sums[lane].val().get_bits::<7>(0);
            if self.sums[lane].val().get_bit(7) {
                self.ends[lane].d.next = self.sums[lane].val().get_bits::<5>(0).to_bits::<7>() | 32;
            } else if self.sums[lane].val().get_bits::<2>(5).all() {
                self.ends[lane].d.next = self.sums[lane].val().get_bits::<5>(0).to_bits::<7>();
            }
        }
        self.advances[0].d.next = bit_cast::<6, 5>(self.lengths[0].val());
        self.advances[1].d.next = 0.into();
        if self.slot_in.val().valid {
            self.advances[1].d.next = bit_cast::<6, 5>(self.lengths[0].val()) + bit_cast::<6, 5>(self.lengths[1].val());
        }
        self.has_slot[0].d.next = self.slot_in.val().valid;
        self.has_slot[1].d.next = self.has_slot[0].q.val();
        self.first.code.next = self.late_codes[0].q.val();
        self.first.position.next = self.ends[0].q.val();
        self.second.code.next = self.late_codes[1].q.val();
        self.second.position.next = self.ends[1].q.val();

        for word in 0..4_usize {
            for place in 0..3_usize {
                if self.ends[1].q.val().get_bits::<4>(3).index() == 3 * word + place {
                    if self.has_slot[1].q.val() {
                        self.open_word.d.next = word.to_bits();
                    }
                    if self.flush.val() {
                        self.open_word.d.next = (word + 1).to_bits();
                        self.counted_bytes.d.next = (place + 1).to_bits();
                    }
                }
            }
        }
        self.previous_word.d.next = self.open_word.q.val();
        self.passed.read.next = true;
        self.passed.address.next =
            (bit_cast::<4, 2>(self.open_word.q.val()) << 2) | bit_cast::<4, 2>(self.previous_word.q.val());
        self.full.d.next = self.passed.data.val();
        if self.clear.val() {
            self.ends[1].d.next = self.before_first_bit.val();
            self.open_word.d.next = 0.into();
            self.counted_bytes.d.next = 3.into();
            self.full.d.next = 0.into();
        }

        self.stuffed[0].next = bit_cast::<6, 2>(self.full_count.data.val().get_bits::<2>(0)) << 4;
        for word in 0..4 {
            for place in 0..3 {
                self.left[3 * word + place].next = self.ring[3 * word + place].q.val();
                if self.full.q.val().get_bit(word) {
                    self.left[3 * word + place].next = 0.into();
                }
            }
            self.words[word].next = self.ring[3 * word].q.val().to_bits::<24>()
                | (self.ring[3 * word + 1].q.val().to_bits::<24>() << 8)
                | (self.ring[3 * word + 2].q.val().to_bits::<24>() << 16);
            self.is_stuffed[word].clock.next = self.clock.val();
            self.is_stuffed[word].d.next = self.full.q.val().get_bit(word)
                & !(self.ring[3 * word].q.val().any()
                    & self.ring[3 * word + 1].q.val().any()
                    & self.ring[3 * word + 2].q.val().any());
            self.stuffed[word + 1].next = self.stuffed[word].val().replace_bit(word, self.is_stuffed[word].q.val());
        }
        for place in 0..12 {
            self.ring[place].clock.next = self.clock.val();
            self.ring[place].d.next =
                self.left[place].val() | self.first.bytes[place].val() | self.second.bytes[place].val();
            if self.clear.val() {
                self.ring[place].d.next = 0.into();
            }
        }
        self.full_count.read.next = true;
        self.full_count.address.next = self.full.q.val();
        self.costs.read.next = true;
        self.costs.address.next = self.stuffed[4].val();
        self.late_slot.d.next = self.slot_in.val();
        self.full_words.next = self.full.q.val();
        self.word_bytes.next = self.counted_bytes.q.val();
        self.slot.next = self.late_slot.q.val();
        self.cost.next = self.costs.data.val();
    }
}
