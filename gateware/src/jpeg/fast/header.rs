//! Sends the header, with the frame's size and steps filled in.

use rust_hdl::prelude::*;

use super::coder::HEADER_AT;
use super::intake::Settings;
use crate::isp::window::Delay;
use crate::jpeg::tables::{HEADER_BYTES, SIZE_AT, STEPS_AT, header};
use crate::primitives::{Multiply, Named};

// A word holds a byte of the header, and above it these flags.
const IS_STEP: u64 = 1 << 8;
/// The first of four, for the bytes of the size.
const IS_SIZE: u64 = 1 << 9;
const IS_LAST: u64 = 1 << 13;

/// The header as the codebook holds it.
pub fn words() -> Vec<u64> {
    let mut words: Vec<_> = header().into_iter().map(u64::from).collect();
    STEPS_AT.into_iter().flat_map(|at| at..at + 64).for_each(|at| words[at] |= IS_STEP);
    (0..4).for_each(|byte| words[SIZE_AT + byte] |= IS_SIZE << byte);
    words[HEADER_BYTES - 1] |= IS_LAST;
    words
}

/// Gives a byte in every eighth clock until the steps are past, so that the dividers keep up, and then one in each.
#[derive(LogicBlock, Default)]
pub struct Header {
    pub clock: Signal<In, Clock>,
    /// Send the header. It must fall after `last`.
    pub run: Signal<In, Bit>,
    pub settings: Signal<In, Settings>,
    pub address: Signal<Out, Bits<10>>,
    /// Two clocks after its address.
    pub word: Signal<In, Bits<14>>,
    pub data: Signal<Out, Bits<8>>,
    pub valid: Signal<Out, Bit>,
    /// These two are never high without `valid`.
    pub is_step: Signal<Out, Bit>,
    pub last: Signal<Out, Bit>,
    first_address: Named<10, { HEADER_AT as u64 }>,
    step_flag: Named<14, IS_STEP>,
    size_flag: Named<14, IS_SIZE>,
    last_flag: Named<14, IS_LAST>,
    current: DFF<Bits<10>>,
    pause: DFF<Bits<3>>,
    is_hurrying: DFF<Bit>,
    /// A bit for each stage that holds a byte.
    fetches: DFF<Bits<6>>,
    multiplier: Multiply<9, 15, 22>,
    /// In halves, with one added.
    scaled: DFF<Bits<15>>,
    late_word: Delay<Bits<14>>,
    result: DFF<Bits<8>>,
    was_step: DFF<Bit>,
    was_last: DFF<Bit>,
    /// The height and the width, as the header has them.
    size: Signal<Local, Bits<32>>,
}

impl Header {
    pub fn new() -> Self {
        Self { late_word: Delay::new(3), ..Self::default() }
    }
}

impl Logic for Header {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, pause, is_hurrying, fetches, scaled, result, was_step, was_last);
        clock!(self, clock, multiplier, late_word);
        self.pause.d.next = self.pause.q.val() + 1;
        self.fetches.d.next = self.fetches.q.val() << 1;
        if self.pause.q.val().all() | self.is_hurrying.q.val() {
            self.current.d.next = self.current.q.val() + 1;
            self.fetches.d.next = (self.fetches.q.val() << 1) | 1;
        }
        if self.fetches.q.val().get_bit(1) & (self.word.val() & self.size_flag.val()).any() {
            self.is_hurrying.d.next = true;
        }
        if !self.run.val() {
            self.current.d.next = self.first_address.val();
            self.pause.d.next = 0.into();
            self.is_hurrying.d.next = false;
            self.fetches.d.next = 0.into();
        }

        self.multiplier.a.next = bit_cast::<9, 8>(self.word.val().get_bits::<8>(0));
        self.multiplier.b.next = bit_cast::<15, 14>(self.settings.val().scale);
        self.scaled.d.next = self.multiplier.product.val().get_bits::<15>(7) + 1;
        self.late_word.d.next = self.word.val();
        self.was_step.d.next = (self.late_word.q.val() & self.step_flag.val()).any();
        self.was_last.d.next = (self.late_word.q.val() & self.last_flag.val()).any();
        self.size.next =
            (bit_cast::<32, 12>(self.settings.val().height) << 16) | bit_cast::<32, 12>(self.settings.val().width);
        self.result.d.next = self.late_word.q.val().get_bits::<8>(0);
        for place in 0..4 {
            if self.late_word.q.val().get_bit(9 + place) {
                self.result.d.next = self.size.val().get_bits::<8>(24 - 8 * place);
            }
        }
        if (self.late_word.q.val() & self.step_flag.val()).any() {
            self.result.d.next = self.scaled.q.val().get_bits::<8>(1);
            if self.scaled.q.val().get_bits::<6>(9).any() {
                self.result.d.next = 255.into();
            } else if !(self.scaled.q.val().get_bits::<8>(1).any()) {
                self.result.d.next = 1.into();
            }
        }
        self.address.next = self.current.q.val();
        self.data.next = self.result.q.val();
        self.valid.next = self.fetches.q.val().get_bit(5);
        self.is_step.next = self.fetches.q.val().get_bit(5) & self.was_step.q.val();
        self.last.next = self.fetches.q.val().get_bit(5) & self.was_last.q.val();
    }
}
