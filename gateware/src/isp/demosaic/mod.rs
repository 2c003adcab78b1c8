//! Adaptive demosaicing with only shifts, adds and compares. `docs/demosaic.md` explains the maths.
//!
//! Every register holds an unsigned [`Word`], of which synthesis keeps only the bits that can be set. A value that may
//! be negative carries a bias. There is one add or compare between two registers, and the arithmetic runs freely while
//! the marks wait beside it. A name in rust-hdl may hold only one index, so blocks that stand in arrays have no arrays
//! for ports.

mod arithmetic;
mod blend;
mod fallback;
mod green;
mod horizontal;
mod red_blue;
mod sharp;
mod vertical;

use rust_hdl::prelude::*;

use self::fallback::Fallback;
use self::green::Green;
use self::red_blue::RedBlue;
use super::window::{MarkDelay, Site};
use crate::stream::{Marks, PixelsIn};

/// The most bits in a sample.
const MAX_BITS: usize = 12;
/// The fewest, and the scale of the fallback's thresholds.
const MIN_BITS: usize = 8;
const WORD: usize = MAX_BITS + 4;
/// Room for any intermediate value.
type Word = Bits<WORD>;

/// Makes red, green and blue from a Bayer mosaic, one pixel a clock.
///
/// It keeps twelve lines. The output is full size and six lines late; [`Column`](super::window::Column) says how a
/// frame ends.
#[derive(LogicBlock, Default)]
pub struct Demosaic<const BITS: usize> {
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
    greening: Green,
    red_blue: RedBlue,
    fallback: Fallback,
    site: Site,
    /// Red in a row that has red, and otherwise blue.
    row_colour: Signal<Local, Word>,
    reds: DFF<Word>,
    greens: DFF<Word>,
    blues: DFF<Word>,
    shown: MarkDelay,
}

impl<const BITS: usize> Demosaic<BITS> {
    /// A core for lines of at most this many pixels.
    pub fn new(max_width: usize) -> Self {
        assert!((MIN_BITS..=MAX_BITS).contains(&BITS));
        Self {
            greening: Green::new(BITS, max_width),
            red_blue: RedBlue::new(BITS, max_width),
            fallback: Fallback::new(),
            ..Self::default()
        }
    }
}

impl<const BITS: usize> Logic for Demosaic<BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, reds, greens, blues);
        clock!(self, clock, greening, red_blue, fallback, site, shown);
        self.greening.reset.next = self.reset.val();
        self.greening.bayer.next = self.bayer.val();
        self.greening.raw.data.next = bit_cast::<WORD, BITS>(self.raw.data.val());
        self.greening.raw.marks.next = self.raw.marks.val();

        self.red_blue.reset.next = self.reset.val();
        self.red_blue.bayer.next = self.bayer.val();
        self.red_blue.sample_in.next = self.greening.sample.val();
        self.red_blue.difference.next = self.greening.difference.val();
        self.red_blue.marks_in.next = self.greening.marks.val();

        self.fallback.reset.next = self.reset.val();
        self.fallback.sample_in.next = self.red_blue.sample.val();
        for missing in 0..2 {
            self.fallback.sharp[missing].next = self.red_blue.sharp[missing].val();
            self.fallback.plain[missing].next = self.red_blue.plain[missing].val();
        }
        self.fallback.colour_change.next = self.red_blue.colour_change.val();
        self.fallback.detail.next = self.red_blue.detail.val();
        self.fallback.marks_in.next = self.red_blue.marks.val();

        self.site.marks.next = self.fallback.marks.val();
        self.site.bayer.next = self.bayer.val();
        if self.site.red_row.val() ^ self.site.red_column.val() {
            self.greens.d.next = self.fallback.sample.val();
            self.row_colour.next = self.fallback.missing[0].val();
        } else {
            self.greens.d.next = self.fallback.missing[0].val();
            self.row_colour.next = self.fallback.sample.val();
        }
        if self.site.red_row.val() {
            self.reds.d.next = self.row_colour.val();
            self.blues.d.next = self.fallback.missing[1].val();
        } else {
            self.reds.d.next = self.fallback.missing[1].val();
            self.blues.d.next = self.row_colour.val();
        }

        self.shown.reset.next = self.reset.val();
        self.shown.d.next = self.fallback.marks.val();
        self.red.next = self.reds.q.val().get_bits::<BITS>(0);
        self.green.next = self.greens.q.val().get_bits::<BITS>(0);
        self.blue.next = self.blues.q.val().get_bits::<BITS>(0);
        self.marks.next = self.shown.q.val();
    }
}
