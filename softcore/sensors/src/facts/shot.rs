//! The pictures with which the doctor tries a sensor's link.
//!
//! Unconfirmed: the colours of every test pattern, since no datasheet draws its own.

use camgate_abi::names::Format;

use crate::{Control, Source};

/// A strip of picture whose bytes cross the camera unchanged.
pub struct Shot {
    /// What the sensor sends.
    pub source: Source,
    /// What crosses USB.
    pub format: Format,
    /// Width and height.
    pub size: (u16, u16),
    /// The controls that bring it about.
    pub settings: &'static [(Control, i32)],
    /// The two bytes of each colour that it shows, in equal parts.
    pub colours: &'static [u16],
}

impl Shot {
    /// CSI-2 has checksums, so any picture will do.
    pub const SCENE: Self =
        Self { source: Source::Yuv, format: Format::Yuyv, size: (640, 16), settings: &[], colours: &[] };

    /// A pattern needs no exposure, so its frames can be short. With 8 bits they pass the smallest FIFO at full speed.
    pub(crate) const RAW_BARS: Self = Self {
        source: Source::Raw,
        format: Format::Raw,
        size: (256, 32),
        settings: &[(Control::TestPattern, 1), (Control::RawBits, 8)],
        colours: &[],
    };

    /// For a sensor that would have to slow its whole frame for a strip's lines.
    pub(crate) const SMALL_COLOUR_BARS: Self = Self { size: (160, 120), ..Self::COLOUR_BARS };

    pub(crate) const COLOUR_BARS: Self = Self {
        source: Source::Rgb565,
        format: Format::Rgb,
        settings: &[(Control::TestPattern, 1)],
        colours: &[0xFFFF, 0xFFE0, 0x07FF, 0x07E0, 0xF81F, 0xF800, 0x001F, 0x0000],
        ..Self::SCENE
    };
}
