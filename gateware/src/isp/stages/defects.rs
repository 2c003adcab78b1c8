//! Defective pixels.

use rust_hdl::prelude::*;

use crate::isp::settings::settings;
use crate::isp::window::{Delay, MarkDelay, Window};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// Levels in the tree that finds the neighbours' range.
const LEVELS: usize = 3;

/// The range that covers two ranges. One clock.
#[derive(LogicBlock, Default)]
struct Cover {
    pub clock: Signal<In, Clock>,
    pub first_low: Signal<In, Bits<9>>,
    pub first_high: Signal<In, Bits<9>>,
    pub second_low: Signal<In, Bits<9>>,
    pub second_high: Signal<In, Bits<9>>,
    pub low: Signal<Out, Bits<9>>,
    pub high: Signal<Out, Bits<9>>,
    lowest: DFF<Bits<9>>,
    highest: DFF<Bits<9>>,
}

impl Logic for Cover {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, lowest, highest);
        self.lowest.d.next = self.first_low.val();
        if self.second_low.val() < self.first_low.val() {
            self.lowest.d.next = self.second_low.val();
        }
        self.highest.d.next = self.second_high.val();
        if self.second_high.val() < self.first_high.val() {
            self.highest.d.next = self.first_high.val();
        }
        self.low.next = self.lowest.q.val();
        self.high.next = self.highest.q.val();
    }
}

/// The sum of two roots. One clock.
#[derive(LogicBlock, Default)]
struct Pair {
    pub clock: Signal<In, Clock>,
    pub first: Signal<In, Bits<9>>,
    pub second: Signal<In, Bits<9>>,
    pub sum: Signal<Out, Bits<13>>,
    result: DFF<Bits<13>>,
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        self.result.d.next = bit_cast::<13, 9>(self.first.val()) + bit_cast::<13, 9>(self.second.val());
        self.sum.next = self.result.q.val();
    }
}

/// How far the four roots next to the centre stand out of their own colour, two places to either side. A line or a
/// point of light reaches them, and a defect does not. As many clocks as the tree.
#[derive(LogicBlock, Default)]
struct Support {
    pub clock: Signal<In, Clock>,
    /// The window.
    pub taps: [Signal<In, Bits<9>>; 25],
    /// In two's complement.
    pub excursion: Signal<Out, Bits<12>>,
    /// Taps 1, 3, 5 and 9 are a knight's move from the centre, and 7 and 11 are next to it. Each is added to its opposite.
    pairs: [Pair; 6],
    adjacent: DFF<Bits<13>>,
    steep_flanks: DFF<Bits<13>>,
    flat_flanks: DFF<Bits<13>>,
    doubled: DFF<Bits<13>>,
}

impl Logic for Support {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, adjacent, steep_flanks, flat_flanks, doubled);
        for pair in 0..6 {
            self.pairs[pair].clock.next = self.clock.val();
            self.pairs[pair].first.next = self.taps[2 * pair + 1].val();
            self.pairs[pair].second.next = self.taps[23 - 2 * pair].val();
        }
        self.steep_flanks.d.next = self.pairs[0].sum.val() + self.pairs[1].sum.val();
        self.flat_flanks.d.next = self.pairs[2].sum.val() + self.pairs[4].sum.val();
        self.adjacent.d.next = self.pairs[3].sum.val() + self.pairs[5].sum.val();
        self.doubled.d.next = (self.adjacent.q.val() << 1) - self.steep_flanks.q.val() - self.flat_flanks.q.val();
        self.excursion.next = self.doubled.q.val().get_bits::<12>(1);
    }
}

settings! {
    struct DefectsSettings {
        numbers: defect_margin;
    }
}

/// A root that lies outside the range of the eight around it at a distance of two, which have its colour, moves to that
/// range's edge. It stays if it is out by no more than `DEFECT_MARGIN` and its [`Support`] on that side. Two lines late.
#[derive(LogicBlock, Default)]
pub struct Defects {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<9>,
    pub outgoing: PixelsOut<9>,
    settings: DefectsSettings,
    window: Window<9, 5>,
    /// Node n is fed by nodes 2n + 1 and 2n + 2, and the last four by the window.
    tree: [Cover; 7],
    centre: Delay<Bits<9>>,
    support: Support,
    is_high: DFF<Bit>,
    /// The root in the range that is nearest to the centre.
    usual: DFF<Bits<9>>,
    late_centre: DFF<Bits<9>>,
    late_excursion: DFF<Bits<12>>,
    rise: Signal<Local, Bits<12>>,
    backing: Signal<Local, Bits<12>>,
    excess: DFF<Bits<12>>,
    allowed: DFF<Bits<12>>,
    if_defective: DFF<Bits<9>>,
    if_sound: DFF<Bits<9>>,
    sample: DFF<Bits<9>>,
    marks: MarkDelay,
}

impl Defects {
    pub fn new(max_width: usize) -> Self {
        let (centre, marks) = (Delay::new(LEVELS), MarkDelay::new(LEVELS + 3));
        Self { window: Window::new(max_width), centre, marks, ..Self::default() }
    }
}

impl Logic for Defects {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_high, usual, late_centre, late_excursion, excess, allowed);
        dff_setup!(self, clock, if_defective, if_sound, sample);
        clock!(self, clock, settings, window, centre, support, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.window.reset.next = self.reset.val();
        self.window.pixels.data.next = self.incoming.data.val();
        self.window.pixels.marks.next = self.incoming.marks.val();
        self.centre.d.next = self.window.taps[12].val();
        for node in 0..7 {
            self.tree[node].clock.next = self.clock.val();
        }
        // Taps 0, 2, 4 and 10 pair up with those opposite them.
        for node in 0..3 {
            self.tree[node + 3].first_low.next = self.window.taps[2 * node].val();
            self.tree[node + 3].first_high.next = self.window.taps[2 * node].val();
            self.tree[node + 3].second_low.next = self.window.taps[24 - 2 * node].val();
            self.tree[node + 3].second_high.next = self.window.taps[24 - 2 * node].val();
            self.tree[node].first_low.next = self.tree[2 * node + 1].low.val();
            self.tree[node].first_high.next = self.tree[2 * node + 1].high.val();
            self.tree[node].second_low.next = self.tree[2 * node + 2].low.val();
            self.tree[node].second_high.next = self.tree[2 * node + 2].high.val();
        }
        self.tree[6].first_low.next = self.window.taps[10].val();
        self.tree[6].first_high.next = self.window.taps[10].val();
        self.tree[6].second_low.next = self.window.taps[14].val();
        self.tree[6].second_high.next = self.window.taps[14].val();

        for tap in 0..25 {
            self.support.taps[tap].next = self.window.taps[tap].val();
        }

        self.is_high.d.next = false;
        self.usual.d.next = self.centre.q.val();
        if self.centre.q.val() > self.tree[0].high.val() {
            self.is_high.d.next = true;
            self.usual.d.next = self.tree[0].high.val();
        } else if self.centre.q.val() < self.tree[0].low.val() {
            self.usual.d.next = self.tree[0].low.val();
        }
        self.late_centre.d.next = self.centre.q.val();
        self.late_excursion.d.next = self.support.excursion.val();

        // For a low centre, one's complements stand in for the negatives.
        self.rise.next = bit_cast::<12, 9>(self.late_centre.q.val()) - bit_cast::<12, 9>(self.usual.q.val());
        if self.is_high.q.val() {
            self.excess.d.next = self.rise.val();
            self.backing.next = self.late_excursion.q.val();
        } else {
            self.excess.d.next = !self.rise.val();
            self.backing.next = !self.late_excursion.q.val();
        }
        self.allowed.d.next = bit_cast::<12, 9>(self.settings.defect_margin.val());
        if !self.backing.val().get_bit(11) {
            self.allowed.d.next = bit_cast::<12, 9>(self.settings.defect_margin.val()) + self.backing.val();
        }
        self.if_defective.d.next = self.usual.q.val();
        self.if_sound.d.next = self.late_centre.q.val();

        self.sample.d.next = self.if_sound.q.val();
        if self.excess.q.val() > self.allowed.q.val() {
            self.sample.d.next = self.if_defective.q.val();
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.window.marks.val();
        self.outgoing.data.next = self.sample.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
