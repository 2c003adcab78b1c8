//! Green minus the pixel's own colour, as seen along its row.
//!
//! The maths is that of [`Vertical`](super::vertical), but here each value is worked out once and then slides past.

use rust_hdl::prelude::*;

use super::arithmetic::{Curvature, Distance, Smooth, bit};
use super::blend::{BLEND_CLOCKS, Blend};
use super::{WORD, Word};
use crate::isp::window::{Delay, MarkDelay, Rows, low_bits};
use crate::primitives::Parameter;
use crate::stream::Marks;

/// Estimates from the left and from the right, blended.
#[derive(LogicBlock, Default)]
pub struct Horizontal {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The pixel, between those above and below it.
    pub samples: [Signal<In, Word>; 3],
    pub marks_in: Signal<In, Marks>,
    /// In half steps, biased by a sample's range.
    pub estimate: Signal<Out, Word>,
    pub roughness: Signal<Out, Word>,
    pub sample: Signal<Out, Word>,
    pub marks: Signal<Out, Marks>,
    bias: Parameter<WORD>,
    estimate_bits: Parameter<WORD>,
    sample_rows: Rows<WORD, 3>,
    curvatures: [Curvature; 3],
    to_curvature_rows: MarkDelay,
    curvature_rows: Rows<WORD, 5>,
    gradients: [Distance; 3],
    across: Smooth,
    smoothed: Smooth,
    smoothed_across: Delay<Word>,
    to_side_rows: MarkDelay,
    /// The gradients, then the smoothed curvature.
    side_rows: Rows<WORD, 5>,
    own_gradient: DFF<Word>,
    outer_gradients: [DFF<Word>; 2],
    along: [DFF<Word>; 2],
    estimates: [Delay<Word>; 2],
    blend: Blend,
    to_output: MarkDelay,
    /// The sample, beside each of the three delays of the marks.
    waiting: [Delay<Word>; 3],
}

impl Horizontal {
    pub fn new(bits: usize) -> Self {
        let clocks = [2, 4, 2 + BLEND_CLOCKS];
        let [to_curvature_rows, to_side_rows, to_output] = clocks.map(MarkDelay::new);
        Self {
            bias: bit(bits + 1),
            estimate_bits: low_bits(bits + 2),
            sample_rows: Rows::narrow(&[bits; 3], 0),
            curvatures: [bits; 3].map(Curvature::new),
            to_curvature_rows,
            curvature_rows: Rows::narrow(&[bits + 2; 3], 1),
            gradients: [(); 3].map(|()| Distance::new(bits + 2, 2)),
            smoothed_across: Delay::new(2),
            to_side_rows,
            side_rows: Rows::narrow(&[bits + 2, bits + 1], 1),
            estimates: [2; 2].map(Delay::new),
            blend: Blend::new(),
            to_output,
            waiting: clocks.map(Delay::new),
            ..Self::default()
        }
    }
}

impl Logic for Horizontal {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, own_gradient);
        clock!(self, clock, sample_rows, curvature_rows, side_rows, across, smoothed, smoothed_across, blend);
        clock!(self, clock, to_curvature_rows, to_side_rows, to_output);
        for row in 0..3 {
            self.sample_rows.lanes[row].next = self.samples[row].val();
            self.curvatures[row].clock.next = self.clock.val();
            self.curvatures[row].first.next = self.sample_rows.taps[3 * row].val();
            self.curvatures[row].middle.next = self.sample_rows.taps[3 * row + 1].val();
            self.curvatures[row].last.next = self.sample_rows.taps[3 * row + 2].val();
            self.curvature_rows.lanes[row].next = self.curvatures[row].sum.val();
            self.gradients[row].clock.next = self.clock.val();
            self.gradients[row].a.next = self.curvature_rows.taps[5 * row].val();
            self.gradients[row].b.next = self.curvature_rows.taps[5 * row + 4].val();
        }
        self.across.first.next = self.gradients[0].apart.val();
        self.across.middle.next = self.gradients[1].apart.val();
        self.across.last.next = self.gradients[2].apart.val();
        self.smoothed.first.next = self.curvature_rows.taps[5].val();
        self.smoothed.middle.next = self.curvature_rows.taps[7].val();
        self.smoothed.last.next = self.curvature_rows.taps[9].val();
        self.smoothed_across.d.next = self.smoothed.sum.val() >> 3;
        self.side_rows.lanes[0].next = self.across.sum.val();
        self.side_rows.lanes[1].next = self.smoothed_across.q.val();

        self.own_gradient.d.next = self.side_rows.taps[2].val();
        for side in 0..2 {
            self.outer_gradients[side].clock.next = self.clock.val();
            self.outer_gradients[side].d.next =
                self.side_rows.taps[3 * side].val() + self.side_rows.taps[3 * side + 1].val();
            self.along[side].clock.next = self.clock.val();
            self.along[side].d.next = self.outer_gradients[side].q.val() + self.own_gradient.q.val();
            self.estimates[side].clock.next = self.clock.val();
            self.estimates[side].d.next = ((self.side_rows.taps[5 + 4 * side].val() | self.bias.val())
                - self.side_rows.taps[6 + 2 * side].val())
                & self.estimate_bits.val();
            self.blend.estimates[side].next = self.estimates[side].q.val();
            self.blend.roughnesses[side].next = self.along[side].q.val() >> 2;
        }
        self.estimate.next = self.blend.estimate.val();
        self.roughness.next = self.blend.roughness.val();

        for stage in 0..3 {
            self.waiting[stage].clock.next = self.clock.val();
        }
        self.waiting[0].d.next = self.sample_rows.taps[4].val();
        self.curvature_rows.riders_in[0].next = self.waiting[0].q.val();
        self.waiting[1].d.next = self.curvature_rows.riders[0].val();
        self.side_rows.riders_in[0].next = self.waiting[1].q.val();
        self.waiting[2].d.next = self.side_rows.riders[0].val();
        self.sample.next = self.waiting[2].q.val();

        self.sample_rows.reset.next = self.reset.val();
        self.to_curvature_rows.reset.next = self.reset.val();
        self.curvature_rows.reset.next = self.reset.val();
        self.to_side_rows.reset.next = self.reset.val();
        self.side_rows.reset.next = self.reset.val();
        self.to_output.reset.next = self.reset.val();
        self.sample_rows.marks_in.next = self.marks_in.val();
        self.to_curvature_rows.d.next = self.sample_rows.marks.val();
        self.curvature_rows.marks_in.next = self.to_curvature_rows.q.val();
        self.to_side_rows.d.next = self.curvature_rows.marks.val();
        self.side_rows.marks_in.next = self.to_side_rows.q.val();
        self.to_output.d.next = self.side_rows.marks.val();
        self.marks.next = self.to_output.q.val();
    }
}
