//! Green minus the pixel's own colour, as seen up and down its column.

use rust_hdl::prelude::*;

use super::arithmetic::{Curvature, Distance, Smooth, bit};
use super::blend::{BLEND_CLOCKS, Blend};
use super::{WORD, Word};
use crate::isp::window::{Delay, MarkDelay, Rows, low_bits};
use crate::primitives::Parameter;
use crate::stream::Marks;

/// The samples along a direction that its estimate and roughness depend on.
pub const REACH: usize = 11;

/// Estimates from above and from below, blended. Its outputs are level with [`Horizontal`](super::horizontal)'s.
#[derive(LogicBlock, Default)]
pub struct Vertical {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The column, from the top down.
    pub samples: [Signal<In, Word>; REACH],
    pub marks_in: Signal<In, Marks>,
    /// In half steps, biased by a sample's range.
    pub estimate: Signal<Out, Word>,
    pub roughness: Signal<Out, Word>,
    bias: Parameter<WORD>,
    estimate_bits: Parameter<WORD>,
    /// For the rows from 4 above to 4 below.
    curvatures: Vec<Curvature>,
    /// For the rows from 2 above to 2 below.
    gradients: Vec<Distance>,
    /// For the rows 2 above and 2 below.
    far: [Smooth; 2],
    /// For the rows just above and below.
    near: [Smooth; 2],
    estimates: [Delay<Word>; 2],
    own_gradient: DFF<Word>,
    outer_gradients: [DFF<Word>; 2],
    along: [DFF<Word>; 2],
    to_rows: MarkDelay,
    rows: Rows<WORD, 3>,
    across: [Smooth; 2],
    estimates_across: [Delay<Word>; 2],
    blend: Blend,
    to_lag: MarkDelay,
    /// Waits for the four further pixels that the horizontal estimate needs.
    lag: Rows<WORD, 9>,
}

impl Vertical {
    pub fn new(bits: usize) -> Self {
        Self {
            bias: bit(bits + 1),
            estimate_bits: low_bits(bits + 2),
            curvatures: (0..9).map(|_| Curvature::new(bits)).collect(),
            gradients: (0..5).map(|_| Distance::new(bits + 2, 2)).collect(),
            estimates: [2; 2].map(Delay::new),
            to_rows: MarkDelay::new(6),
            rows: Rows::narrow(&[bits + 2; 2], 2),
            estimates_across: [2; 2].map(Delay::new),
            blend: Blend::new(),
            to_lag: MarkDelay::new(2 + BLEND_CLOCKS),
            lag: Rows::narrow(&[], 2),
            ..Self::default()
        }
    }
}

impl Logic for Vertical {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, own_gradient);
        clock!(self, clock, to_rows, rows, blend, to_lag, lag);
        for row in 0..9 {
            self.curvatures[row].clock.next = self.clock.val();
            self.curvatures[row].first.next = self.samples[row].val();
            self.curvatures[row].middle.next = self.samples[row + 1].val();
            self.curvatures[row].last.next = self.samples[row + 2].val();
        }
        for row in 0..5 {
            self.gradients[row].clock.next = self.clock.val();
            self.gradients[row].a.next = self.curvatures[row].sum.val();
            self.gradients[row].b.next = self.curvatures[row + 4].sum.val();
        }
        self.own_gradient.d.next = self.gradients[2].apart.val();

        for side in 0..2 {
            self.far[side].clock.next = self.clock.val();
            self.near[side].clock.next = self.clock.val();
            self.far[side].first.next = self.curvatures[4 * side].sum.val();
            self.far[side].middle.next = self.curvatures[4 * side + 2].sum.val();
            self.far[side].last.next = self.curvatures[4 * side + 4].sum.val();
            self.near[side].first.next = self.curvatures[1 + 2 * side].sum.val();
            self.near[side].middle.next = self.curvatures[3 + 2 * side].sum.val();
            self.near[side].last.next = self.curvatures[5 + 2 * side].sum.val();
            self.estimates[side].clock.next = self.clock.val();
            self.estimates[side].d.next = (((self.far[side].sum.val() >> 3) | self.bias.val())
                - (self.near[side].sum.val() >> 3))
                & self.estimate_bits.val();
            self.rows.riders_in[side].next = self.estimates[side].q.val();

            self.outer_gradients[side].clock.next = self.clock.val();
            self.outer_gradients[side].d.next =
                self.gradients[3 * side].apart.val() + self.gradients[3 * side + 1].apart.val();
            self.along[side].clock.next = self.clock.val();
            self.along[side].d.next = self.outer_gradients[side].q.val() + self.own_gradient.q.val();
            self.rows.lanes[side].next = self.along[side].q.val();

            self.across[side].clock.next = self.clock.val();
            self.across[side].first.next = self.rows.taps[3 * side].val();
            self.across[side].middle.next = self.rows.taps[3 * side + 1].val();
            self.across[side].last.next = self.rows.taps[3 * side + 2].val();
            self.estimates_across[side].clock.next = self.clock.val();
            self.estimates_across[side].d.next = self.rows.riders[side].val();
            self.blend.estimates[side].next = self.estimates_across[side].q.val();
            self.blend.roughnesses[side].next = self.across[side].sum.val() >> 2;
        }
        self.lag.riders_in[0].next = self.blend.estimate.val();
        self.lag.riders_in[1].next = self.blend.roughness.val();
        self.estimate.next = self.lag.riders[0].val();
        self.roughness.next = self.lag.riders[1].val();

        self.to_rows.reset.next = self.reset.val();
        self.rows.reset.next = self.reset.val();
        self.to_lag.reset.next = self.reset.val();
        self.lag.reset.next = self.reset.val();
        self.to_rows.d.next = self.marks_in.val();
        self.rows.marks_in.next = self.to_rows.q.val();
        self.to_lag.d.next = self.rows.marks.val();
        self.lag.marks_in.next = self.to_lag.q.val();
    }
}
