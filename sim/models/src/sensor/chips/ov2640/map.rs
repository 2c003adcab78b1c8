//! The OV2640's registers that the model acts on. The DSP's bank starts at 0 and the sensor's at 0x100. The tables
//! behind the DSP's ports follow.

use super::super::registers::{Field, bit, bits, byte, low_first};
use super::super::sccb::{ExposureMap, Split, SyncMap};

/// It is the same in both banks.
pub const BANK: Field = bit(0xFF, 0);
pub const DEVICE_ID: Field = bits(0xF7, 7, 1);
pub const BYPASS_DSP: Field = bit(0x05, 0);
pub const QUANTISER: Field = bits(0x44, 5, 0);
pub const JPEG_RESET: Field = bit(0xE0, 4);
pub const DVP_RESET: Field = bit(0xE0, 2);
pub const AUTO_PCLK: Field = bit(0xD3, 7);
pub const PCLK_DIVIDER: Field = bits(0xD3, 6, 0);
pub const GREY: Field = bit(0xDA, 6);
pub const JPEG: Field = bit(0xDA, 4);
pub const RGB565: Field = bit(0xDA, 3);
pub const RAW: Field = bit(0xDA, 2);
pub const HREF_SPANS_JPEG: Field = bit(0xDA, 1);
pub const LOW_BYTE_FIRST: Field = bit(0xDA, 0);
pub const V_FIRST: Field = bit(0xC2, 4);
pub const SCALER_ON: Field = bit(0x86, 5);
pub const EFFECTS_ON: Field = bit(0x86, 4);
pub const GAMMA_ON: Field = bit(0xC3, 5);
pub const AUTO_BALANCE: Field = bit(0xC3, 3);
pub const BALANCE_ON: Field = bit(0xC3, 2);
pub const MANUAL_BALANCE: Field = bit(0xC7, 6);
pub const BALANCE: [Field; 3] = [byte(0xCC), byte(0xCD), byte(0xCE)];

/// The registers of one direction.
pub struct Direction {
    pub name: &'static str,
    /// The sensor's window, in units that depend on the readout.
    pub window: [Split; 2],
    pub reversed: Field,
    pub input: Split,
    pub offset: Split,
    /// This and the output count in fours.
    pub crop: Split,
    pub halvings: Field,
    pub output: Split,
}

pub const COLUMNS: Direction = Direction {
    name: "columns",
    window: [&[byte(0x117), bits(0x132, 2, 0)], &[byte(0x118), bits(0x132, 5, 3)]],
    reversed: bit(0x104, 7),
    input: &[bit(0x8C, 6), byte(0xC0), bits(0x8C, 5, 3)],
    offset: &[bits(0x55, 2, 0), byte(0x53)],
    crop: &[bit(0x57, 7), bit(0x55, 3), byte(0x51)],
    halvings: bits(0x50, 2, 0),
    output: &[bits(0x5C, 1, 0), byte(0x5A)],
};

pub const ROWS: Direction = Direction {
    name: "rows",
    window: [&[byte(0x119), bits(0x103, 1, 0)], &[byte(0x11A), bits(0x103, 3, 2)]],
    reversed: bit(0x104, 6),
    input: &[byte(0xC1), bits(0x8C, 2, 0)],
    offset: &[bits(0x55, 6, 4), byte(0x54)],
    crop: &[bit(0x55, 7), byte(0x52)],
    halvings: bits(0x50, 5, 3),
    output: &[bit(0x5C, 2), byte(0x5B)],
};

/// A table that is reached through an index, and a data register that advances the index.
pub struct Port {
    pub index: u16,
    pub data: u16,
    pub table: u16,
}

pub const GAMMA: u16 = 0x300;
pub const PORTS: [Port; 3] = [
    Port { index: 0x7C, data: 0x7D, table: 0x200 },
    Port { index: 0x90, data: 0x91, table: GAMMA },
    Port { index: 0x92, data: 0x93, table: 0x400 },
];
pub const REGISTER_COUNT: usize = 0x500;

pub const SATURATION_ON: Field = bit(0x200, 1);
pub const LEVELS_ON: Field = bit(0x200, 2);
pub const FIXED_CHROMA: Field = bits(0x200, 4, 3);
pub const NEGATIVE: Field = bit(0x200, 6);
pub const SATURATION: [Field; 2] = [byte(0x203), byte(0x204)];
pub const CHROMA: [Field; 2] = [byte(0x205), byte(0x206)];
pub const LUMA_OFFSET: Field = byte(0x207);
pub const CONTRAST: Field = byte(0x208);
pub const BRIGHTNESS: Field = byte(0x209);
pub const SHARPNESS_MODE: Field = bits(0x401, 7, 5);
pub const MANUAL_SHARPNESS: usize = 0b110;
pub const SHARPNESS: Field = bits(0x401, 4, 0);

pub const STANDBY: Field = bit(0x109, 4);
pub const SOFT_RESET: Field = bit(0x112, 7);
pub const READOUT: Field = bits(0x112, 6, 4);
pub const COLOUR_BARS: Field = bit(0x112, 1);
pub const CLOCK_DOUBLED: Field = bit(0x111, 7);
pub const CLOCK_DIVIDER: Field = bits(0x111, 5, 0);
/// It moves the window by one row, which a flip needs to keep the mosaic's order.
pub const ROW_SHIFT: Field = bit(0x104, 4);
pub const DUMMY_PIXELS: Split = &[bits(0x12A, 7, 4), byte(0x12B)];
pub const VSYNC_ROWS: Field = low_first(0x12D, 16);
pub const DUMMY_ROWS: Field = low_first(0x146, 16);
pub const SYNCS: SyncMap = SyncMap {
    invert_vsync: bit(0x115, 1),
    invert_href: bit(0x115, 3),
    invert_pclk: bit(0x115, 4),
    gate_pclk: bit(0x115, 5),
};

pub const EXPOSURE: ExposureMap = ExposureMap {
    rows: &[bits(0x145, 5, 0), byte(0x110), bits(0x104, 1, 0)],
    gain: &[bits(0x145, 7, 6), byte(0x100)],
    auto_exposure: bit(0x113, 0),
    auto_gain: bit(0x113, 2),
    ceiling: bits(0x114, 7, 5),
    banding: bit(0x113, 5),
    fifty_hertz: bit(0x10C, 2),
    detects_mains: bit(0x10C, 1),
    fifty_hertz_step: &[bits(0x14E, 7, 6), byte(0x14F)],
    sixty_hertz_step: &[bits(0x14E, 5, 4), byte(0x150)],
};
pub const AVERAGE_LEVELS: [Field; 2] = [byte(0x124), byte(0x125)];
pub const AVERAGE: Field = byte(0x12F);

pub const READ_ONLY: [u16; 5] = [0x10A, 0x10B, 0x11C, 0x11D, AVERAGE.address];
