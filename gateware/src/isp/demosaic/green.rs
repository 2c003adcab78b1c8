//! The first step: how much greener than its sample each red or blue pixel is.

use rust_hdl::prelude::*;

use super::arithmetic::bit;
use super::blend::{BLEND_CLOCKS, Blend};
use super::horizontal::Horizontal;
use super::vertical::{REACH, Vertical};
use super::{WORD, Word};
use crate::isp::window::{Column, Delay, MarkDelay, Site, low_bits};
use crate::primitives::Parameter;
use crate::stream::{Marks, PixelsIn};

/// Blends the horizontal and the vertical estimate.
#[derive(LogicBlock, Default)]
pub struct Green {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bayer: Signal<In, Bits<2>>,
    pub raw: PixelsIn<WORD>,
    pub sample: Signal<Out, Word>,
    /// Green minus the sample, biased by a sample's range.
    pub difference: Signal<Out, Word>,
    pub marks: Signal<Out, Marks>,
    bias: Parameter<WORD>,
    estimate_bits: Parameter<WORD>,
    column: Column<WORD, REACH>,
    horizontal: Horizontal,
    vertical: Vertical,
    /// The vertical estimate has one [`Rows`](crate::isp::window::Rows) less on its way.
    vertical_estimate: DFF<Word>,
    vertical_roughness: DFF<Word>,
    blend: Blend,
    blending: MarkDelay,
    site: Site,
    rounded: DFF<Word>,
    waiting: Delay<Word>,
    shown: MarkDelay,
}

impl Green {
    pub fn new(bits: usize, max_width: usize) -> Self {
        Self {
            bias: bit(bits + 1),
            estimate_bits: low_bits(bits + 2),
            column: Column::narrow(max_width, bits),
            horizontal: Horizontal::new(bits),
            vertical: Vertical::new(bits),
            blend: Blend::new(),
            blending: MarkDelay::new(BLEND_CLOCKS),
            waiting: Delay::new(BLEND_CLOCKS + 1),
            ..Self::default()
        }
    }
}

impl Logic for Green {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, vertical_estimate, vertical_roughness, rounded);
        clock!(self, clock, column, horizontal, vertical, blend, blending, site, waiting, shown);
        self.column.reset.next = self.reset.val();
        self.column.pixels.data.next = self.raw.data.val();
        self.column.pixels.marks.next = self.raw.marks.val();

        self.horizontal.reset.next = self.reset.val();
        self.horizontal.marks_in.next = self.column.marks.val();
        for row in 0..3 {
            self.horizontal.samples[row].next = self.column.taps[4 + row].val();
        }
        self.vertical.reset.next = self.reset.val();
        self.vertical.marks_in.next = self.column.marks.val();
        for row in 0..REACH {
            self.vertical.samples[row].next = self.column.taps[row].val();
        }
        self.vertical_estimate.d.next = self.vertical.estimate.val();
        self.vertical_roughness.d.next = self.vertical.roughness.val();

        self.blend.estimates[0].next = self.horizontal.estimate.val();
        self.blend.roughnesses[0].next = self.horizontal.roughness.val();
        self.blend.estimates[1].next = self.vertical_estimate.q.val();
        self.blend.roughnesses[1].next = self.vertical_roughness.q.val();
        self.blending.reset.next = self.reset.val();
        self.blending.d.next = self.horizontal.marks.val();

        self.site.bayer.next = self.bayer.val();
        self.site.marks.next = self.blending.q.val();
        self.rounded.d.next = (self.blend.estimate.val() + 1) & self.estimate_bits.val();
        if self.site.red_row.val() ^ self.site.red_column.val() {
            self.rounded.d.next = self.bias.val();
        }
        self.difference.next = self.rounded.q.val() >> 1;
        self.waiting.d.next = self.horizontal.sample.val();
        self.sample.next = self.waiting.q.val();
        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.blending.q.val();
        self.marks.next = self.shown.q.val();
    }
}
