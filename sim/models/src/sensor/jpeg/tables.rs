//! The tables of ITU-T T.81 Annex K: luma's, then chroma's.

/// K.1 and K.2, row by row.
#[rustfmt::skip]
pub const STEPS: [[u8; 64]; 2] = [
    [
        16, 11, 10, 16, 24, 40, 51, 61,
        12, 12, 14, 19, 26, 58, 60, 55,
        14, 13, 16, 24, 40, 57, 69, 56,
        14, 17, 22, 29, 51, 87, 80, 62,
        18, 22, 37, 56, 68, 109, 103, 77,
        24, 35, 55, 64, 81, 104, 113, 92,
        49, 64, 78, 87, 103, 121, 120, 101,
        72, 92, 95, 98, 112, 100, 103, 99,
    ],
    [
        17, 18, 24, 47, 99, 99, 99, 99,
        18, 21, 26, 66, 99, 99, 99, 99,
        24, 26, 56, 99, 99, 99, 99, 99,
        47, 66, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,
    ],
];

pub const END_OF_BLOCK: u8 = 0x00;
pub const SIXTEEN_ZEROS: u8 = 0xF0;

/// How many codes have each length, in K.3 and K.4.
const DC_COUNTS: [[u8; 16]; 2] =
    [[0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0], [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0]];
/// The same in K.5 and K.6.
const AC_COUNTS: [[u8; 16]; 2] =
    [[0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125], [0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119]];
/// The symbols whose codes have fewer than 16 bits. The others follow in rising order.
const COMMON_AC_SYMBOLS: [&[u8]; 2] = [
    &[
        0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71,
        0x14, 0x32, 0x81, 0x91, 0xA1, 0x08, 0x23, 0x42, 0xB1, 0xC1, 0x15, 0x52, 0xD1, 0xF0, 0x24, 0x33, 0x62, 0x72,
        0x82,
    ],
    &[
        0x00, 0x01, 0x02, 0x03, 0x11, 0x04, 0x05, 0x21, 0x31, 0x06, 0x12, 0x41, 0x51, 0x07, 0x61, 0x71, 0x13, 0x22,
        0x32, 0x81, 0x08, 0x14, 0x42, 0x91, 0xA1, 0xB1, 0xC1, 0x09, 0x23, 0x33, 0x52, 0xF0, 0x15, 0x62, 0x72, 0xD1,
        0x0A, 0x16, 0x24, 0x34, 0xE1, 0x25, 0xF1,
    ],
];

pub struct Huffman {
    pub counts: [u8; 16],
    pub symbols: Vec<u8>,
    /// Each symbol's code and its length.
    pub codes: [(u32, u32); 256],
}

impl Huffman {
    pub fn dc(table: usize) -> Self {
        Self::new(DC_COUNTS[table], (0..12).collect())
    }

    pub fn ac(table: usize) -> Self {
        let common = COMMON_AC_SYMBOLS[table];
        let rare = (0..=u8::MAX).filter(|symbol| (1..=10).contains(&(symbol & 0xF)) && !common.contains(symbol));
        Self::new(AC_COUNTS[table], common.iter().copied().chain(rare).collect())
    }

    fn new(counts: [u8; 16], symbols: Vec<u8>) -> Self {
        let (mut codes, mut code, mut waiting) = ([(0, 0); 256], 0, symbols.iter());
        for (length, count) in (1..).zip(counts) {
            for &symbol in waiting.by_ref().take(count.into()) {
                codes[usize::from(symbol)] = (code, length);
                code += 1;
            }
            code <<= 1;
        }
        Self { counts, symbols, codes }
    }
}

/// A block's places, row by row, in the order in which they are coded.
pub fn zigzag() -> [usize; 64] {
    let mut places = std::array::from_fn(|place| place);
    places.sort_by_key(|place| {
        let (row, column) = (place / 8, place % 8);
        (row + column, if (row + column) % 2 == 1 { row } else { column })
    });
    places
}
