//! Bilinear demosaicing, for small FPGAs.

use rust_hdl::prelude::*;

use super::window::{Column, MarkDelay, Rows, Site};
use crate::primitives::Parameter;
use crate::stream::{Marks, PixelsIn};

/// Room for the sum of two samples.
const SUM: usize = 13;

/// Gives each pixel the colours it lacks from its nearest neighbours that have them, one pixel a clock.
///
/// The mean of four is a mean of two means. Those round down and it rounds up, so nothing is biased by more than a
/// quarter step. The output is full size and one line late; [`Column`] says how a frame ends.
#[derive(LogicBlock, Default)]
pub struct DemosaicSmall<const BITS: usize> {
    /// The pixels' clock.
    pub clock: Signal<In, Clock>,
    /// Forget the frame in progress.
    pub reset: Signal<In, Bit>,
    /// The code of a [`Bayer`](camgate_abi::names::Bayer) order, steady from a frame's start until its end comes out.
    pub bayer: Signal<In, Bits<2>>,
    /// The mosaic.
    pub raw: PixelsIn<BITS>,
    /// The pixel's red.
    pub red: Signal<Out, Bits<BITS>>,
    /// Its green.
    pub green: Signal<Out, Bits<BITS>>,
    /// Its blue.
    pub blue: Signal<Out, Bits<BITS>>,
    /// Its marks.
    pub marks: Signal<Out, Marks>,
    column: Column<BITS, 3>,
    /// The samples, and the means of those above and below them.
    rows: Rows<BITS, 3>,
    site: Site,
    vertical: Mean<BITS>,
    horizontal: Mean<BITS>,
    diagonal: Mean<BITS>,
    beside: Mean<BITS>,
    on_green: Signal<Local, Bit>,
    /// Red in a row that has red, and otherwise blue.
    row_colour: Signal<Local, Bits<BITS>>,
    other_colour: Signal<Local, Bits<BITS>>,
    reds: DFF<Bits<BITS>>,
    greens: DFF<Bits<BITS>>,
    blues: DFF<Bits<BITS>>,
    shown: MarkDelay,
}

impl<const BITS: usize> DemosaicSmall<BITS> {
    /// A core for lines of at most this many pixels.
    pub fn new(max_width: usize) -> Self {
        assert!(BITS < SUM);
        Self {
            column: Column::compact(max_width),
            rows: Rows::new(2),
            diagonal: Mean::rounding_up(),
            beside: Mean::rounding_up(),
            ..Self::default()
        }
    }
}

impl<const BITS: usize> Logic for DemosaicSmall<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, reds, greens, blues);
        clock!(self, clock, column, rows, site, shown);
        self.column.reset.next = self.reset.val();
        self.column.pixels.data.next = self.raw.data.val();
        self.column.pixels.marks.next = self.raw.marks.val();
        self.vertical.a.next = self.column.taps[0].val();
        self.vertical.b.next = self.column.taps[2].val();

        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.column.marks.val();
        self.rows.lanes[0].next = self.column.taps[1].val();
        self.rows.lanes[1].next = self.vertical.mean.val();
        self.horizontal.a.next = self.rows.taps[0].val();
        self.horizontal.b.next = self.rows.taps[2].val();
        self.diagonal.a.next = self.rows.taps[3].val();
        self.diagonal.b.next = self.rows.taps[5].val();
        self.beside.a.next = self.horizontal.mean.val();
        self.beside.b.next = self.rows.taps[4].val();

        self.site.marks.next = self.rows.marks.val();
        self.site.bayer.next = self.bayer.val();
        self.on_green.next = self.site.red_row.val() ^ self.site.red_column.val();
        if self.on_green.val() {
            self.greens.d.next = self.rows.taps[1].val();
            self.row_colour.next = self.horizontal.mean.val();
            self.other_colour.next = self.rows.taps[4].val();
        } else {
            self.greens.d.next = self.beside.mean.val();
            self.row_colour.next = self.rows.taps[1].val();
            self.other_colour.next = self.diagonal.mean.val();
        }
        if self.site.red_row.val() {
            self.reds.d.next = self.row_colour.val();
            self.blues.d.next = self.other_colour.val();
        } else {
            self.reds.d.next = self.other_colour.val();
            self.blues.d.next = self.row_colour.val();
        }

        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.rows.marks.val();
        self.red.next = self.reds.q.val();
        self.green.next = self.greens.q.val();
        self.blue.next = self.blues.q.val();
        self.marks.next = self.shown.q.val();
    }
}

/// The mean of two samples, rounded down by default.
#[derive(LogicBlock, Default)]
struct Mean<const BITS: usize> {
    pub a: Signal<In, Bits<BITS>>,
    pub b: Signal<In, Bits<BITS>>,
    pub mean: Signal<Out, Bits<BITS>>,
    carry: Parameter<SUM>,
    sum: Signal<Local, Bits<SUM>>,
}

impl<const BITS: usize> Mean<BITS> {
    fn rounding_up() -> Self {
        Self { carry: Parameter::new(1), ..Self::default() }
    }
}

impl<const BITS: usize> Logic for Mean<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = bit_cast::<SUM, BITS>(self.a.val()) + bit_cast::<SUM, BITS>(self.b.val()) + self.carry.val();
        self.mean.next = self.sum.val().get_bits::<BITS>(1);
    }
}
