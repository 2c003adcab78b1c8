//! The black level and the white-balance gains.

use camgate_abi::registers::isp::ONE;
use rust_hdl::prelude::*;

use super::parts::Clip;
use crate::isp::window::{MarkDelay, Site};
use crate::primitives::{MultiplyAdd, Named};
use crate::stream::{PixelsIn, PixelsOut};

/// Subtracts `level`, and stops at 0. One clock.
#[derive(LogicBlock, Default)]
pub struct BlackLevel {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub level: Signal<In, Bits<12>>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    difference: Signal<Local, Bits<13>>,
    sample: DFF<Bits<12>>,
    marks: MarkDelay,
}

impl Logic for BlackLevel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sample);
        clock!(self, clock, marks);
        self.difference.next = bit_cast::<13, 12>(self.incoming.data.val()) - bit_cast::<13, 12>(self.level.val());
        self.sample.d.next = self.difference.val().get_bits::<12>(0);
        if self.difference.val().get_bit(12) {
            self.sample.d.next = 0.into();
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.sample.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

/// Multiplies each sample by its colour's gain, in 256ths. One clock.
#[derive(LogicBlock, Default)]
pub struct Gains {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bayer: Signal<In, Bits<2>>,
    pub red: Signal<In, Bits<11>>,
    pub green: Signal<In, Bits<11>>,
    pub blue: Signal<In, Bits<11>>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    half: Named<24, { ONE as u64 / 2 }>,
    site: Site,
    product: MultiplyAdd<13, 12, 24>,
    clip: Clip<24, 8, 12>,
    marks: MarkDelay,
}

impl Logic for Gains {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, site, product, marks);
        self.site.bayer.next = self.bayer.val();
        self.site.marks.next = self.incoming.marks.val();
        self.product.enable.next = self.incoming.marks.val().valid;
        self.product.a.next = bit_cast::<13, 12>(self.incoming.data.val());
        if self.site.red_row.val() != self.site.red_column.val() {
            self.product.b.next = bit_cast::<12, 11>(self.green.val());
        } else if self.site.red_row.val() {
            self.product.b.next = bit_cast::<12, 11>(self.red.val());
        } else {
            self.product.b.next = bit_cast::<12, 11>(self.blue.val());
        }
        self.product.addend.next = self.half.val();
        self.clip.wide.next = self.product.result.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.clip.clipped.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
