//! What several stages are made of.

use rust_hdl::prelude::*;

use crate::isp::window::MarkDelay;
use crate::primitives::Parameter;
use crate::stream::{PixelsIn, PixelsOut};

/// Drops the `FRACTION` low bits of a number in two's complement, and limits it to what `BITS` bits hold unsigned.
#[derive(LogicBlock)]
pub struct Clip<const WIDE: usize, const FRACTION: usize, const BITS: usize> {
    pub wide: Signal<In, Bits<WIDE>>,
    pub clipped: Signal<Out, Bits<BITS>>,
    lowest_bit: Parameter<6>,
    sign: Parameter<WIDE>,
    excess: Parameter<WIDE>,
    highest: Parameter<BITS>,
}

impl<const WIDE: usize, const FRACTION: usize, const BITS: usize> Default for Clip<WIDE, FRACTION, BITS> {
    fn default() -> Self {
        Self {
            wide: Signal::default(),
            clipped: Signal::default(),
            lowest_bit: Parameter::new(FRACTION as u64),
            sign: Parameter::new(1 << (WIDE - 1)),
            excess: Parameter::new((1 << (WIDE - 1)) - (1 << (FRACTION + BITS))),
            highest: Parameter::new((1 << BITS) - 1),
        }
    }
}

impl<const WIDE: usize, const FRACTION: usize, const BITS: usize> Logic for Clip<WIDE, FRACTION, BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.clipped.next = self.wide.val().get_bits::<BITS>(self.lowest_bit.val().index());
        if (self.wide.val() & self.sign.val()).any() {
            self.clipped.next = 0.into();
        } else if (self.wide.val() & self.excess.val()).any() {
            self.clipped.next = self.highest.val();
        }
    }
}

/// Passes on a stage's output, or its input when `skip` is high. One clock.
#[derive(LogicBlock, Default)]
pub struct Bypass<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub skip: Signal<In, Bit>,
    pub original: PixelsIn<BITS>,
    pub changed: PixelsIn<BITS>,
    pub outgoing: PixelsOut<BITS>,
    pixel: DFF<Bits<BITS>>,
    marks: MarkDelay,
}

impl<const BITS: usize> Logic for Bypass<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pixel);
        clock!(self, clock, marks);
        self.marks.reset.next = self.reset.val();
        if self.skip.val() {
            self.pixel.d.next = self.original.data.val();
            self.marks.d.next = self.original.marks.val();
        } else {
            self.pixel.d.next = self.changed.data.val();
            self.marks.d.next = self.changed.marks.val();
        }
        self.outgoing.data.next = self.pixel.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

/// Puts three bytes side by side.
#[derive(LogicBlock, Default)]
pub struct Bytes {
    pub low: Signal<In, Bits<8>>,
    pub middle: Signal<In, Bits<8>>,
    pub high: Signal<In, Bits<8>>,
    pub all: Signal<Out, Bits<24>>,
}

impl Logic for Bytes {
    #[hdl_gen]
    fn update(&mut self) {
        self.all.next = (bit_cast::<24, 8>(self.high.val()) << 16)
            | (bit_cast::<24, 8>(self.middle.val()) << 8)
            | bit_cast::<24, 8>(self.low.val());
    }
}

/// Passes pixels on one clock later.
#[derive(LogicBlock, Default)]
pub struct PipelineRegister<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub incoming: PixelsIn<BITS>,
    pub outgoing: PixelsOut<BITS>,
    pixel: DFF<Bits<BITS>>,
    marks: MarkDelay,
}

impl<const BITS: usize> Logic for PipelineRegister<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pixel);
        clock!(self, clock, marks);
        self.pixel.d.next = self.incoming.data.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.pixel.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
