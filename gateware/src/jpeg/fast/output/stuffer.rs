//! Puts a zero after each byte of 0xFF, so that it is not taken for a marker.

use rust_hdl::prelude::*;

use crate::primitives::Rom;

/// Sends a word in one clock, or in two if it has a byte to stuff.
#[derive(LogicBlock, Default)]
pub struct Stuffer {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub word: Signal<In, Bits<24>>,
    pub has_word: Signal<In, Bit>,
    /// The bytes that count in it.
    pub word_bytes: Signal<In, Bits<2>>,
    /// The word is taken in this clock.
    pub advance: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<24>>,
    pub count: Signal<Out, Bits<2>>,
    pub is_empty: Signal<Out, Bit>,
    bytes: [DFF<Bits<8>>; 3],
    is_stuffed: [DFF<Bit>; 3],
    is_held: DFF<Bit>,
    /// This is the first of two clocks, or the second.
    pausing: DFF<Bit>,
    resuming: DFF<Bit>,
    sent: [DFF<Bits<8>>; 3],
    was_held: DFF<Bit>,
    /// The bytes sent, for `resuming`, the three of `is_stuffed`, and `word_bytes`.
    counts: Rom<2, 6>,
    case_bits: [Signal<Local, Bits<6>>; 4],
}

impl Stuffer {
    pub fn new() -> Self {
        let count = |case: u64| {
            let (bytes, is_second) = (case >> 4, case & 8 != 0);
            let total = bytes + u64::from((case & ((1 << bytes) - 1)).count_ones());
            if is_second { total.saturating_sub(3) } else { total.min(3) }
        };
        Self { counts: Rom::logic((0..64).map(count)), ..Self::default() }
    }
}

impl Logic for Stuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_held, pausing, resuming, was_held);
        clock!(self, clock, counts);
        self.pausing.d.next = false;
        self.resuming.d.next = self.pausing.q.val();
        self.case_bits[0].next = (bit_cast::<6, 2>(self.word_bytes.val()) << 4).replace_bit(3, self.resuming.q.val());
        for place in 0..3 {
            self.bytes[place].clock.next = self.clock.val();
            self.is_stuffed[place].clock.next = self.clock.val();
            self.sent[place].clock.next = self.clock.val();
            self.bytes[place].d.next = self.bytes[place].q.val();
            self.is_stuffed[place].d.next = self.is_stuffed[place].q.val();
            if !self.pausing.q.val() {
                self.is_held.d.next = self.has_word.val();
                self.bytes[place].d.next = !self.word.val().get_bits::<8>(8 * place);
                self.is_stuffed[place].d.next = !(self.word.val().get_bits::<8>(8 * place).any());
                if self.has_word.val() & !(self.word.val().get_bits::<8>(8 * place).any()) {
                    self.pausing.d.next = true;
                }
            }
            self.sent[place].d.next = 0.into();
            self.case_bits[place + 1].next =
                self.case_bits[place].val().replace_bit(place, self.is_stuffed[place].q.val());
        }
        if !self.resuming.q.val() {
            self.sent[0].d.next = self.bytes[0].q.val();
            if self.is_stuffed[0].q.val() {
                self.sent[2].d.next = self.bytes[1].q.val();
            } else {
                self.sent[1].d.next = self.bytes[1].q.val();
                if !self.is_stuffed[1].q.val() {
                    self.sent[2].d.next = self.bytes[2].q.val();
                }
            }
        } else if self.is_stuffed[0].q.val() & self.is_stuffed[1].q.val() {
            self.sent[1].d.next = self.bytes[2].q.val();
        } else if self.is_stuffed[0].q.val() | self.is_stuffed[1].q.val() {
            self.sent[0].d.next = self.bytes[2].q.val();
        }
        self.counts.read.next = true;
        self.counts.address.next = self.case_bits[3].val();
        self.was_held.d.next = self.is_held.q.val();
        if self.clear.val() {
            self.is_held.d.next = false;
            self.was_held.d.next = false;
        }
        self.advance.next = !self.pausing.q.val();
        self.data.next = bit_cast::<24, 8>(self.sent[0].q.val())
            | (bit_cast::<24, 8>(self.sent[1].q.val()) << 8)
            | (bit_cast::<24, 8>(self.sent[2].q.val()) << 16);
        self.count.next = 0.into();
        if self.was_held.q.val() {
            self.count.next = self.counts.data.val();
        }
        self.is_empty.next = !self.is_held.q.val() & !self.was_held.q.val();
    }
}
