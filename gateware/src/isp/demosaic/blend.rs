//! The choice between two directions.

use rust_hdl::prelude::*;

use super::Word;
use crate::isp::window::Delay;

/// The clocks from a [`Blend`]'s inputs to its outputs.
pub const BLEND_CLOCKS: usize = 6;
/// Those that pass before the estimates are needed.
const DECIDING_CLOCKS: usize = 3;

/// Mixes two estimates in quarters. One that is smoother by more than 1.25 gets three, and by more than 2.5 all four.
#[derive(LogicBlock, Default)]
pub struct Blend {
    pub clock: Signal<In, Clock>,
    pub estimates: [Signal<In, Word>; 2],
    pub roughnesses: [Signal<In, Word>; 2],
    pub estimate: Signal<Out, Word>,
    /// The mean of the two.
    pub roughness: Signal<Out, Word>,
    held: [DFF<Word>; 2],
    five_quarters: [DFF<Word>; 2],
    smoother: [DFF<Bit>; 2],
    much_smoother: [DFF<Bit>; 2],
    waiting: [Delay<Word>; 2],
    /// Whether each share, a half and two quarters, comes from the first estimate.
    from_first: [DFF<Bit>; 3],
    shares: [DFF<Word>; 3],
    half: DFF<Word>,
    quarters: DFF<Word>,
    mixed: DFF<Word>,
    total: Delay<Word>,
}

impl Blend {
    pub fn new() -> Self {
        Self { waiting: [DECIDING_CLOCKS; 2].map(Delay::new), total: Delay::new(BLEND_CLOCKS), ..Self::default() }
    }
}

impl Logic for Blend {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, half, quarters, mixed);
        clock!(self, clock, total);
        for side in 0..2 {
            self.held[side].clock.next = self.clock.val();
            self.five_quarters[side].clock.next = self.clock.val();
            self.smoother[side].clock.next = self.clock.val();
            self.much_smoother[side].clock.next = self.clock.val();
            self.waiting[side].clock.next = self.clock.val();
            self.held[side].d.next = self.roughnesses[side].val();
            self.five_quarters[side].d.next = self.roughnesses[side].val() + (self.roughnesses[side].val() >> 2);
            self.smoother[side].d.next = self.five_quarters[side].q.val() < self.held[1 - side].q.val();
            self.much_smoother[side].d.next = (self.five_quarters[side].q.val() << 1) < self.held[1 - side].q.val();
            self.waiting[side].d.next = self.estimates[side].val();
        }
        self.from_first[0].d.next = !self.smoother[1].q.val();
        self.from_first[1].d.next = self.much_smoother[0].q.val();
        self.from_first[2].d.next =
            self.smoother[0].q.val() | (self.smoother[1].q.val() & !self.much_smoother[1].q.val());
        for share in 0..3 {
            self.from_first[share].clock.next = self.clock.val();
            self.shares[share].clock.next = self.clock.val();
            self.shares[share].d.next = self.waiting[1].q.val();
            if self.from_first[share].q.val() {
                self.shares[share].d.next = self.waiting[0].q.val();
            }
        }
        self.half.d.next = self.shares[0].q.val();
        self.quarters.d.next = self.shares[1].q.val() + self.shares[2].q.val();
        self.mixed.d.next = self.half.q.val() + (self.quarters.q.val() >> 1);
        self.estimate.next = self.mixed.q.val() >> 1;
        self.total.d.next = self.roughnesses[0].val() + self.roughnesses[1].val();
        self.roughness.next = self.total.q.val() >> 1;
    }
}
