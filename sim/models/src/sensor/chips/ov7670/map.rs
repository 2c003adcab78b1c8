//! The OV7670's registers that the model acts on.

use super::super::registers::{Field, bit, bits, byte, low_first};
use super::super::sccb::{ExposureMap, Split, SyncMap};

pub const SOFT_SLEEP: Field = bit(0x09, 4);
pub const SOFT_RESET: Field = bit(0x12, 7);
pub const DIRECT_CLOCK: Field = bit(0x11, 6);
pub const PRESCALER: Field = bits(0x11, 5, 0);
pub const PLL: Field = bits(0x6B, 7, 6);
pub const REGULATOR_BYPASS: Field = bit(0x6B, 4);

pub const DUMMY_PIXELS: Split = &[bits(0x2A, 7, 4), byte(0x2B)];
pub const VSYNC_ROWS: Field = low_first(0x2D, 16);
pub const DUMMY_ROWS: Field = low_first(0x92, 16);
pub const DUMMY_ROWS_AFTER: Field = bit(0x4D, 7);
pub const HSYNC_FOR_HREF: Field = bit(0x15, 6);
pub const SYNCS: SyncMap = SyncMap {
    invert_vsync: bit(0x15, 1),
    invert_href: bit(0x15, 3),
    invert_pclk: bit(0x15, 4),
    gate_pclk: bit(0x15, 5),
};

pub const FIRST_COLUMN: Split = &[byte(0x17), bits(0x32, 2, 0)];
pub const END_COLUMN: Split = &[byte(0x18), bits(0x32, 5, 3)];
pub const FIRST_ROW: Split = &[byte(0x19), bits(0x03, 1, 0)];
pub const END_ROW: Split = &[byte(0x1A), bits(0x03, 3, 2)];
pub const AUTO_WINDOW: Field = bit(0x3A, 0);
pub const MIRROR: Field = bit(0x1E, 5);
pub const FLIP: Field = bit(0x1E, 4);

/// One bit each for CIF, QVGA and QCIF.
pub const PRESET_SIZE: Field = bits(0x12, 5, 3);
pub const PRESET_QVGA: usize = 0b010;
pub const ZOOM: Field = bit(0x0C, 3);
pub const DOWNSAMPLE: Field = bit(0x0C, 2);
pub const COLUMN_HALVINGS: Field = bits(0x72, 1, 0);
pub const ROW_HALVINGS: Field = bits(0x72, 5, 4);
pub const DIVIDE_PCLK: Field = bit(0x3E, 4);
pub const MANUAL_SCALING: Field = bit(0x3E, 3);
pub const PCLK_HALVINGS: Field = bits(0x3E, 2, 0);
/// With its top bit set, the scaler's clock is not divided.
pub const SCALER_HALVINGS: Field = bits(0x73, 3, 0);

pub const RGB: Field = bit(0x12, 2);
pub const RAW: Field = bit(0x12, 0);
pub const RANGE: Field = bits(0x40, 7, 6);
pub const RGB555: Field = bit(0x40, 5);
pub const PACKED_RGB: Field = bit(0x40, 4);
pub const RGB444: Field = bit(0x8C, 1);
pub const RGB444_HIGH: Field = bit(0x8C, 0);
pub const CHROMA_FIRST: Field = bit(0x3A, 3);
pub const V_FIRST: Field = bit(0x3D, 0);

pub const EXPOSURE: ExposureMap = ExposureMap {
    rows: &[bits(0x07, 5, 0), byte(0x10), bits(0x04, 1, 0)],
    gain: &[bits(0x03, 7, 6), byte(0x00)],
    auto_exposure: bit(0x13, 0),
    auto_gain: bit(0x13, 2),
    ceiling: bits(0x14, 6, 4),
    banding: bit(0x13, 5),
    fifty_hertz: bit(0x3B, 3),
    detects_mains: bit(0x3B, 4),
    fifty_hertz_step: &[byte(0x9D)],
    sixty_hertz_step: &[byte(0x9E)],
};
pub const MAY_LEAVE_BANDS: Field = bit(0x3B, 1);
pub const BY_HISTOGRAM: Field = bit(0xAA, 7);
pub const AVERAGE_LEVELS: [Field; 2] = [byte(0x24), byte(0x25)];
pub const HISTOGRAM_LEVELS: [Field; 2] = [byte(0x9F), byte(0xA0)];
pub const AVERAGE: Field = byte(0x2F);

pub const AUTO_BALANCE: Field = bit(0x13, 1);
pub const BALANCE_ON: Field = bit(0x41, 3);
pub const BALANCE: [Field; 3] = [byte(0x02), byte(0x6A), byte(0x01)];
/// It is reserved, but colours are wrong unless it has this value.
pub const COLOUR_MODE: Field = byte(0xB0);
pub const TRUE_COLOUR: usize = 0x84;
/// Red's, green's and blue's share of V and then of U, as magnitudes.
pub const MATRIX: u16 = 0x4F;
pub const MATRIX_SIGNS: Field = bits(0x58, 5, 0);
pub const MATRIX_DOUBLED: Field = bit(0x41, 1);
pub const GAMMA_ON: Field = bit(0x3D, 7);
pub const GAMMA: u16 = 0x7B;
pub const DARKEN: Field = bit(0x55, 7);
pub const BRIGHTNESS: Field = bits(0x55, 6, 0);
pub const CONTRAST: Field = byte(0x56);
pub const AUTO_EDGES: Field = bit(0x41, 5);
pub const EDGE_FACTOR: Field = bits(0x3F, 4, 0);
pub const NEGATIVE: Field = bit(0x3A, 5);
pub const FIXED_CHROMA: Field = bit(0x3A, 4);
pub const CHROMA: [Field; 2] = [byte(0x67), byte(0x68)];

pub const SHIFTING_ONE: Field = bit(0x70, 7);
pub const SCALER_BARS: Field = bit(0x71, 7);
pub const SENSOR_BARS: Field = bit(0x12, 1);
pub const DSP_BARS: Field = bit(0x42, 3);

pub const READ_ONLY: [u16; 5] = [0x0A, 0x0B, 0x1C, 0x1D, AVERAGE.address];
