//! The missing colours as green minus the nearest differences.

use rust_hdl::prelude::*;

use super::arithmetic::bit;
use super::{WORD, Word};
use crate::isp::window::low_bits;
use crate::primitives::Parameter;

/// The clocks from a [`Sharp`]'s inputs to its outputs.
pub const SHARP_CLOCKS: usize = 4;

/// Green pixels have no difference, so the same sums serve every site: whatever does not apply adds nothing.
#[derive(LogicBlock, Default)]
pub struct Sharp {
    pub clock: Signal<In, Clock>,
    pub sample: Signal<In, Word>,
    /// The differences to the left, here and to the right, each biased by a sample's range.
    pub differences: [Signal<In, Word>; 3],
    /// The sums of those above and below them.
    pub differences_down: [Signal<In, Word>; 3],
    pub missing: [Signal<Out, Word>; 2],
    bias: Parameter<WORD>,
    sample_bits: Parameter<WORD>,
    excess_bits: Parameter<WORD>,
    sign: Parameter<WORD>,
    green: DFF<Word>,
    /// Green with the bias of each of `means`.
    greens: [DFF<Word>; 2],
    beside: DFF<Word>,
    corners: DFF<Word>,
    down: DFF<Word>,
    /// Twice the difference to take from green.
    means: [DFF<Word>; 2],
    unclipped: [DFF<Word>; 2],
    clipped: [DFF<Word>; 2],
}

impl Sharp {
    pub fn new(bits: usize) -> Self {
        Self {
            bias: bit(bits),
            sample_bits: low_bits(bits),
            excess_bits: Parameter::new(0b11 << bits),
            sign: bit(bits + 2),
            ..Self::default()
        }
    }
}

impl Logic for Sharp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, green, beside, corners, down);
        self.green.d.next = self.sample.val() + self.differences[1].val();
        self.beside.d.next = self.differences[0].val() + self.differences[2].val();
        self.corners.d.next = self.differences_down[0].val() + self.differences_down[2].val();
        self.down.d.next = self.differences_down[1].val();

        self.greens[0].d.next = self.green.q.val();
        self.greens[1].d.next = self.green.q.val() + self.bias.val();
        self.means[0].d.next = self.beside.q.val();
        self.means[1].d.next = (self.corners.q.val() >> 1) + self.down.q.val() + 1;

        for colour in 0..2 {
            self.greens[colour].clock.next = self.clock.val();
            self.means[colour].clock.next = self.clock.val();
            self.unclipped[colour].clock.next = self.clock.val();
            self.clipped[colour].clock.next = self.clock.val();
            self.unclipped[colour].d.next = self.greens[colour].q.val() - (self.means[colour].q.val() >> 1);
            if (self.unclipped[colour].q.val() & self.sign.val()).any() {
                self.clipped[colour].d.next = 0.into();
            } else if (self.unclipped[colour].q.val() & self.excess_bits.val()).any() {
                self.clipped[colour].d.next = self.sample_bits.val();
            } else {
                self.clipped[colour].d.next = self.unclipped[colour].q.val() & self.sample_bits.val();
            }
            self.missing[colour].next = self.clipped[colour].q.val();
        }
    }
}
