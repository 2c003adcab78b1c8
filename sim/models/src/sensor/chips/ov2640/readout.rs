//! The three ways in which the OV2640 reads its array.

pub struct Readout {
    /// Its value in bits 6 to 4 of 0x12.
    pub code: usize,
    /// Columns and rows.
    pub size: [usize; 2],
    /// The sensor's window that gives them, in its registers' units.
    pub window: [usize; 2],
    pub row_pixels: usize,
    pub frame_rows: usize,
    /// Whole rows between VSYNC's pulse and the first line.
    pub lead_rows: usize,
    /// Pixels a second with XCLK at 24 MHz and undivided, which is also the most.
    pub pixel_hertz: f64,
    /// Undocumented registers of the sensor's bank, with the values that every source gives them.
    pub analogue: &'static [&'static [(u16, u8)]],
}

const FULL: &[(u16, u8)] = &[
    (0x10D, 0xB7),
    (0x10E, 0x01),
    (0x122, 0x0A),
    (0x134, 0xA0),
    (0x135, 0x88),
    (0x137, 0x40),
    (0x13D, 0x34),
    (0x16D, 0x80),
];
const SUBSAMPLED: &[(u16, u8)] = &[
    (0x106, 0x88),
    (0x10D, 0x87),
    (0x10E, 0x41),
    (0x122, 0x1A),
    (0x134, 0xC0),
    (0x135, 0xDA),
    (0x137, 0xC3),
    (0x13D, 0x38),
];
/// The only source for the smallest readout leaves this out there.
const HALVED: &[(u16, u8)] = &[(0x142, 0x03)];

pub static READOUTS: [Readout; 3] = [
    Readout {
        code: 0b000,
        size: [1600, 1200],
        window: [800, 600],
        row_pixels: 1922,
        frame_rows: 1248,
        lead_rows: 14,
        pixel_hertz: 36e6,
        analogue: &[FULL],
    },
    Readout {
        code: 0b100,
        size: [800, 600],
        window: [400, 300],
        row_pixels: 1190,
        frame_rows: 672,
        lead_rows: 6,
        pixel_hertz: 24e6,
        analogue: &[SUBSAMPLED, HALVED],
    },
    Readout {
        code: 0b010,
        size: [400, 296],
        window: [400, 148],
        row_pixels: 595,
        frame_rows: 336,
        lead_rows: 6,
        pixel_hertz: 12e6,
        analogue: &[SUBSAMPLED],
    },
];
