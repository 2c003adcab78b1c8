//! What a program needs to run exposure and white balance for a raw source.

use camgate_abi::tuning::Tuning;

/// An exposure time and a gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exposure {
    /// The time, in microseconds.
    pub time_us: u32,
    /// The gain, in thousandths.
    pub gain: u32,
}

/// A sensor's raw output, as data. The exposure time's limits are in the [`Plan`](crate::Plan).
///
/// Unconfirmed: the colour figures are typical or published ones, and no calibration of your part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RawProfile {
    /// The highest gain, in thousandths. The lowest is 1.
    pub highest_gain: u32,
    /// An exposure set during frame n is in full effect from frame n plus this.
    pub delay_frames: u8,
    /// The gain that balances red under daylight, in thousandths.
    pub red_gain: u16,
    /// The gain that balances blue under daylight, in thousandths.
    pub blue_gain: u16,
    /// From white-balanced sensor colours to linear sRGB, row by row, in thousandths.
    pub colour_matrix: [[i16; 3]; 3],
    /// Internal to camgate: the most bits in a sample.
    #[doc(hidden)]
    pub bits: u8,
    /// Internal to camgate: as `delay_frames`, for the gain alone.
    #[doc(hidden)]
    pub gain_delay_frames: u8,
    /// Internal to camgate: the published measurements, if there are any.
    #[doc(hidden)]
    pub tuning: Option<&'static Tuning>,
}

pub(crate) const UNMIXED_COLOURS: [[i16; 3]; 3] = [[1000, 0, 0], [0, 1000, 0], [0, 0, 1000]];
