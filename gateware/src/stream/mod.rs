//! The interface that every stage of the picture's path speaks.
//!
//! Pixels move one way, at most one a clock, and a stage cannot refuse one.
//!
//! - A frame is one `frame_start` clock, its lines, and one `frame_end` clock. Neither of those carries a pixel, and
//!   every start gets exactly one end.
//! - `data` is a pixel while `valid` is high. There may be any gap between pixels.
//! - `line_end` is high with a line's last pixel, and [`LINE_GAP`] or more clocks without a pixel follow it.
//! - `damaged` counts with `frame_end`. A whole frame has exactly the set size. A damaged one may stop anywhere, even
//!   inside a line, but no line is too long and there are not too many.
//! - `second_field` counts with `frame_start`.
//! - A frame starts only after the previous one has left the last stage, so a stage may take its time to empty.
//!
//! Between the receivers and the image pipeline `data` has 24 bits:
//!
//! | Kind | Layout |
//! |---|---|
//! | raw | the sample in 11:0, aligned to the top, with zeros below it |
//! | RGB | red in 23:16, green in 15:8, blue in 7:0 |
//! | YUV | Y in 7:0; in 15:8 Cb on even pixels and Cr on odd ones (128 from a grey source) |
//!
//! Between the pipeline and USB it holds the pixel's one to three bytes, the first in 7:0.

mod fifo;

pub use fifo::Fifo;
use rust_hdl::prelude::*;

/// The fewest idle clocks between two lines.
pub const LINE_GAP: usize = 8;

/// What goes with the data. In a port's bits, `valid` is bit 0 and the others follow in this order.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Marks {
    /// The data is a pixel.
    pub valid: Bit,
    /// This pixel ends its line. Never high without `valid`.
    pub line_end: Bit,
    /// A frame begins.
    pub frame_start: Bit,
    /// The frame is over.
    pub frame_end: Bit,
    /// With `frame_end`: the frame must not be used.
    pub damaged: Bit,
    /// With `frame_start`: this is the second field of an interlaced frame.
    pub second_field: Bit,
}

/// A stage's input.
#[derive(LogicInterface, Default)]
#[join = "PixelsOut"]
pub struct PixelsIn<const BITS: usize> {
    /// The pixel.
    pub data: Signal<In, Bits<BITS>>,
    /// Its marks.
    pub marks: Signal<In, Marks>,
}

/// A stage's output.
#[derive(LogicInterface, Default)]
#[join = "PixelsIn"]
pub struct PixelsOut<const BITS: usize> {
    /// The pixel.
    pub data: Signal<Out, Bits<BITS>>,
    /// Its marks.
    pub marks: Signal<Out, Marks>,
}
