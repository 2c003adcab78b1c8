//! Fixed-point arithmetic for a core with no multiplier.

/// A factor of two, in the unit of [`log2`].
pub const STOP: i32 = 256;

/// `log2(1 + index / 128)`, worked out bit by bit by squaring.
static MANTISSAS: [u8; 128] = {
    let mut table = [0; 128];
    let mut index = 0;
    while index < table.len() {
        let (mut rest, mut halves, mut bit) = (1.0 + index as f64 / 128.0, 0_u32, STOP as u32);
        while bit != 0 {
            rest *= rest;
            if rest >= 2.0 {
                (rest, halves) = (rest / 2.0, halves | bit);
            }
            bit /= 2;
        }
        table[index] = halves.div_ceil(2) as u8;
        index += 1;
    }
    table
};

/// The logarithm of a value's top eight bits. 0 counts as 1.
#[inline(never)]
pub fn log2(value: u32) -> i32 {
    let (mut mantissa, mut whole) = (value.max(1), 7 * STOP);
    while mantissa >= 256 {
        (mantissa, whole) = (mantissa >> 1, whole + STOP);
    }
    while mantissa < 128 {
        (mantissa, whole) = (mantissa << 1, whole - STOP);
    }
    whole + i32::from(MANTISSAS[mantissa as usize % 128])
}

/// The inverse of [`log2`], below 24 stops.
#[inline(never)]
pub fn exp2(logarithm: i32) -> u32 {
    if logarithm < 0 {
        return 0;
    }
    let (mut index, mut step) = (0, 64);
    while step != 0 {
        if MANTISSAS[(index + step) % 128] <= logarithm as u8 {
            index += step;
        }
        step /= 2;
    }
    (((128 + index as u32) << (logarithm >> 8)) + 64) >> 7
}

/// `value * times / over`, rounded down. The result and `times * over` must fit in 32 bits. 0 divides like 1.
#[inline(never)]
pub fn scale(value: u32, times: u32, over: u32) -> u32 {
    let over = over.max(1);
    let whole = value / over;
    whole * times + (value - whole * over) * times / over
}

/// Whether two values differ by at most 2 to the power of minus `bits` of the second.
pub fn is_near(value: u32, wanted: u32, bits: u32) -> bool {
    value.abs_diff(wanted) <= wanted >> bits
}

/// The bits that are set. The core's own count needs a multiplier.
#[inline(never)]
pub fn ones(mut bits: u32) -> u32 {
    let mut count = 0;
    while bits != 0 {
        (count, bits) = (count + 1, bits & (bits - 1));
    }
    count
}

/// A share of one, for [`Between`].
const WHOLE: i32 = 256;

/// A place in a list of rising keys.
#[derive(Clone, Copy)]
pub struct Between {
    before: usize,
    after: usize,
    share: i32,
}

impl Between {
    /// Where `key` lies, or the nearer end if it lies outside. None for an empty list.
    #[inline(never)]
    pub fn find(key: i32, key_at: &dyn Fn(usize) -> Option<i32>) -> Option<Self> {
        let (mut before, mut low) = (0, key_at(0)?);
        while let Some(high) = key_at(before + 1).filter(|_| key > low) {
            if key < high {
                return Some(Self { before, after: before + 1, share: (key - low) * WHOLE / (high - low) });
            }
            (before, low) = (before + 1, high);
        }
        Some(Self { before, after: before, share: 0 })
    }

    /// The value there, from those at the entries.
    #[inline(never)]
    pub fn mix(&self, value_at: &dyn Fn(usize) -> i32) -> i32 {
        let before = value_at(self.before);
        before + (((value_at(self.after) - before) * self.share + WHOLE / 2) >> WHOLE.ilog2())
    }
}
