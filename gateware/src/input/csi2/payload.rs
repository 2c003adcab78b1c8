//! Counts a long packet's bytes and checks its CRC.

use rust_hdl::prelude::*;

use super::checksum::Checksum;
use crate::primitives::Parameter;

/// Passes a payload on, one clock late.
#[derive(LogicBlock, Default)]
pub struct Payload {
    pub clock: Signal<In, Clock>,
    /// The payload's bytes, from `prepare` to `last_word`.
    pub count: Signal<In, Bits<16>>,
    /// High in the clock before `run`, after one in which both are low.
    pub prepare: Signal<In, Bit>,
    /// High from the payload's first word to `last_word`.
    pub run: Signal<In, Bit>,
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, Bit>,
    /// `word` ends the CRC.
    pub last_word: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<16>>,
    /// The bytes of `data` that are payload.
    pub data_valid: Signal<Out, Bits<2>>,
    /// Three clocks after `last_word`.
    pub done: Signal<Out, Bit>,
    /// With `done`: the CRC is wrong.
    pub crc_error: Signal<Out, Bit>,
    words_mask: Parameter<15>,
    checksum: Checksum,
    /// Counting the present one.
    words_seen: DFF<Bits<15>>,
    no_whole_words_left: DFF<Bit>,
    odd_byte_left: DFF<Bit>,
    passed: DFF<Bits<16>>,
    passed_bytes: DFF<Bits<2>>,
    summing: DFF<Bit>,
    was_idle: DFF<Bit>,
    /// The second byte of `passed` is already the burst's trail.
    overshot: DFF<Bit>,
    ended: DFF<Bit>,
    summed: DFF<Bit>,
    checked: DFF<Bit>,
    wrong: DFF<Bit>,
    whole_words: Signal<Local, Bits<15>>,
    is_last: Signal<Local, Bit>,
}

impl Payload {
    /// For counts of so many bits.
    pub fn new(count_bits: u32) -> Self {
        Self { words_mask: Parameter::new((1 << (count_bits - 1)) - 1), ..Self::default() }
    }
}

impl Logic for Payload {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, words_seen, no_whole_words_left, odd_byte_left, passed, passed_bytes);
        dff_setup!(self, clock, summing, was_idle, overshot, ended, summed, checked, wrong);
        clock!(self, clock, checksum);
        self.is_last.next =
            self.run.val() & self.word_valid.val() & self.no_whole_words_left.q.val() & !self.odd_byte_left.q.val();

        self.whole_words.next = self.count.val().get_bits::<15>(1) & self.words_mask.val();
        self.passed.d.next = self.word.val();
        self.passed_bytes.d.next = 0.into();
        if self.prepare.val() | (self.run.val() & self.word_valid.val()) {
            self.words_seen.d.next = (self.words_seen.q.val() + 1) & self.words_mask.val();
            self.no_whole_words_left.d.next = (self.words_seen.q.val() == self.whole_words.val())
                | (self.run.val() & self.no_whole_words_left.q.val());
        } else if !self.run.val() {
            self.words_seen.d.next = 0.into();
        }
        if !self.run.val() {
            self.odd_byte_left.d.next = self.count.val().get_bit(0);
        } else if self.word_valid.val() {
            if !self.no_whole_words_left.q.val() {
                self.passed_bytes.d.next = 0b11.into();
            } else if self.odd_byte_left.q.val() {
                self.odd_byte_left.d.next = false;
                self.passed_bytes.d.next = 0b01.into();
            }
        }

        self.summing.d.next = self.run.val() & self.word_valid.val();
        self.was_idle.d.next = !self.run.val();
        self.overshot.d.next = self.is_last.val() & self.count.val().get_bit(0);
        self.checksum.clear.next = self.was_idle.q.val();
        self.checksum.add.next = self.summing.q.val();
        self.checksum.word.next = self.passed.q.val();
        if self.overshot.q.val() {
            self.checksum.word.next = self.passed.q.val() & 0x00FF;
        }
        self.ended.d.next = self.is_last.val();
        self.summed.d.next = self.ended.q.val();
        self.checked.d.next = self.summed.q.val();
        self.wrong.d.next = self.summed.q.val() & !self.checksum.right.val();

        self.last_word.next = self.is_last.val();
        self.data.next = self.passed.q.val();
        self.data_valid.next = self.passed_bytes.q.val();
        self.done.next = self.checked.q.val();
        self.crc_error.next = self.wrong.q.val();
    }
}
