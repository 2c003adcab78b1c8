//! The second step: two candidates for each colour that a pixel lacks, and the evidence for choosing between them.
//!
//! The first missing colour is that of the neighbours in the row, and the second is the remaining one.

use rust_hdl::prelude::*;

use super::arithmetic::{Distance, Median, Sort};
use super::sharp::{SHARP_CLOCKS, Sharp};
use super::{MAX_BITS, MIN_BITS, WORD, Word};
use crate::isp::window::{Column, Delay, MarkDelay, Rows, Site, low_bits};
use crate::primitives::Parameter;
use crate::stream::Marks;

/// Room for a sample and its difference.
const PAIR: usize = MAX_BITS + WORD;
/// The clocks from the 3x3 window to the outputs: a [`Sort`] and a [`Median`].
const CLOCKS: usize = 5;

/// Looks at the 3x3 samples and differences around each pixel.
#[derive(LogicBlock, Default)]
pub struct RedBlue {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bayer: Signal<In, Bits<2>>,
    pub sample_in: Signal<In, Word>,
    /// Green minus the sample, biased by a sample's range.
    pub difference: Signal<In, Word>,
    pub marks_in: Signal<In, Marks>,
    pub sample: Signal<Out, Word>,
    /// The missing colours, if they have the same detail as the sample.
    pub sharp: [Signal<Out, Word>; 2],
    /// The missing colours, each from its own samples alone.
    pub plain: [Signal<Out, Word>; 2],
    /// How far the differences on opposite sides are apart, in two steps of an 8-bit sample.
    pub colour_change: Signal<Out, Word>,
    /// How far the samples on opposite sides are apart, in four such steps.
    pub detail: Signal<Out, Word>,
    pub marks: Signal<Out, Marks>,
    bits: Parameter<PAIR>,
    sample_bits: Parameter<WORD>,
    detail_shift: Parameter<WORD>,
    column: Column<PAIR, 3>,
    samples: [Signal<Local, Word>; 3],
    differences: [Signal<Local, Word>; 3],
    own_sample: Delay<Word>,
    own_difference: Delay<Word>,
    differences_down: Delay<Word>,
    sorted_down: Sort,
    change_down: Distance,
    to_rows: MarkDelay,
    /// Lanes: the sample; the lower and the higher of the samples above and below; the difference; and the sum of the
    /// differences above and below.
    rows: Rows<WORD, 3>,
    site: Site,
    on_green: Signal<Local, Bit>,
    sharpen: Sharp,
    sharp_out: [Delay<Word>; 2],
    sorted_across: Sort,
    /// What the medians need, beside `sorted_across`: the sorted columns of `rows`, and the site.
    lows: [Delay<Word>; 3],
    highs: [Delay<Word>; 3],
    was_green: Delay<Bit>,
    beside: Median,
    diagonal: Median,
    change_across: Distance,
    changed_down: Delay<Word>,
    change: Delay<Word>,
    low_sum: DFF<Word>,
    high_sum: DFF<Word>,
    spread: Delay<Word>,
    spread_bits: Parameter<WORD>,
    waiting: Delay<Word>,
    shown: MarkDelay,
}

impl RedBlue {
    pub fn new(bits: usize, max_width: usize) -> Self {
        let change = || Distance::new(bits + 1, bits - MIN_BITS + 1);
        Self {
            bits: Parameter::new(bits as u64),
            sample_bits: low_bits(bits),
            detail_shift: Parameter::new((bits - MIN_BITS + 2) as u64),
            column: Column::narrow(max_width, 2 * bits + 1),
            own_sample: Delay::new(2),
            own_difference: Delay::new(2),
            differences_down: Delay::new(2),
            change_down: change(),
            to_rows: MarkDelay::new(2),
            rows: Rows::narrow(&[bits, bits, bits, bits + 1, bits + 2], 1),
            sharpen: Sharp::new(bits),
            sharp_out: [CLOCKS - SHARP_CLOCKS; 2].map(Delay::new),
            lows: [2; 3].map(Delay::new),
            highs: [2; 3].map(Delay::new),
            was_green: Delay::new(2),
            change_across: change(),
            changed_down: Delay::new(2),
            change: Delay::new(CLOCKS - 2),
            spread: Delay::new(CLOCKS - 3),
            spread_bits: low_bits(bits + 1),
            waiting: Delay::new(CLOCKS),
            shown: MarkDelay::new(CLOCKS),
            ..Self::default()
        }
    }
}

impl Logic for RedBlue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low_sum, high_sum);
        clock!(self, clock, column, own_sample, own_difference, differences_down, sorted_down, change_down, to_rows);
        clock!(self, clock, rows, site, sharpen, sorted_across, was_green, beside, diagonal);
        clock!(self, clock, change_across, changed_down, change, spread, waiting, shown);
        self.column.reset.next = self.reset.val();
        self.column.pixels.data.next = (bit_cast::<PAIR, WORD>(self.difference.val()) << self.bits.val())
            | bit_cast::<PAIR, WORD>(self.sample_in.val());
        self.column.pixels.marks.next = self.marks_in.val();
        for row in 0..3 {
            self.samples[row].next = self.column.taps[row].val().get_bits::<WORD>(0) & self.sample_bits.val();
            self.differences[row].next = self.column.taps[row].val().get_bits::<WORD>(self.bits.val().index());
        }

        self.own_sample.d.next = self.samples[1].val();
        self.sorted_down.a.next = self.samples[0].val();
        self.sorted_down.b.next = self.samples[2].val();
        self.sorted_down.only_a.next = false;
        self.own_difference.d.next = self.differences[1].val();
        self.differences_down.d.next = self.differences[0].val() + self.differences[2].val();
        self.change_down.a.next = self.differences[0].val();
        self.change_down.b.next = self.differences[2].val();
        self.to_rows.reset.next = self.reset.val();
        self.to_rows.d.next = self.column.marks.val();

        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.to_rows.q.val();
        self.rows.lanes[0].next = self.own_sample.q.val();
        self.rows.lanes[1].next = self.sorted_down.low.val();
        self.rows.lanes[2].next = self.sorted_down.high.val();
        self.rows.lanes[3].next = self.own_difference.q.val();
        self.rows.lanes[4].next = self.differences_down.q.val();
        self.rows.riders_in[0].next = self.change_down.apart.val();
        self.site.bayer.next = self.bayer.val();
        self.site.marks.next = self.rows.marks.val();
        self.on_green.next = self.site.red_row.val() ^ self.site.red_column.val();

        self.sharpen.sample.next = self.rows.taps[1].val();
        for tap in 0..3 {
            self.sharpen.differences[tap].next = self.rows.taps[9 + tap].val();
            self.sharpen.differences_down[tap].next = self.rows.taps[12 + tap].val();
            self.lows[tap].clock.next = self.clock.val();
            self.highs[tap].clock.next = self.clock.val();
            self.lows[tap].d.next = self.rows.taps[3 + tap].val();
            self.highs[tap].d.next = self.rows.taps[6 + tap].val();
        }
        for missing in 0..2 {
            self.sharp_out[missing].clock.next = self.clock.val();
            self.sharp_out[missing].d.next = self.sharpen.missing[missing].val();
            self.sharp[missing].next = self.sharp_out[missing].q.val();
        }

        // A green pixel's second colour is above and below it, and the others have theirs on the diagonals.
        if self.on_green.val() {
            self.lows[0].d.next = self.rows.taps[4].val();
            self.highs[0].d.next = self.rows.taps[7].val();
        }
        self.was_green.d.next = self.on_green.val();
        self.sorted_across.a.next = self.rows.taps[0].val();
        self.sorted_across.b.next = self.rows.taps[2].val();
        self.sorted_across.only_a.next = false;
        self.beside.lows[0].next = self.sorted_across.low.val();
        self.beside.highs[0].next = self.sorted_across.high.val();
        self.beside.lows[1].next = self.lows[1].q.val();
        self.beside.highs[1].next = self.highs[1].q.val();
        self.beside.only_first.next = self.was_green.q.val();
        for side in 0..2 {
            self.diagonal.lows[side].next = self.lows[2 * side].q.val();
            self.diagonal.highs[side].next = self.highs[2 * side].q.val();
        }
        self.diagonal.only_first.next = self.was_green.q.val();
        self.plain[0].next = self.beside.middle.val();
        self.plain[1].next = self.diagonal.middle.val();

        self.change_across.a.next = self.rows.taps[9].val();
        self.change_across.b.next = self.rows.taps[11].val();
        self.changed_down.d.next = self.rows.riders[0].val();
        self.change.d.next = self.change_across.apart.val() + self.changed_down.q.val();
        self.colour_change.next = self.change.q.val();
        self.low_sum.d.next = self.sorted_across.low.val() + self.lows[1].q.val();
        self.high_sum.d.next = self.sorted_across.high.val() + self.highs[1].q.val();
        self.spread.d.next =
            ((self.high_sum.q.val() - self.low_sum.q.val()) & self.spread_bits.val()) >> self.detail_shift.val();
        self.detail.next = self.spread.q.val();

        self.waiting.d.next = self.rows.taps[1].val();
        self.sample.next = self.waiting.q.val();
        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.rows.marks.val();
        self.marks.next = self.shown.q.val();
    }
}
