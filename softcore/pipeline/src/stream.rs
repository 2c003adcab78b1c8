//! What goes into the pipeline and what is to come out.

use camgate_abi::names::{Bayer, Format};
use camgate_abi::protocol::Status;
use camgate_abi::tuning::ARRAY_SIDE;
use camgate_registers::isp::Capacity;

use crate::maths::scale;

/// The bits of a sample inside the pipeline.
pub(crate) const SAMPLE_BITS: u8 = 12;
/// The least width and height that the stages with line buffers take.
pub const SHORTEST_SIDE: u16 = 4;

/// A stretch of the sensor's array, in units of 1 / [`ARRAY_SIDE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    /// Where it begins, from the array's middle and in the direction of reading.
    pub start: i16,
    /// Its length.
    pub length: u16,
    /// The picture is mirrored in this direction.
    pub is_reversed: bool,
}

impl View {
    /// The middle of the array: so many thousandths of it.
    pub const fn middle(share: u16) -> Self {
        let length = share as i32 * ARRAY_SIDE / 1000;
        Self { start: (-length / 2) as i16, length: length as u16, is_reversed: false }
    }

    /// What `count` of its `whole` pixels show, from `first` on.
    #[inline(never)]
    pub fn part(self, first: u16, count: u16, whole: u16) -> Self {
        let share = |pixels: u16| scale(self.length.into(), pixels.into(), whole.into());
        Self { start: self.start + share(first) as i16, length: share(count) as u16, ..self }
    }
}

/// A raw sensor's samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raw {
    /// From 8 to 12.
    pub bits: u8,
    /// The colours of the first samples.
    pub bayer: Bayer,
    /// The sample that means black, at most half of full scale.
    pub black_level: u16,
    /// Each is the mean of four pixels or more.
    pub is_binned: bool,
    /// The part of the array that the columns show, and the lines. None for a test pattern, which passes no lens.
    pub view: Option<[View; 2]>,
}

impl Raw {
    /// The black level inside the pipeline.
    pub(crate) fn black(&self) -> u32 {
        u32::from(self.black_level) << (SAMPLE_BITS - self.bits)
    }

    /// From there to the highest sample.
    pub(crate) fn span(&self) -> u32 {
        (1 << SAMPLE_BITS) - (1 << (SAMPLE_BITS - self.bits)) - self.black()
    }
}

/// What the pixels are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Bayer samples.
    Raw(Raw),
    /// Red, green and blue.
    Rgb,
    /// YUV 4:2:2 or grey, from 0 to 255.
    Yuv,
    /// The same with Y from 16 to 235, and Cb and Cr from 16 to 240.
    LimitedYuv,
}

/// A stream of frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream {
    /// What comes in.
    pub kind: Kind,
    /// Its width.
    pub width: u16,
    /// Its height.
    pub height: u16,
    /// Divides width and height: 1, 2 or 4. It must divide the width, and lines that are left over are dropped.
    pub downscale: u8,
    /// What goes out.
    pub format: Format,
}

impl Stream {
    /// Whether what goes out is 4:2:2.
    pub(crate) fn has_shared_chroma(&self) -> bool {
        matches!(self.format, Format::Yuyv | Format::Mjpeg)
    }

    /// Whether a pipeline can carry it.
    #[inline(never)]
    pub fn check(&self, capacity: &Capacity) -> Result<(), Status> {
        let is_mosaic = self.format == Format::Raw;
        let has_format = match &self.kind {
            Kind::Raw(raw) => {
                (8..=SAMPLE_BITS).contains(&raw.bits)
                    && raw.black_level <= 1 << (raw.bits - 1)
                    && !(is_mosaic && raw.bits % 2 != 0)
            }
            _ => !is_mosaic,
        };
        if !has_format {
            return Err(Status::BadFormat);
        }

        let side_fits = |side: u16, most: u16| (SHORTEST_SIDE..=most).contains(&side);
        let comes_in_pairs = matches!(self.kind, Kind::Yuv | Kind::LimitedYuv);
        let fits = side_fits(self.width, capacity.width)
            && side_fits(self.height, capacity.height)
            && (self.downscale == 1 || (matches!(self.downscale, 2 | 4) && !is_mosaic))
            && (!comes_in_pairs || self.width.is_multiple_of(2))
            && self.width & ((u16::from(self.downscale) << u8::from(self.has_shared_chroma())) - 1) == 0;
        if fits { Ok(()) } else { Err(Status::BadSize) }
    }
}
