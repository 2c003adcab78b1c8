//! Walks a scan's codes (T.81, sections E.2 and F.2.2) without working out a coefficient.

use super::headers::Headers;
use super::huffman::{COEFFICIENTS, END_OF_BLOCK, Table};
use super::marker::{self, EOI, PREFIX, RST0, RST7, STUFFING};

/// Zeros behind the codes, for [`Bits`] to read ahead into.
const READ_AHEAD: [u8; 2 * size_of::<u64>()] = [0; _];

/// `Some` if these bytes are exactly the picture's MCUs, with their restart markers in order, and the end marker.
pub fn walk(headers: &Headers, mut rest: &[u8]) -> Option<()> {
    let blocks = headers.blocks()?;
    let interval = if headers.restart_interval == 0 { headers.mcus } else { headers.restart_interval };
    let (mut left, mut codes) = (headers.mcus, Vec::new());
    for restart in (RST0..=RST7).cycle() {
        let ending;
        (ending, rest) = unstuff(rest, &mut codes)?;
        let (length, mcus) = (codes.len(), interval.min(left));
        codes.extend(READ_AHEAD);
        left -= mcus;
        if ending != if left == 0 { EOI } else { restart } || bytes_of_mcus(&codes, mcus, &blocks)? != length {
            return None;
        }
        if left == 0 {
            break;
        }
    }
    rest.is_empty().then_some(())
}

/// Replaces `codes` with the bytes up to the next marker, and returns that marker and what follows it.
fn unstuff<'a>(mut rest: &'a [u8], codes: &mut Vec<u8>) -> Option<(u8, &'a [u8])> {
    codes.clear();
    loop {
        let at = memchr::memchr(PREFIX, rest)?;
        if rest.get(at + 1) != Some(&STUFFING) {
            codes.extend_from_slice(&rest[..at]);
            return marker::split(&rest[at..]);
        }
        codes.extend_from_slice(&rest[..=at]);
        rest = &rest[at + 2..];
    }
}

/// How many bytes so many MCUs take, if their codes are valid.
fn bytes_of_mcus(codes: &[u8], mcus: usize, blocks: &[(&Table, &Table)]) -> Option<usize> {
    let mut bits = Bits { codes, next: 0, window: 0, held: 0 };
    for _ in 0..mcus {
        for (dc, ac) in blocks {
            let mut coefficients = bits.step(dc)?;
            while coefficients < COEFFICIENTS {
                coefficients += bits.step(ac)?;
            }
            if coefficients != COEFFICIENTS && coefficients < END_OF_BLOCK {
                return None;
            }
        }
    }
    Some(bits.next - bits.held / 8)
}

struct Bits<'a> {
    codes: &'a [u8],
    /// The first byte that is not yet counted in `held`.
    next: usize,
    /// The coming bits, from the highest down.
    window: u64,
    held: usize,
}

impl Bits<'_> {
    /// Passes one code and its value, and returns the coefficients that they account for.
    #[inline(always)]
    fn step(&mut self, table: &Table) -> Option<u8> {
        // Topping up each time is quicker than a branch that cannot be predicted.
        let word = self.codes.get(self.next..self.next + size_of::<u64>())?;
        self.window |= u64::from_be_bytes(word.try_into().ok()?) >> self.held;
        self.next += 7 - self.held / 8;
        self.held |= 7 * 8;

        let step = table.find(self.window)?;
        self.window <<= step.bits;
        self.held -= usize::from(step.bits);
        Some(step.advance)
    }
}
