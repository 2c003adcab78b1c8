//! The PC1030N's registers that the model acts on. Groups A to D start at 0x000, 0x100, 0x200 and 0x300.

use std::ops::Range;

use super::super::registers::{Field, bit, bits, byte, high_first};

/// This and the three before it are the same in every group.
pub const GROUP: Field = bits(0x03, 1, 0);
pub const STANDARD: Field = bits(0x04, 1, 0);
pub const REVERSED: [Field; 2] = [bit(0x05, 0), bit(0x05, 1)];
pub const LAST_COLUMN: Field = high_first(0x06, 13);
pub const LAST_ROW: Field = high_first(0x08, 13);
pub const WINDOW_FIRST: [Field; 2] = [high_first(0x0A, 10), high_first(0x0C, 10)];
pub const WINDOW_LAST: [Field; 2] = [high_first(0x0E, 11), high_first(0x10, 11)];
pub const VSYNC_START: Field = high_first(0x12, 13);
pub const VSYNC_STOP: Field = high_first(0x14, 13);
pub const DIGITAL_GAIN: Field = byte(0x19);
pub const GLOBAL_GAIN: Field = byte(0x1A);
/// Rows, and 256ths of one.
pub const INTEGRATION: [Field; 2] = [high_first(0x21, 16), byte(0x23)];
pub const BALANCE: [Field; 3] = [byte(0x27), byte(0x28), byte(0x29)];
pub const SOFT_RESET: Field = bit(0x37, 0);
pub const CLOCK_DIVIDER: Field = bits(0x39, 7, 5);
pub const VARIABLE_RATE: Field = bit(0x3E, 5);

pub const EDGES_ON: Field = bit(0x104, 2);
pub const SEPIA_ON: Field = bit(0x106, 7);
pub const REVERSE: Field = bit(0x106, 3);
pub const GAMMA_ON: Field = bit(0x107, 3);
/// Clock kill and standby.
pub const ASLEEP: Field = bits(0x108, 2, 1);
pub const OUTPUT_ON: Field = bit(0x108, 0);
pub const FORMAT: Field = byte(0x109);
pub const OUTPUT: Field = bits(0x10A, 7, 6);
pub const HIGH_IMPEDANCE: Field = bit(0x10C, 7);
pub const VSYNC_INVERTED: Field = bit(0x10C, 6);
pub const HSYNC_INVERTED: Field = bit(0x10C, 4);
pub const CLOCK_WINDOW: Field = bit(0x10C, 3);
pub const CLOCK_INVERTED: Field = bit(0x10C, 2);
/// For each field: EAV and SAV in blanking, then in the picture.
pub const TIMING_CODES: u16 = 0x113;
pub const SCALE: [Field; 2] = [byte(0x120), byte(0x121)];
pub const CONTRAST: Field = byte(0x124);
pub const BRIGHTNESS: Field = byte(0x125);
pub const MOST_LUMA: Field = byte(0x126);
pub const SEPIA: [Field; 2] = [byte(0x127), byte(0x128)];
pub const EDGE_GAIN: Field = bits(0x12E, 5, 0);
pub const GAMMA: Range<usize> = 0x13B..0x149;
pub const TEST_PATTERN: Field = byte(0x16A);
pub const TEST_COLOUR: [Field; 3] = [byte(0x16B), byte(0x16C), byte(0x16E)];
pub const DETECT_FLICKER: Field = bit(0x176, 6);
pub const FLICKER_60: Field = bit(0x176, 3);
pub const FLICKER_50: Field = bit(0x176, 2);
pub const PERIOD_60: [Field; 2] = [high_first(0x191, 16), byte(0x193)];
pub const PERIOD_50: [Field; 2] = [high_first(0x194, 16), byte(0x196)];

pub const MANUAL_BALANCE: Field = bit(0x204, 2);
pub const EXPOSURE_MODE: Field = bits(0x204, 1, 0);
pub const EXTERNAL_INTEGRATION: [Field; 2] = [high_first(0x207, 16), byte(0x209)];
pub const EXTERNAL_GAIN: Field = high_first(0x20A, 16);
/// Rows times gain. Its top byte, for 65,536 rows and more, is ignored.
pub const EXPOSURE: [Field; 2] = [high_first(0x20D, 16), byte(0x20F)];
pub const LONGEST_FRAME: Field = high_first(0x214, 16);
pub const MOST_EXPOSURE: Field = high_first(0x21D, 16);
pub const TARGET: Field = byte(0x234);
pub const BALANCE_RATIOS: [Field; 2] = [byte(0x2A4), byte(0x2A5)];
pub const SATURATION: Field = byte(0x2F9);

/// Group D only reports.
pub const READ_ONLY: u16 = 0x300;
