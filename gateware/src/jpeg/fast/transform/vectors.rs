//! Between one value in each clock and eight at once.

use rust_hdl::prelude::*;

use super::dct::INPUT_BITS;
use crate::isp::window::Delay;

/// Collects eight values for the DCT.
#[derive(LogicBlock, Default)]
pub struct Gather {
    pub clock: Signal<In, Clock>,
    pub value: Signal<In, Bits<INPUT_BITS>>,
    /// Keep the eight values that end with the previous clock's.
    pub keep: Signal<In, Bit>,
    /// Show those kept in the next clock.
    pub offer: Signal<In, Bit>,
    /// Zero unless offered, so that several can be joined by an OR.
    pub vector: [Signal<Out, Bits<INPUT_BITS>>; 8],
    passing: [Delay<Bits<INPUT_BITS>>; 8],
    kept: [DFF<Bits<INPUT_BITS>>; 8],
    offered: [DFF<Bits<INPUT_BITS>>; 8],
}

impl Gather {
    /// For values that are this many clocks apart.
    pub fn new(spacing: usize) -> Self {
        Self {
            passing: std::array::from_fn(|place| Delay::new(if place == 7 { 1 } else { spacing })),
            ..Self::default()
        }
    }
}

impl Logic for Gather {
    #[hdl_gen]
    fn update(&mut self) {
        self.passing[7].d.next = self.value.val();
        for place in 0..7 {
            self.passing[place].d.next = self.passing[place + 1].q.val();
        }
        for place in 0..8 {
            self.passing[place].clock.next = self.clock.val();
            self.kept[place].clock.next = self.clock.val();
            self.offered[place].clock.next = self.clock.val();
            self.kept[place].d.next = self.kept[place].q.val();
            if self.keep.val() {
                self.kept[place].d.next = self.passing[place].q.val();
            }
            self.offered[place].d.next = 0.into();
            if self.offer.val() {
                self.offered[place].d.next = self.kept[place].q.val();
            }
            self.vector[place].next = self.offered[place].q.val();
        }
    }
}

/// From a [`Scatter`]'s `keep` to its first value.
pub const SCATTER_CLOCKS: usize = 3;

/// Hands out the DCT's eight results in turn.
#[derive(LogicBlock, Default)]
pub struct Scatter<const BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub vector: [Signal<In, Bits<BITS>>; 8],
    /// Take the vector. High in every eighth clock.
    pub keep: Signal<In, Bit>,
    pub value: Signal<Out, Bits<BITS>>,
    kept: [DFF<Bits<BITS>>; 8],
    /// Has one bit set, for the value whose turn it is.
    turn: DFF<Bits<8>>,
    /// Zero but for that one.
    offered: [DFF<Bits<BITS>>; 8],
    merged: DFF<Bits<BITS>>,
}

impl<const BITS: usize> Logic for Scatter<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, turn, merged);
        self.turn.d.next = self.turn.q.val() << 1;
        if self.keep.val() {
            self.turn.d.next = (self.turn.q.val() << 1) | 1;
        }
        for place in 0..8 {
            self.kept[place].clock.next = self.clock.val();
            self.offered[place].clock.next = self.clock.val();
            self.kept[place].d.next = self.kept[place].q.val();
            if self.keep.val() {
                self.kept[place].d.next = self.vector[place].val();
            }
            self.offered[place].d.next = 0.into();
            if self.turn.q.val().get_bit(place) {
                self.offered[place].d.next = self.kept[place].q.val();
            }
        }
        self.merged.d.next = self.offered[0].q.val()
            | self.offered[1].q.val()
            | self.offered[2].q.val()
            | self.offered[3].q.val()
            | self.offered[4].q.val()
            | self.offered[5].q.val()
            | self.offered[6].q.val()
            | self.offered[7].q.val();
        self.value.next = self.merged.q.val();
    }
}
