//! A pixel's neighbourhood, from a stream.
//!
//! These blocks learn the picture's size from its marks, from 1x1 up. Beyond an edge the picture is mirrored about its
//! outermost pixel, so that place -1 shows place 1. That keeps a mosaic's pattern, and the output is full size.

mod column;
mod delay;
mod rows;
mod scan;
mod site;

use rust_hdl::prelude::*;

pub use column::Column;
pub use delay::{Delay, MarkDelay};
pub use rows::Rows;
pub use site::Site;

use crate::primitives::Parameter;
use crate::stream::{LINE_GAP, Marks, PixelsIn};

/// The longest line that a block can be built for.
pub const MAX_WIDTH: usize = 2048;

/// The `SIZE` by `SIZE` pixels around each pixel: a [`Column`] that feeds [`Rows`].
#[derive(LogicBlock, Default)]
pub struct Window<const BITS: usize, const SIZE: usize> {
    /// The pixels' clock.
    pub clock: Signal<In, Clock>,
    /// Forget the frame in progress.
    pub reset: Signal<In, Bit>,
    /// The picture.
    pub pixels: PixelsIn<BITS>,
    /// The neighbourhood in reading order, from registers.
    pub taps: Vec<Signal<Out, Bits<BITS>>>,
    /// The marks of the pixel in the middle.
    pub marks: Signal<Out, Marks>,
    column: Column<BITS, SIZE>,
    rows: Rows<BITS, SIZE>,
}

impl<const BITS: usize, const SIZE: usize> Window<BITS, SIZE> {
    /// A window for lines of at most this many pixels.
    pub fn new(max_width: usize) -> Self {
        Self::tapered(max_width, BITS)
    }

    /// The same with only the lowest `upper_bits` bits in the lines above the middle, which saves block RAM.
    pub fn tapered(max_width: usize, upper_bits: usize) -> Self {
        let column = Column::tapered(max_width, upper_bits);
        Self { taps: several(SIZE * SIZE), column, rows: Rows::new(SIZE), ..Self::default() }
    }
}

impl<const BITS: usize, const SIZE: usize> Logic for Window<BITS, SIZE> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, column, rows);
        self.column.reset.next = self.reset.val();
        self.column.pixels.data.next = self.pixels.data.val();
        self.column.pixels.marks.next = self.pixels.marks.val();
        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.column.marks.val();
        for row in 0..SIZE {
            self.rows.lanes[row].next = self.column.taps[row].val();
        }
        for tap in 0..(SIZE * SIZE) {
            self.taps[tap].next = self.rows.taps[tap].val();
        }
        self.marks.next = self.rows.marks.val();
    }
}

/// A mask of the lowest `bits` bits. Synthesis drops the logic of the others.
pub(super) fn low_bits<const BITS: usize>(bits: usize) -> Parameter<BITS> {
    Parameter::new(u64::MAX >> (u64::BITS as usize - bits))
}

/// This many signals or registers.
pub(super) fn several<T: Default>(count: usize) -> Vec<T> {
    (0..count).map(|_| T::default()).collect()
}

/// The places on each side of a window's middle.
const fn radius(size: usize) -> usize {
    assert!(size % 2 == 1 && size > 1 && size / 2 < PLACES, "a window has an odd size, from 3 to 15");
    size / 2
}

/// Bits that hold one flag for each place from a window's middle to its edge. A line's end must fit in the gap.
const PLACES: usize = LINE_GAP;
