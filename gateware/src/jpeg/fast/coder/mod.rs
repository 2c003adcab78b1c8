//! From quantised coefficients to Huffman codes, two in each clock.
//!
//! Codes and amplitudes are inverted from here to the stuffer. A long code starts with ones, so inverted it is a small
//! number, and any code with its amplitude fits the 17 bits that one multiplier can shift.

mod codebook;
mod shedder;
mod symbols;

pub use codebook::{Codebook, HEADER_AT};
pub use shedder::Shedder;
pub use symbols::Symbols;
