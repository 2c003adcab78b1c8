//! The OV5640's own registers that the model acts on.

use std::ops::Range;

use super::super::ov564x::map::Port;
use super::super::registers::{Field, bit, bits, byte, high_first};

/// The encoder and its two FIFOs.
pub const JPEG_RESETS: Field = bits(0x3002, 4, 2);
pub const JPEG_CLOCKS: [Field; 2] = [bit(0x3006, 5), bit(0x3006, 3)];
pub const SOFT_RESET: Field = bit(0x3008, 7);
pub const STANDBY: Field = bit(0x3008, 6);
pub const CSI2: Port = Port::at(0x300E);
pub const VSYNC_PAD: Field = bit(0x3017, 6);
pub const HREF_PAD: Field = bit(0x3017, 5);
pub const PCLK_PAD: Field = bit(0x3017, 4);
/// D9 to D2, which carry a byte.
pub const DATA_PADS: [Field; 2] = [bits(0x3017, 3, 0), bits(0x3018, 7, 4)];
pub const ROOT_HALVED: Field = bit(0x3037, 4);
pub const DEVICE_ID: Field = bits(0x3100, 7, 1);
pub const CLOCK_FROM_PLL: Field = bit(0x3103, 1);
pub const PCLK_SHIFT: Field = bits(0x3108, 5, 4);
pub const DOUBLE_SCLK_SHIFT: Field = bits(0x3108, 3, 2);
pub const SCLK_SHIFT: Field = bits(0x3108, 1, 0);
pub const BALANCE: [Field; 3] = [high_first(0x3400, 12), high_first(0x3402, 12), high_first(0x3404, 12)];
pub const MANUAL_BALANCE: Field = bit(0x3406, 0);
/// Undocumented, and named here for what drivers have found.
pub const ANALOGUE_ESSENTIAL: Field = byte(0x3634);
pub const ANALOGUE_BINNED: Field = bit(0x370C, 1);
pub const VTS: Field = high_first(0x380E, 16);
/// Mirror and flip, in the processing.
pub const PROCESSED_REVERSED: [Field; 2] = [bit(0x3821, 2), bit(0x3820, 2)];
pub const JPEG: Field = bit(0x3821, 5);
pub const PCLK_DIVIDER: Field = bits(0x3824, 4, 0);
pub const FORMAT: Field = byte(0x4300);
pub const QUANTISER: Field = bits(0x4407, 5, 0);
pub const FIXED_JPEG_HEIGHT: Field = bit(0x4600, 5);
pub const JPEG_WIDTH: Field = high_first(0x4602, 16);
pub const JPEG_HEIGHT: Field = high_first(0x4604, 16);
pub const MANUAL_PCLK: Field = bit(0x460C, 1);
pub const NO_JPEG_FOOTER: Field = bit(0x460C, 2);
pub const VSYNC_ROWS: Field = byte(0x4709);
pub const JPEG_MODE: Field = bits(0x4713, 2, 0);
pub const BT656: Field = bit(0x4730, 0);
pub const VSYNC_INVERTED: Field = bit(0x4740, 0);
pub const HREF_INVERTED: Field = bit(0x4740, 1);
pub const GATED_BY_HREF: Field = bit(0x4740, 2);
pub const GATED_BY_VSYNC: Field = bit(0x4740, 3);
pub const SAMPLE_ON_RISE: Field = bit(0x4740, 5);

pub const INTERPOLATION_ON: Field = bit(0x5000, 0);
pub const GAMMA_ON: Field = bit(0x5000, 5);
pub const LENS_CORRECTION_ON: Field = bit(0x5000, 7);
pub const BALANCE_ON: Field = bit(0x5001, 0);
pub const MATRIX_ON: Field = bit(0x5001, 1);
pub const SCALER_ON: Field = bit(0x5001, 5);
pub const EFFECTS_ON: Field = bit(0x5001, 7);
pub const FORMAT_SOURCE: Field = bits(0x501F, 2, 0);
pub const BALANCE_IN_USE: [Field; 3] = [high_first(0x519F, 12), high_first(0x51A1, 12), high_first(0x51A3, 12)];
pub const SHARPNESS: [Field; 2] = [byte(0x5302), byte(0x5303)];
/// Nine sizes, row by row, which make Y, U and V from red, green and blue.
pub const MATRIX: u16 = 0x5381;
/// A bit for each, from the lowest.
pub const MATRIX_SIGNS: Field = high_first(0x538A, 9);
pub const GAMMA: Range<u16> = 0x5481..0x5490;
pub const GAMMA_LAST_SLOPE: Field = byte(0x5490);
pub const SATURATION_ON: Field = bit(0x5580, 1);
pub const CONTRAST_ON: Field = bit(0x5580, 2);
pub const FIXED_CHROMA: [Field; 2] = [bit(0x5580, 3), bit(0x5580, 4)];
pub const NEGATIVE: Field = bit(0x5580, 6);
/// U's and V's saturation, or their fixed values.
pub const CHROMA: [Field; 2] = [byte(0x5583), byte(0x5584)];
pub const CONTRAST: Field = byte(0x5586);
pub const BRIGHTNESS: Field = byte(0x5587);
pub const DARKER: Field = bit(0x5588, 3);
pub const MANUAL_SATURATION: Field = bit(0x5588, 6);
pub const LENS_TABLE: Range<u16> = 0x5800..0x583E;
