//! Huffman tables (T.81, annex C) that tell how far each code leads, and not what it is worth.

use std::iter::repeat_n;

const LONGEST_CODE: usize = 16;
/// Codes up to this length, which nearly all are, take one look in a table that stays in the processor's cache.
const SHORT_CODE: usize = 10;
const MOST_SYMBOLS: usize = 256;

pub const COEFFICIENTS: u8 = 64;
/// The advance of an end-of-block code, which no other codes add up to.
pub const END_OF_BLOCK: u8 = 3 * COEFFICIENTS - 1;
/// The advance of a symbol that baseline JPEG lacks. It overruns the block from any place.
const OVERRUN: u8 = COEFFICIENTS + 1;

#[derive(Clone, Copy)]
pub enum Class {
    Dc,
    Ac,
}

/// A code with the value that follows it.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub bits: u8,
    /// The coefficients that it accounts for.
    pub advance: u8,
}

impl Step {
    /// By sections F.1.2.1 and F.1.2.2.
    fn new(class: Class, code_bits: usize, symbol: u8) -> Self {
        let (value_bits, advance) = match (class, symbol >> 4, symbol & 0xF) {
            (Class::Dc, 0, size @ 0..=11) => (size, 1),
            (Class::Ac, 0, 0) => (0, END_OF_BLOCK),
            (Class::Ac, zeros @ 15, size @ 0) | (Class::Ac, zeros, size @ 1..=10) => (size, zeros + 1),
            _ => (0, OVERRUN),
        };
        Self { bits: code_bits as u8 + value_bits, advance }
    }
}

pub struct Table {
    /// By the next [`SHORT_CODE`] bits. A step of no bits stands for a longer code.
    short: Box<[Step; 1 << SHORT_CODE]>,
    /// By the next [`LONGEST_CODE`] bits, from `first_long` on.
    long: Vec<Step>,
    first_long: usize,
}

impl Table {
    /// Reads the number of codes of each length and their symbols, and returns what follows too.
    pub fn parse(class: Class, bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (counts, rest) = bytes.split_first_chunk::<LONGEST_CODE>()?;
        let lengths = || (1..).zip(counts).flat_map(|(bits, &count)| repeat_n(bits, count.into()));
        let (symbols, rest) = rest.split_at_checked(lengths().count())?;
        // The code of all ones is reserved.
        let used: usize = lengths().map(|bits: usize| 1 << (LONGEST_CODE - bits)).sum();
        if symbols.len() > MOST_SYMBOLS || used >= 1 << LONGEST_CODE {
            return None;
        }
        // Codes count upwards, so each one's entries follow those of the last.
        let (mut short, mut long) = (Vec::with_capacity(1 << SHORT_CODE), Vec::new());
        for (bits, &symbol) in lengths().zip(symbols) {
            let (steps, index_bits) =
                if bits <= SHORT_CODE { (&mut short, SHORT_CODE) } else { (&mut long, LONGEST_CODE) };
            steps.extend(repeat_n(Step::new(class, bits, symbol), 1 << (index_bits - bits)));
        }
        let first_long = short.len() << (LONGEST_CODE - SHORT_CODE);
        short.resize(1 << SHORT_CODE, Step::default());
        Some((Self { short: short.try_into().ok()?, long, first_long }, rest))
    }

    /// The code in the highest bits, if there is one.
    #[inline(always)]
    pub fn find(&self, bits: u64) -> Option<Step> {
        let highest = |count: usize| (bits >> (u64::BITS as usize - count)) as usize;
        match self.short[highest(SHORT_CODE)] {
            Step { bits: 0, .. } => self.long.get(highest(LONGEST_CODE) - self.first_long).copied(),
            step => Some(step),
        }
    }
}
