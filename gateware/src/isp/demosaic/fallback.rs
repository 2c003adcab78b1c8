//! The third step: the choice between the sharp and the plain colours.
//!
//! The sharp ones assume that the three colours share their detail. At the edge of a saturated colour they do not, and
//! there the colour differences change by much more than the quieter of the row's two colours does.

use rust_hdl::prelude::*;

use super::arithmetic::{Smooth, Sort};
use super::{MIN_BITS, WORD, Word};
use crate::isp::window::{Delay, MarkDelay, Rows};
use crate::primitives::Named;
use crate::stream::Marks;

/// The clocks from the window to the verdict.
const DECIDING_CLOCKS: usize = 6;
/// Bits in the sum of eight colour changes.
const EXCESS_BITS: usize = MIN_BITS + 4;
/// The sample, the two sharp colours and the two plain ones.
const RIDERS: usize = 5;

/// Weighs the evidence of seven pixels of the row. The ports are described at [`RedBlue`](super::colours::RedBlue).
#[derive(LogicBlock, Default)]
pub struct Fallback {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub sample_in: Signal<In, Word>,
    pub sharp: [Signal<In, Word>; 2],
    pub plain: [Signal<In, Word>; 2],
    pub colour_change: Signal<In, Word>,
    pub detail: Signal<In, Word>,
    pub marks_in: Signal<In, Marks>,
    pub sample: Signal<Out, Word>,
    pub missing: [Signal<Out, Word>; 2],
    pub marks: Signal<Out, Marks>,
    /// From this excess of colour change over detail, in sixteens, half of the result is plain.
    half_plain: Named<8, 1>,
    /// From this one, all of it is.
    all_plain: Named<8, 3>,
    /// The colour change, then the detail. `even` and `odd` sum them at those distances from the pixel.
    rows: Rows<WORD, 7>,
    even: [Smooth; 2],
    odd_pairs: [DFF<Word>; 4],
    odd: [DFF<Word>; 2],
    change: Delay<Word>,
    quieter: Sort,
    excess: DFF<Word>,
    sign: Named<WORD, { 1 << EXCESS_BITS }>,
    positive: Signal<Local, Bit>,
    /// Whether each half of the result is plain.
    is_plain: [DFF<Bit>; 2],
    waiting: [Delay<Word>; RIDERS],
    halves: [DFF<Word>; 4],
    sums: [DFF<Word>; 2],
    shown: MarkDelay,
}

impl Fallback {
    pub fn new() -> Self {
        Self {
            rows: Rows::narrow(&[MIN_BITS + 1, MIN_BITS - 1], RIDERS),
            change: Delay::new(2),
            waiting: [2, 0, 0, 0, 0].map(|more| Delay::new(DECIDING_CLOCKS + more)),
            shown: MarkDelay::new(DECIDING_CLOCKS + 2),
            ..Self::default()
        }
    }
}

impl Logic for Fallback {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, excess);
        clock!(self, clock, rows, change, quieter, shown);
        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.marks_in.val();
        self.rows.lanes[0].next = self.colour_change.val();
        self.rows.lanes[1].next = self.detail.val();
        self.rows.riders_in[0].next = self.sample_in.val();
        for colour in 0..2 {
            self.rows.riders_in[1 + colour].next = self.sharp[colour].val();
            self.rows.riders_in[3 + colour].next = self.plain[colour].val();
        }
        for rider in 0..RIDERS {
            self.waiting[rider].clock.next = self.clock.val();
            self.waiting[rider].d.next = self.rows.riders[rider].val();
        }

        for lane in 0..2 {
            self.even[lane].clock.next = self.clock.val();
            self.even[lane].first.next = self.rows.taps[7 * lane + 1].val();
            self.even[lane].middle.next = self.rows.taps[7 * lane + 3].val();
            self.even[lane].last.next = self.rows.taps[7 * lane + 5].val();
            for side in 0..2 {
                self.odd_pairs[2 * lane + side].clock.next = self.clock.val();
                self.odd_pairs[2 * lane + side].d.next =
                    self.rows.taps[7 * lane + 4 * side].val() + self.rows.taps[7 * lane + 4 * side + 2].val();
            }
            self.odd[lane].clock.next = self.clock.val();
            self.odd[lane].d.next = self.odd_pairs[2 * lane].q.val() + self.odd_pairs[2 * lane + 1].q.val();
        }
        self.change.d.next = self.even[0].sum.val() + self.odd[0].q.val();
        self.quieter.a.next = self.even[1].sum.val();
        self.quieter.b.next = self.odd[1].q.val();
        self.quieter.only_a.next = false;
        self.excess.d.next = self.change.q.val() - self.quieter.low.val();
        self.positive.next = !(self.excess.q.val() & self.sign.val()).any();
        self.is_plain[0].d.next = self.positive.val() & (self.excess.q.val().get_bits::<8>(4) >= self.half_plain.val());
        self.is_plain[1].d.next = self.positive.val() & (self.excess.q.val().get_bits::<8>(4) >= self.all_plain.val());

        for half in 0..2 {
            self.is_plain[half].clock.next = self.clock.val();
            for colour in 0..2 {
                self.halves[2 * colour + half].clock.next = self.clock.val();
                self.halves[2 * colour + half].d.next = self.waiting[1 + colour].q.val();
                if self.is_plain[half].q.val() {
                    self.halves[2 * colour + half].d.next = self.waiting[3 + colour].q.val();
                }
            }
        }
        for colour in 0..2 {
            self.sums[colour].clock.next = self.clock.val();
            self.sums[colour].d.next = self.halves[2 * colour].q.val() + self.halves[2 * colour + 1].q.val() + 1;
            self.missing[colour].next = self.sums[colour].q.val() >> 1;
        }
        self.sample.next = self.waiting[0].q.val();
        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.rows.marks.val();
        self.marks.next = self.shown.q.val();
    }
}
