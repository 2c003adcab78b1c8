//! The registers that the OV5640 and the OV5647 have in common.

use std::ops::RangeInclusive;

use super::super::registers::{Field, bit, bits, byte, high_first};

pub const ID: RangeInclusive<u16> = 0x300A..=0x300B;
pub const BIT_MODE: Field = bits(0x3034, 3, 0);
pub const SYSTEM_DIVIDER: Field = bits(0x3035, 7, 4);
pub const PORT_DIVIDER: Field = bits(0x3035, 3, 0);
pub const MULTIPLIER: Field = byte(0x3036);
pub const PRE_DIVIDER: Field = bits(0x3037, 3, 0);

/// In sixteens of rows.
pub const EXPOSURE_HIGH: Field = high_first(0x3500, 12);
pub const EXPOSURE_LOW: Field = bits(0x3502, 7, 4);
pub const MANUAL_EXPOSURE: Field = bit(0x3503, 0);
pub const MANUAL_GAIN: Field = bit(0x3503, 1);
pub const GAIN: Field = high_first(0x350A, 10);

pub const WINDOW_FIRST: [Field; 2] = [high_first(0x3800, 12), high_first(0x3802, 11)];
pub const WINDOW_LAST: [Field; 2] = [high_first(0x3804, 12), high_first(0x3806, 11)];
pub const OUTPUT_SIZE: [Field; 2] = [high_first(0x3808, 12), high_first(0x380A, 11)];
pub const HTS: Field = high_first(0x380C, 13);
pub const MARGIN: [Field; 2] = [high_first(0x3810, 12), high_first(0x3812, 11)];
/// The steps after an odd and after an even pixel, a nibble each.
pub const INCREMENTS: [Field; 2] = [byte(0x3814), byte(0x3815)];
pub const BINNING: [Field; 2] = [bit(0x3821, 0), bit(0x3820, 0)];
/// Mirror and flip, in the array.
pub const REVERSED: [Field; 2] = [bit(0x3821, 1), bit(0x3820, 1)];

pub const NIGHT_MODE: Field = bit(0x3A00, 2);
pub const BANDING_FILTER: Field = bit(0x3A00, 5);
/// The top and the bottom of the range that automatic exposure aims for.
pub const TARGET: [Field; 2] = [byte(0x3A0F), byte(0x3A10)];
pub const GAIN_CEILING: Field = high_first(0x3A18, 10);
pub const CHOSEN_50_HERTZ: Field = bit(0x3C00, 2);
pub const MANUAL_MAINS: Field = bit(0x3C01, 7);

/// Automatic exposure's limits for one frequency of the mains.
pub struct Bands {
    pub step: Field,
    pub most_steps: Field,
    pub most_rows: Field,
}

pub const BANDS_50: Bands =
    Bands { step: high_first(0x3A08, 10), most_steps: bits(0x3A0E, 5, 0), most_rows: high_first(0x3A14, 16) };
pub const BANDS_60: Bands =
    Bands { step: high_first(0x3A0A, 10), most_steps: bits(0x3A0D, 5, 0), most_rows: high_first(0x3A02, 16) };

/// In 10-bit codes.
pub const BLACK_LEVEL: Field = byte(0x4009);
pub const FRAMES_OFF: Field = bits(0x4202, 3, 0);
pub const LINE_PACKETS: Field = bit(0x4800, 4);
pub const GATED_LANE_CLOCK: Field = bit(0x4800, 5);
pub const CHANNEL: Field = bits(0x4814, 7, 6);
/// In half nanoseconds.
pub const SAMPLE_PERIOD: Field = byte(0x4837);
pub const PATTERN_ON: Field = bit(0x503D, 7);
pub const BAR_STYLE: Field = bits(0x503D, 3, 2);
pub const PATTERN: Field = bits(0x503D, 1, 0);

/// The register that sets up the CSI-2 port. Each chip has it at another address.
pub struct Port {
    pub lanes: Field,
    pub powered_down: Field,
    pub selected: Field,
}

impl Port {
    pub const fn at(address: u16) -> Self {
        Self { lanes: bits(address, 7, 5), powered_down: bit(address, 4), selected: bit(address, 2) }
    }
}
