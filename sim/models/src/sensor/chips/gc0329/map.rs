//! The GC0329's registers that the model acts on. Page 1 starts at 0x100.

use std::ops::{Range, RangeInclusive};

use super::super::registers::{Field, bit, bits, byte, high_first};

/// From here on, a register is the same in every page.
pub const SYSTEM: u16 = 0xF0;
pub const PCLK_PAD: Field = bit(0xF0, 2);
pub const HSYNC_PAD: Field = bit(0xF0, 1);
pub const VSYNC_PAD: Field = bit(0xF0, 0);
pub const DATA_PADS: Field = bit(0xF1, 0);
pub const CLOCK_DIVIDER: Field = bits(0xFA, 7, 4);
pub const DEVICE_ID: Field = bits(0xFB, 7, 1);
pub const DIGITAL_CLOCK: Field = bit(0xFC, 4);
pub const REGULATORS: Field = bits(0xFC, 2, 1);
pub const ANALOG_POWER_DOWN: Field = bit(0xFC, 0);
pub const SOFT_RESET: Field = bit(0xFE, 7);
pub const RESTART: Field = bit(0xFE, 4);
pub const PAGE: Field = bits(0xFE, 1, 0);

pub const EXPOSURE: Field = high_first(0x03, 12);
pub const LINE_BLANKING: Field = high_first(0x05, 12);
pub const FRAME_BLANKING: Field = high_first(0x07, 12);
pub const SH_DELAY: Field = byte(0x11);
pub const ROWS_BEFORE: Field = byte(0x12);
pub const ROWS_AFTER: Field = byte(0x13);

/// The registers of one direction.
pub struct Direction {
    pub start: Field,
    /// The start at reset, which centres the window.
    pub centred: isize,
    pub size: Field,
    /// The whole array, less the margin.
    pub picture: usize,
    pub reversed: Field,
    pub ratio: Field,
    /// Eight nibbles that name the pixels to keep in each group.
    pub kept: Range<u16>,
    pub crop_start: Field,
    pub crop_backward: Field,
    pub crop_size: Field,
    pub switch: Field,
}

pub const COLUMNS: Direction = Direction {
    start: high_first(0x0B, 10),
    centred: 2,
    size: high_first(0x0F, 10),
    picture: 640,
    reversed: bit(0x17, 0),
    ratio: bits(0x59, 3, 0),
    kept: 0x5F..0x63,
    crop_start: high_first(0x53, 10),
    crop_backward: bit(0x53, 2),
    crop_size: high_first(0x57, 10),
    switch: bit(0x4E, 5),
};

pub const ROWS: Direction = Direction {
    start: high_first(0x09, 9),
    centred: 0,
    size: high_first(0x0D, 9),
    picture: 480,
    reversed: bit(0x17, 1),
    ratio: bits(0x59, 7, 4),
    kept: 0x5B..0x5F,
    crop_start: high_first(0x51, 9),
    crop_backward: bit(0x51, 1),
    crop_size: high_first(0x55, 9),
    switch: bit(0x4E, 6),
};

pub const GAMMA_ON: Field = bit(0x40, 6);
pub const EDGES_ON: Field = bit(0x40, 4);
pub const AUTO_BALANCE: Field = bit(0x42, 1);
pub const FIXED_CHROMA: Field = bit(0x43, 1);
pub const INVERSE: Field = bit(0x43, 0);
pub const FORMAT: Field = bits(0x44, 4, 0);
pub const CLOCK_AROUND_SYNCS: Field = bits(0x46, 5, 4);
pub const CLOCK_GATED: Field = bit(0x46, 3);
pub const CLOCK_POLARITY: Field = bit(0x46, 2);
pub const HSYNC_HIGH: Field = bit(0x46, 1);
pub const VSYNC_HIGH: Field = bit(0x46, 0);
pub const TEST_IMAGES: Field = bits(0x4C, 2, 0);
pub const TEST_VALUE: Field = bits(0x4D, 7, 4);
pub const TEST_VALUE_ON: Field = bit(0x4D, 3);
pub const AUTO_EXPOSURE: Field = bit(0x4F, 0);
pub const CROP: Field = bit(0x50, 0);
pub const GLOBAL_GAIN: Field = byte(0x70);
pub const PRE_GAIN: Field = byte(0x71);
pub const POST_GAIN: Field = byte(0x72);
pub const CHANNEL_GAINS: [Field; 3] = [byte(0x73), byte(0x74), byte(0x76)];
pub const BALANCE: [Field; 3] = [byte(0x77), byte(0x78), byte(0x79)];
pub const RATIOS: [Field; 3] = [byte(0x7A), byte(0x7B), byte(0x7C)];
pub const EDGE_EFFECTS: [Field; 2] = [bits(0x95, 7, 4), bits(0x95, 3, 0)];
pub const GAMMA: Range<usize> = 0xBF..0xD0;
pub const SATURATION: Field = byte(0xD0);
pub const CHROMA_SATURATION: [Field; 2] = [byte(0xD1), byte(0xD2)];
pub const CONTRAST: Field = byte(0xD3);
pub const CONTRAST_CENTRE: Field = byte(0xD4);
pub const LUMA_OFFSET: Field = byte(0xD5);
pub const CHROMA: [Field; 2] = [byte(0xDA), byte(0xDB)];

pub const TARGET: Field = byte(0x113);
pub const MOST_POST_GAIN: Field = byte(0x121);
pub const MOST_PRE_GAIN: Field = byte(0x122);
pub const FLICKER_STEP: Field = high_first(0x129, 12);
pub const LEVELS: [Field; 4] =
    [high_first(0x12B, 12), high_first(0x12D, 12), high_first(0x12F, 12), high_first(0x131, 12)];
pub const HIGHEST_LEVEL: Field = bits(0x133, 5, 4);
pub const LEAST_EXPOSURE: Field = high_first(0x133, 12);
pub const BALANCE_LIMITS: [Field; 3] = [byte(0x167), byte(0x168), byte(0x169)];

/// The gains at 0x71 and 0x77 are listed as read-only too, but are written while their automatic control is off.
pub const READ_ONLY: [RangeInclusive<u16>; 12] = [
    0x00..=0x00,
    0x2A..=0x31,
    0x9D..=0x9D,
    0x9F..=0x9F,
    0xA1..=0xA1,
    0xA3..=0xA3,
    0xA6..=0xA6,
    0xA9..=0xA9,
    0xDF..=0xDF,
    0x114..=0x114,
    0x19E..=0x19F,
    0x1E4..=0x1E4,
];
