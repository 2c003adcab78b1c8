//! A set of one-byte codes.

const WORD_BITS: u8 = u32::BITS as u8;

/// How many words a [`BitSet`] needs for every code up to this one.
pub(crate) const fn words_for(highest_code: u8) -> usize {
    (highest_code / WORD_BITS) as usize + 1
}

/// A bit for each code. One beyond the last word is never a member, so that no panic is linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitSet<const WORDS: usize>([u32; WORDS]);

/// A code's word, and its bit there.
const fn locate(code: u8) -> (usize, u32) {
    ((code / WORD_BITS) as usize, 1 << (code % WORD_BITS))
}

impl<const WORDS: usize> BitSet<WORDS> {
    pub const NONE: Self = Self([0; WORDS]);

    pub const fn contains(&self, code: u8) -> bool {
        let (word, bit) = locate(code);
        word < WORDS && self.0[word] & bit != 0
    }

    pub const fn insert(&mut self, code: u8) {
        let (word, bit) = locate(code);
        if word < WORDS {
            self.0[word] |= bit;
        }
    }

    pub const fn remove(&mut self, code: u8) {
        let (word, bit) = locate(code);
        if word < WORDS {
            self.0[word] &= !bit;
        }
    }

    pub const fn is_empty(&self) -> bool {
        let mut word = 0;
        while word < WORDS && self.0[word] == 0 {
            word += 1;
        }
        word == WORDS
    }

    /// The lowest code. On a core with no multiplier, `trailing_zeros` would cost more than this loop.
    pub const fn first(&self) -> Option<u8> {
        let mut word = 0;
        while word < WORDS {
            let (mut bits, mut code) = (self.0[word], word as u8 * WORD_BITS);
            while bits != 0 {
                if bits & 1 != 0 {
                    return Some(code);
                }
                (bits, code) = (bits >> 1, code + 1);
            }
            word += 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Widest = BitSet<{ words_for(u8::MAX) }>;

    fn set_of(codes: &[u8]) -> Widest {
        let mut set = Widest::NONE;
        codes.iter().for_each(|&code| set.insert(code));
        set
    }

    #[test]
    fn every_code_has_a_bit_of_its_own() {
        for code in 0..=u8::MAX {
            let mut set = set_of(&[code]);
            assert!((0..=u8::MAX).filter(|&other| set.contains(other)).eq([code]));
            assert_eq!((set.first(), set.is_empty()), (Some(code), false));
            set.remove(code);
            assert_eq!((set.first(), set.is_empty()), (None, true));
        }
    }

    #[test]
    fn a_set_gives_up_its_codes_lowest_first() {
        let mut set = set_of(&[255, 32, 0, 64, 63, 31, 32, 200]);
        for code in [0, 31, 32, 63, 64, 200, 255] {
            assert_eq!(set.first(), Some(code));
            set.remove(code);
        }
        assert!(set.is_empty());
    }

    #[test]
    fn a_set_is_no_wider_than_its_highest_code_needs() {
        assert_eq!([0, 31, 32, 63, 64, 255].map(words_for), [1, 1, 2, 2, 3, 8]);
        let mut set = BitSet::<1>::NONE;
        set.insert(32);
        assert!(set.is_empty() && !set.contains(32));
    }
}
