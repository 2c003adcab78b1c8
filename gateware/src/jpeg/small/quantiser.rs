//! From coefficients to the numbers that the scan codes.

use rust_hdl::prelude::*;

use super::dct::COEFFICIENT;
use crate::jpeg::tables::ZIGZAG;
use crate::primitives::{MultiplyAdd, Named, Ram, Rom};

/// The bits after a reciprocal's point.
const RECIPROCAL_POINT: usize = 14;
/// The bits after a quotient's point.
const POINT: usize = RECIPROCAL_POINT + 3;
/// A quantised coefficient's bits.
const LEVEL: usize = 11;
const QUOTIENT: usize = POINT + LEVEL;
const ONE: u64 = 1 << POINT;
/// What is added to an AC magnitude before it is cut. Less than a half makes a dead zone.
const AC_ROUNDING: u64 = ONE * 3 / 8;

/// No step is 0. Its word puts every bit of the block RAM to use, for the reason given for the header's ROM.
fn reciprocal(step: u64) -> u64 {
    ((1 << RECIPROCAL_POINT) + step / 2).checked_div(step).unwrap_or(0xFFFF)
}

/// What goes along with a coefficient.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Tag {
    pub valid: Bit,
    pub is_dc: Bit,
    /// It is the 64th of its block.
    pub is_last: Bit,
    pub is_chroma: Bit,
    /// Its block is the second Y, or Cr.
    pub is_odd: Bit,
}

/// The tables that never change.
#[derive(LogicBlock)]
struct Tables {
    pub clock: Signal<In, Clock>,
    pub read: Signal<In, Bit>,
    pub index: Signal<In, Bits<6>>,
    pub place: Signal<Out, Bits<6>>,
    pub step: Signal<In, Bits<8>>,
    pub reciprocal: Signal<Out, Bits<16>>,
    zigzag: Rom<6, 6>,
    reciprocals: Rom<16, 8>,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            read: Signal::default(),
            index: Signal::default(),
            place: Signal::default(),
            step: Signal::default(),
            reciprocal: Signal::default(),
            zigzag: Rom::logic(ZIGZAG.map(u64::from)),
            reciprocals: Rom::block((0..256).map(reciprocal)),
        }
    }
}

impl Logic for Tables {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, zigzag, reciprocals);
        self.zigzag.read.next = self.read.val();
        self.zigzag.address.next = self.index.val();
        self.place.next = self.zigzag.data.val();
        self.reciprocals.read.next = self.read.val();
        self.reciprocals.address.next = self.step.val();
        self.reciprocal.next = self.reciprocals.data.val();
    }
}

/// Reads blocks in zigzag order, divides by the steps, and takes each DC from the one before. It has four stages.
#[derive(LogicBlock, Default)]
pub struct Quantiser {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// `step` is the next of the frame's 128 steps, in the header's order.
    pub has_step: Signal<In, Bit>,
    pub step: Signal<In, Bits<8>>,
    /// Every stage moves on.
    pub advance: Signal<In, Bit>,
    /// Begin a coefficient, if the stages move.
    pub scan: Signal<In, Bit>,
    /// This clock begins an MCU's last coefficient.
    pub ends_mcu: Signal<Out, Bit>,
    /// Blocks whose last coefficient has been begun.
    pub scanned: Signal<Out, Bits<4>>,
    /// To the queue of coefficients, which reads on `advance`.
    pub address: Signal<Out, Bits<8>>,
    pub coefficient: Signal<In, Bits<COEFFICIENT>>,
    pub tag: Signal<Out, Tag>,
    /// In two's complement.
    pub value: Signal<Out, Bits<12>>,
    pub busy: Signal<Out, Bit>,
    dc_rounding: Named<QUOTIENT, { ONE / 2 }>,
    positive_rounding: Named<QUOTIENT, AC_ROUNDING>,
    negative_rounding: Named<QUOTIENT, { ONE - 1 - AC_ROUNDING }>,
    point: Named<5, { POINT as u64 }>,
    tables: Tables,
    steps: Ram<8, 7>,
    divider: MultiplyAdd<COEFFICIENT, 16, QUOTIENT>,
    steps_known: DFF<Bits<7>>,
    /// The block in 9:6, and the place in its scan in 5:0.
    index: DFF<Bits<10>>,
    placed: DFF<Tag>,
    fetched: DFF<Tag>,
    divided: DFF<Tag>,
    predicted: DFF<Tag>,
    /// The three components' last DC, in the order in which they are next needed.
    prediction: DFF<Bits<LEVEL>>,
    second_prediction: DFF<Bits<LEVEL>>,
    third_prediction: DFF<Bits<LEVEL>>,
    difference: DFF<Bits<12>>,
    whole: Signal<Local, Bits<QUOTIENT>>,
    level: Signal<Local, Bits<LEVEL>>,
    expected: Signal<Local, Bits<LEVEL>>,
    block: Signal<Local, Bits<8>>,
}

impl Logic for Quantiser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, steps_known, index, placed, fetched, divided, predicted);
        dff_setup!(self, clock, prediction, second_prediction, third_prediction, difference);
        clock!(self, clock, tables, divider);
        self.steps.write_clock.next = self.clock.val();
        self.steps.write.next = self.has_step.val();
        self.steps.write_address.next = self.steps_known.q.val();
        self.steps.write_data.next = self.step.val();
        if self.has_step.val() {
            self.steps_known.d.next = self.steps_known.q.val() + 1;
        }

        self.steps.read_clock.next = self.clock.val();
        self.steps.read.next = self.advance.val();
        self.steps.read_address.next = (bit_cast::<7, 1>(self.index.q.val().get_bits::<1>(7)) << 6)
            | bit_cast::<7, 6>(self.index.q.val().get_bits::<6>(0));
        self.tables.read.next = self.advance.val();
        self.tables.index.next = self.index.q.val().get_bits::<6>(0);
        self.tables.step.next = self.steps.read_data.val();
        self.block.next = 0.into();
        if self.placed.q.val().is_chroma & self.placed.q.val().is_odd {
            self.block.next = 0xC0.into();
        } else if self.placed.q.val().is_chroma {
            self.block.next = 0x80.into();
        } else if self.placed.q.val().is_odd {
            self.block.next = 0x40.into();
        }
        self.address.next = self.block.val() | bit_cast::<8, 6>(self.tables.place.val());

        self.divider.enable.next = self.advance.val();
        self.divider.a.next = self.coefficient.val();
        self.divider.b.next = self.tables.reciprocal.val();
        self.divider.addend.next = self.positive_rounding.val();
        if self.fetched.q.val().is_dc {
            self.divider.addend.next = self.dc_rounding.val();
        } else if self.coefficient.val().get_bit(13) {
            self.divider.addend.next = self.negative_rounding.val();
        }
        self.whole.next = self.divider.result.val() >> self.point.val();
        self.level.next = self.whole.val().get_bits::<LEVEL>(0);
        self.expected.next = 0.into();
        if self.divided.q.val().is_dc {
            self.expected.next = self.prediction.q.val();
        }

        if self.advance.val() {
            if self.scan.val() {
                self.index.d.next = self.index.q.val() + 1;
            }
            self.placed.d.next.valid = self.scan.val();
            self.placed.d.next.is_dc = !self.index.q.val().get_bits::<6>(0).any();
            self.placed.d.next.is_last = self.index.q.val().get_bits::<6>(0).all();
            self.placed.d.next.is_odd = self.index.q.val().get_bit(6);
            self.placed.d.next.is_chroma = self.index.q.val().get_bit(7);
            self.fetched.d.next = self.placed.q.val();
            self.divided.d.next = self.fetched.q.val();
            self.predicted.d.next = self.divided.q.val();
            // With their signs flipped both are unsigned, and have the same difference.
            self.difference.d.next = (bit_cast::<12, LEVEL>(self.level.val()) ^ 0x400)
                - (bit_cast::<12, LEVEL>(self.expected.val()) ^ 0x400);
            if self.divided.q.val().valid & self.divided.q.val().is_dc {
                self.prediction.d.next = self.level.val();
                if self.divided.q.val().is_chroma | self.divided.q.val().is_odd {
                    self.prediction.d.next = self.second_prediction.q.val();
                    self.second_prediction.d.next = self.third_prediction.q.val();
                    self.third_prediction.d.next = self.level.val();
                }
            }
        }
        if self.clear.val() {
            self.steps_known.d.next = 0.into();
            self.index.d.next = 0.into();
            self.placed.d.next.valid = false;
            self.fetched.d.next.valid = false;
            self.divided.d.next.valid = false;
            self.predicted.d.next.valid = false;
            self.prediction.d.next = 0.into();
            self.second_prediction.d.next = 0.into();
            self.third_prediction.d.next = 0.into();
        }

        self.ends_mcu.next = self.advance.val() & self.scan.val() & self.index.q.val().get_bits::<8>(0).all();
        self.scanned.next = self.index.q.val().get_bits::<4>(6);
        self.tag.next = self.predicted.q.val();
        self.value.next = self.difference.q.val();
        self.busy.next = self.placed.q.val().valid
            | self.fetched.q.val().valid
            | self.divided.q.val().valid
            | self.predicted.q.val().valid;
    }
}
