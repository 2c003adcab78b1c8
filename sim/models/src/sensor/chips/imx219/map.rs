//! The IMX219's registers that the model acts on. Those of a frame are frame bank A's.

use std::ops::RangeInclusive;

use super::super::registers::{Field, bit, bits, byte, high_first};

pub const FRAME_COUNT: Field = byte(0x0018);
pub const STREAMING: Field = bit(0x0100, 0);
pub const SOFT_RESET: Field = bit(0x0103, 0);
pub const CHANNEL: Field = bits(0x0110, 1, 0);
/// Lanes, less one.
pub const LANE_MODE: Field = bits(0x0114, 1, 0);
pub const MANUAL_DPHY: Field = bit(0x0128, 0);
/// In 256ths of a megahertz.
pub const CLOCK_RATE: Field = high_first(0x012A, 16);
pub const ANALOG_GAIN: Field = byte(0x0157);
pub const DIGITAL_GAIN: Field = high_first(0x0158, 12);
pub const EXPOSURE: Field = high_first(0x015A, 16);
pub const FRAME_LENGTH: Field = high_first(0x0160, 16);
pub const LINE_LENGTH: Field = high_first(0x0162, 16);
pub const WINDOW_FIRST: [Field; 2] = [high_first(0x0164, 12), high_first(0x0168, 12)];
pub const WINDOW_LAST: [Field; 2] = [high_first(0x0166, 12), high_first(0x016A, 12)];
pub const OUTPUT_SIZE: [Field; 2] = [high_first(0x016C, 12), high_first(0x016E, 12)];
pub const ODD_INCREMENT: [Field; 2] = [bits(0x0170, 2, 0), bits(0x0171, 2, 0)];
pub const REVERSED: [Field; 2] = [bit(0x0172, 0), bit(0x0172, 1)];
pub const BINNING: [Field; 2] = [bits(0x0174, 1, 0), bits(0x0175, 1, 0)];
/// Bits before and after compression.
pub const DATA_FORMAT: [Field; 2] = [byte(0x018C), byte(0x018D)];
pub const PIXEL_DIVIDER: Field = bits(0x0301, 4, 0);
pub const OUTPUT_PIXEL_DIVIDER: Field = bits(0x0309, 4, 0);
pub const TEST_PATTERN: Field = high_first(0x0600, 9);
pub const TEST_COLOUR: [Field; 3] = [high_first(0x0602, 10), high_first(0x0604, 10), high_first(0x0606, 10)];

/// A PLL's registers.
pub struct Pll {
    pub name: &'static str,
    pub pre_divider: Field,
    pub multiplier: Field,
    pub divider: Field,
}

pub const PIXEL_PLL: Pll =
    Pll { name: "pixel", pre_divider: byte(0x0304), multiplier: high_first(0x0306, 11), divider: bits(0x0303, 1, 0) };
pub const LANE_PLL: Pll =
    Pll { name: "lane", pre_divider: byte(0x0305), multiplier: high_first(0x030C, 11), divider: bits(0x030B, 1, 0) };

pub const READ_ONLY: [RangeInclusive<u16>; 2] = [0x0000..=0x00FF, 0x1000..=0x1FFF];
pub const MANUFACTURER: RangeInclusive<u16> = 0x3000..=0x5FFF;
/// The writes that open the manufacturer's registers. Drivers differ on the order of the first two.
pub const UNLOCK: [(u16, u8); 6] =
    [(0x30EB, 0x05), (0x30EB, 0x0C), (0x300A, 0xFF), (0x300B, 0xFF), (0x30EB, 0x05), (0x30EB, 0x09)];
