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
    pub first_low: Signal<In, Bits<12>>,
    pub first_high: Signal<In, Bits<12>>,
    pub second_low: Signal<In, Bits<12>>,
    pub second_high: Signal<In, Bits<12>>,
    pub low: Signal<Out, Bits<12>>,
    pub high: Signal<Out, Bits<12>>,
    lowest: DFF<Bits<12>>,
    highest: DFF<Bits<12>>,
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

settings! {
    struct DefectsSettings {
        numbers: defect_margin;
    }
}

/// A sample that lies more than `DEFECT_MARGIN` outside the range of the eight around it at a distance of two, which have
/// its colour, moves to that range's edge. Two lines late.
#[derive(LogicBlock)]
pub struct Defects {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    settings: DefectsSettings,
    window: Window<12, 5>,
    /// Node n is fed by nodes 2n + 1 and 2n + 2, and the last four by the window.
    tree: [Cover; 7],
    centre: Delay<Bits<12>>,
    ceiling: Signal<Local, Bits<13>>,
    raised: Signal<Local, Bits<13>>,
    sample: DFF<Bits<12>>,
    marks: MarkDelay,
}

impl Defects {
    pub fn new(max_width: usize) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            bus: Signal::default(),
            load: Signal::default(),
            settings: DefectsSettings::default(),
            incoming: PixelsIn::default(),
            outgoing: PixelsOut::default(),
            window: Window::new(max_width),
            tree: Default::default(),
            centre: Delay::new(LEVELS),
            ceiling: Signal::default(),
            raised: Signal::default(),
            sample: DFF::default(),
            marks: MarkDelay::new(LEVELS + 1),
        }
    }
}

impl Logic for Defects {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sample);
        clock!(self, clock, settings, window, centre, marks);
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

        self.ceiling.next =
            bit_cast::<13, 12>(self.tree[0].high.val()) + bit_cast::<13, 12>(self.settings.defect_margin.val());
        self.raised.next =
            bit_cast::<13, 12>(self.centre.q.val()) + bit_cast::<13, 12>(self.settings.defect_margin.val());
        self.sample.d.next = self.centre.q.val();
        if bit_cast::<13, 12>(self.centre.q.val()) > self.ceiling.val() {
            self.sample.d.next = self.tree[0].high.val();
        } else if self.raised.val() < bit_cast::<13, 12>(self.tree[0].low.val()) {
            self.sample.d.next = self.tree[0].low.val();
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.window.marks.val();
        self.outgoing.data.next = self.sample.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
