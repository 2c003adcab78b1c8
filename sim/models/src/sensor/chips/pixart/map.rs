//! The registers that the PAS6329 and the PAS6337 share. An address's upper byte is its bank.

use std::ops::{Range, RangeInclusive};

use super::super::registers::{Field, bit, bits, byte, high_first, low_first};

/// In every bank.
pub const BANK: Field = bits(0xEF, 2, 0);

pub const TEST_MODE: Field = bits(0x0C, 3, 0);
pub const FEWEST_ROWS: Field = low_first(0x13, 11);
/// The least and the most of red's gain, and of blue's, in 64ths.
pub const BALANCE_BOUNDS: [[Field; 2]; 2] = [[byte(0x19), byte(0x1A)], [byte(0x1B), byte(0x1C)]];
pub const GAMMA_ON: Field = bit(0x29, 0);
pub const GAMMA: Range<usize> = 0x2B..0x39;
pub const BALANCE_RATIOS: [Field; 2] = [byte(0x4A), byte(0x49)];
pub const AUTO_EXPOSURE: Field = bit(0x66, 4);
pub const MAINS_60: Field = bit(0x66, 0);
/// XCLK over 2048.
pub const CLOCK_RATE: Field = low_first(0x67, 15);
pub const TARGET: Field = byte(0x6F);
pub const AUTO_BALANCE: Field = bit(0x72, 0);
/// Cb and Cr, about 0x80. Unconfirmed: this is from a vendor's driver, not from the datasheets.
pub const EFFECT_CHROMA: [Field; 2] = [byte(0x8F), byte(0x90)];
pub const EFFECT: Field = bits(0x93, 3, 0);
pub const EFFECT_ON: Field = bit(0x94, 0);
/// Active low.
pub const RESETS: Field = bits(0xEE, 5, 0);
pub const REGISTERS_RESET: Field = bit(0xEE, 0);

// Bank 1 is known only from a vendor's driver for the PAS6329.
pub const FRAME_ROWS: Field = low_first(0x104, 14);
pub const FLIP: Field = bit(0x121, 3);
pub const MIRROR: Field = bit(0x121, 2);

pub const EDGE_RATIO: Field = bits(0x258, 4, 0);
pub const DOUBLE_SATURATION: Field = bit(0x25D, 1);
pub const SATURATION: Field = bits(0x260, 4, 0);
pub const CONTRAST_ON: Field = bit(0x264, 0);
pub const CONTRAST: Field = byte(0x265);
pub const CONTRAST_PIVOT: Field = byte(0x266);
pub const BRIGHTNESS: Field = byte(0x26A);
pub const WINDOW_SIZE: [Field; 2] = [high_first(0x29B, 10), high_first(0x29D, 10)];
pub const WINDOW_OFFSET: [Field; 2] = [high_first(0x29F, 10), high_first(0x2A1, 10)];
pub const DECIMATION: [Field; 2] = [bits(0x2B2, 3, 0), bits(0x2B2, 7, 4)];
pub const CHROMA_SWAP: Field = bit(0x2BF, 1);
pub const BYTE_SWAP: Field = bit(0x2BF, 2);
pub const FORMAT: Field = bits(0x2C0, 5, 4);

/// Each update flag, and the registers that wait for it.
pub const BUFFERED: [(Field, &[RangeInclusive<u16>]); 4] = [
    (bit(0x0ED, 0), &[0x08F..=0x094]),
    (bit(0x111, 0), &[0x100..=0x1FF]),
    (bit(0x200, 0), &[0x207..=0x20A, 0x265..=0x266, 0x29B..=0x2A4, 0x2B2..=0x2B2, 0x2C0..=0x2C0]),
    (bit(0x3ED, 0), &[0x340..=0x341, 0x344..=0x344, 0x34E..=0x34E]),
];

pub const READ_ONLY: [RangeInclusive<u16>; 3] = [0x000..=0x003, 0x0AE..=0x0DE, 0x300..=0x302];
