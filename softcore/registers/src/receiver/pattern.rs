//! The gateware's test pattern, which enters the pipeline as RGB.
//!
//! It has eight bars, each [`bar_width`] wide; the last takes what is left over. In the top [`COUNTER_ROWS`] rows they
//! show an 8-bit frame counter, highest bit on the left and white for 1. Below, they are white, yellow, cyan, green,
//! magenta, red, blue and black.

use crate::{Registers, input};

/// The number of bars, and of bits in the counter.
pub const BARS: u16 = 8;
/// Rows that show the counter.
pub const COUNTER_ROWS: u16 = 8;

/// A bar's width in a picture of this width.
pub fn bar_width(width: u16) -> u16 {
    (width / BARS).max(1)
}

/// Asks for one frame. It starts when the previous one is over and USB has room; one request can wait.
pub fn request_frame(registers: &mut impl Registers) {
    registers.write(input::PATTERN_FRAME, 1);
}
