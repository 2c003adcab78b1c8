//! What the sensor sends, and how that goes into the registers.

use super::pattern;
use crate::input::{self, encoding};
use crate::{Register, Registers};
use camgate_abi::names::YuvOrder;

/// The timing of a parallel bus. The default has both syncs high while valid, and a free-running rising edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Syncs {
    /// Sample on PCLK's falling edge.
    pub falling_edge: bool,
    /// HSYNC is low during a line.
    pub hsync_low: bool,
    /// VSYNC is low during a frame.
    pub vsync_low: bool,
    /// PCLK may rest in blanking. This works with any clock, but lets a spike on a sync damage a frame.
    pub gated_clock: bool,
}

/// The wiring of a CSI-2 link. The default is one lane, straight, on virtual channel 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes {
    /// The sensor uses two lanes.
    pub two: bool,
    /// Its lane 0 is on the pins of lane 1, and the reverse.
    pub swapped: bool,
    /// P and N are exchanged on the pins of lane 0, and of lane 1. The clock's polarity never matters.
    pub inverted: [bool; 2],
    /// The virtual channel, from 0 to 3.
    pub channel: u8,
}

/// Where frames come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// A parallel bus with syncs.
    Parallel(Syncs),
    /// A parallel bus with timing codes. Each field is a frame here, and lines beyond the height are cropped.
    Bt656 {
        /// Sample on PCLK's falling edge.
        falling_edge: bool,
    },
    /// MIPI CSI-2.
    Csi2(Lanes),
    /// The [`pattern`], whatever the encoding.
    Pattern,
}

/// The order of a 16-bit pixel's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// As CSI-2 prescribes.
    LowFirst,
    /// As most parallel sensors send.
    HighFirst,
}

/// How pixels are packed into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// 8-bit Bayer samples.
    Raw8,
    /// 10-bit samples, for CSI-2 on the ECP5. The width is a multiple of 4.
    Raw10,
    /// 12-bit samples, for CSI-2 on the ECP5. The width is even.
    Raw12,
    /// Luminance alone. On CSI-2 it has the data type of RAW8.
    Grey,
    /// YUV 4:2:2. The width is even.
    Yuv(YuvOrder),
    /// Red in 15:11, green in 10:5 and blue in 4:0.
    Rgb565(ByteOrder),
    /// In 14:10, 9:5 and 4:0 on a parallel bus; at the top of RGB565's fields on CSI-2.
    Rgb555(ByteOrder),
    /// In 11:8, 7:4 and 3:0 on a parallel bus; at the top of RGB565's fields on CSI-2.
    Rgb444(ByteOrder),
    /// Blue, green and red bytes, for CSI-2 on the ECP5.
    Rgb888,
    /// JPEG files, in lines of any length and number. The width is half the longest CSI-2 packet, and the height 1.
    Jpeg,
}

impl Encoding {
    /// Bytes in a line of this many pixels.
    pub const fn line_bytes(self, width: u16) -> u16 {
        match self {
            Self::Raw8 | Self::Grey => width,
            Self::Raw10 => width + width / 4,
            Self::Raw12 => width + width / 2,
            Self::Yuv(_) | Self::Rgb565(_) | Self::Rgb555(_) | Self::Rgb444(_) | Self::Jpeg => 2 * width,
            Self::Rgb888 => 3 * width,
        }
    }

    /// Its code in the register, and its CSI-2 data type.
    const fn codes(self) -> (u64, u16) {
        match self {
            Self::Raw8 => (encoding::RAW8, 0x2A),
            Self::Raw10 => (encoding::RAW10, 0x2B),
            Self::Raw12 => (encoding::RAW12, 0x2C),
            Self::Grey => (encoding::GREY, 0x2A),
            Self::Yuv(_) => (encoding::YUV, 0x1E),
            Self::Rgb565(_) => (encoding::RGB565, 0x22),
            Self::Rgb555(_) => (encoding::RGB555, 0x21),
            Self::Rgb444(_) => (encoding::RGB444, 0x20),
            Self::Rgb888 => (encoding::RGB888, 0x24),
            Self::Jpeg => (encoding::GREY, 0x30),
        }
    }

    /// Whether the bytes of a pixel, and the chroma of a pair, are to be exchanged.
    const fn swaps(self) -> (bool, bool) {
        match self {
            Self::Yuv(order) => (order.code() & 1 != 0, order.code() & 2 != 0),
            Self::Rgb565(order) | Self::Rgb555(order) | Self::Rgb444(order) => {
                (matches!(order, ByteOrder::HighFirst), false)
            }
            _ => (false, false),
        }
    }
}

/// The part of each frame or field that is passed on. It lies inside the picture, and for YUV `left` and `width` are
/// even. An odd `left` or `top` changes the Bayer order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The first column.
    pub left: u16,
    /// The first row.
    pub top: u16,
    /// Columns; at least 1.
    pub width: u16,
    /// Rows; at least 1.
    pub height: u16,
}

/// Everything that the receiver and the frame check need to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    /// Where frames come from.
    pub link: Link,
    /// How their pixels are packed.
    pub encoding: Encoding,
    /// Pixels in each of the source's lines: 1 to 4095, or to 2047 on the iCE40.
    pub width: u16,
    /// Lines in each of its frames or fields: 1 to 4095, or to 1023 on the iCE40.
    pub height: u16,
    /// What to pass on.
    pub window: Window,
    /// Frames to leave out after each one that is passed, up to [`Setup::MOST_SKIPPED`].
    pub skip: u8,
}

impl Setup {
    /// The highest `skip`.
    pub const MOST_SKIPPED: u8 = (1 << input::SKIP.bits) - 1;

    /// A setup that passes every frame, whole.
    pub const fn new(link: Link, encoding: Encoding, width: u16, height: u16) -> Self {
        Self { link, encoding, width, height, window: Window { left: 0, top: 0, width, height }, skip: 0 }
    }

    pub(super) fn write(&self, registers: &mut impl Registers) {
        let (syncs, lanes) = match self.link {
            Link::Parallel(syncs) => (syncs, Lanes::default()),
            Link::Bt656 { falling_edge } => (Syncs { falling_edge, ..Syncs::default() }, Lanes::default()),
            Link::Csi2(lanes) => (Syncs::default(), lanes),
            Link::Pattern => Default::default(),
        };
        let bt656 = matches!(self.link, Link::Bt656 { .. });
        let ((code, data_type), (swap_bytes, swap_chroma)) = (self.encoding.codes(), self.encoding.swaps());
        let window = self.window;
        let values: [(Register, u16); _] = [
            (input::ENABLE, 0),
            (input::SKIP, self.skip.into()),
            (input::WIDTH, self.width),
            (input::HEIGHT, self.height),
            (input::SPARE_LINES, bt656.into()),
            (input::FIRST_COLUMN, window.left),
            (input::LAST_COLUMN, window.left + window.width - 1),
            (input::FIRST_ROW, window.top),
            (input::END_ROW, window.top + window.height),
            (input::ENCODING, code as u16),
            (input::SWAP_BYTES, swap_bytes.into()),
            (input::SWAP_CHROMA, swap_chroma.into()),
            (input::FILES, (self.encoding == Encoding::Jpeg).into()),
            (input::PATTERN, matches!(self.link, Link::Pattern).into()),
            (input::PATTERN_BAR, pattern::bar_width(self.width) - 1),
            (input::BT656, bt656.into()),
            (input::FALLING_EDGE, syncs.falling_edge.into()),
            (input::HSYNC_LOW, syncs.hsync_low.into()),
            (input::VSYNC_LOW, syncs.vsync_low.into()),
            (input::GATED_CLOCK, syncs.gated_clock.into()),
            (input::TWO_LANES, lanes.two.into()),
            (input::SWAP_LANES, lanes.swapped.into()),
            (input::INVERT_LANES, u16::from(lanes.inverted[0]) | u16::from(lanes.inverted[1]) << 1),
            (input::CHANNEL, lanes.channel.into()),
            (input::DATA_TYPE, data_type),
            (input::FORGET_GEOMETRY, 1),
        ];
        for (register, value) in values {
            registers.write(register, value);
        }
    }
}
