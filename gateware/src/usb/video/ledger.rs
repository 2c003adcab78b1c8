//! The ledger: a small RAM with a record for each frame in the FIFO.
//!
//! A record's first three words are the first six bytes of the frame's payload headers, written when it begins. The
//! other two are written when it ends.

use crate::primitives::Named;

/// Bits in a record's number. One record always stays unused.
pub const RECORD_BITS: usize = 3;
/// Bits in the number of a word within its record.
pub const WORD_BITS: usize = 3;
pub const ADDRESS_BITS: usize = RECORD_BITS + WORD_BITS;

/// The header's length and flags.
pub type Opening = Named<WORD_BITS, 0>;
pub type TimeLow = Named<WORD_BITS, 1>;
pub type TimeHigh = Named<WORD_BITS, 2>;
/// The FIFO's position after the frame's last byte.
pub type End = Named<WORD_BITS, 3>;
/// Takes the place of [`Opening`] in the frame's last header.
pub type Closing = Named<WORD_BITS, 4>;
