//! A whole, undamaged frame.

use std::fmt;
use std::time::Duration;

use camgate_abi::protocol;

use crate::info::known;
use crate::uvc::payloads::LONGEST_FRAME;
use crate::{Bayer, Error, Format, Result, Source, jpeg};

/// What a frame's bytes mean. Lines run from the top, with no padding, unless the frame is a JPEG file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// What the sensor sends.
    pub source: Source,
    /// What the bytes are.
    pub format: Format,
    /// Pixels in a line.
    pub width: u16,
    /// Lines in a frame.
    pub height: u16,
    /// The time between frames that the camera aims for.
    pub interval: Duration,
    /// Whether the frame is woven from two fields.
    pub interlaced: bool,
    /// Whether the later of the fields holds the top line.
    pub second_field_on_top: bool,
    /// The colour order of [`Format::Raw`].
    pub bayer: Bayer,
    /// Bits in a sample of [`Format::Raw`].
    pub raw_bits: u8,
    /// The sample of [`Format::Raw`] that means black.
    pub black_level: u16,
    /// The gain that red needs in [`Format::Raw`] for white to be white, in thousandths.
    pub red_gain: u16,
    /// The same for blue.
    pub blue_gain: u16,
    /// Internal to camgate: the colour matrix and noise of [`Format::Raw`], for a DNG.
    #[doc(hidden)]
    pub calibration: protocol::Calibration,
}

impl Layout {
    pub(crate) fn new(stream: &protocol::Stream) -> Result<Self> {
        let format = known(Format::from_code, stream.format, "format")?;
        let is_raw = format == Format::Raw;
        let gain = |gain| if gain == 0 { 1000 } else { gain };
        let layout = Self {
            source: known(Source::from_code, stream.source, "source")?,
            format,
            width: stream.width,
            height: stream.height,
            interval: Duration::from_micros(stream.interval_us.into()),
            interlaced: stream.fields == 2,
            second_field_on_top: stream.second_field_on_top != 0,
            bayer: if is_raw { known(Bayer::from_code, stream.bayer, "Bayer order")? } else { Bayer::Rggb },
            raw_bits: if is_raw { stream.raw_bits } else { 8 },
            black_level: stream.black_level,
            red_gain: gain(stream.red_gain),
            blue_gain: gain(stream.blue_gain),
            calibration: protocol::Calibration::default(),
        };
        let (width, height) = (layout.width, layout.height);
        let fits = (1..=LONGEST_FRAME).contains(&layout.line_bytes().saturating_mul(height.into()));
        if !fits || (format == Format::Yuyv && width % 2 == 1) || (layout.interlaced && height % 2 == 1) {
            let limit = LONGEST_FRAME >> 20;
            return Err(Error::nonsense(format!("the size {width}x{height} for {format} (the limit is {limit} MiB)")));
        }
        if format == Format::Mjpeg && layout.interlaced {
            return Err(Error::nonsense("interlaced MJPEG"));
        }
        if !(8..=16).contains(&layout.raw_bits) {
            return Err(Error::nonsense(format!("raw samples of {} bits", layout.raw_bits)));
        }
        if is_raw && u32::from(layout.black_level) >= (1 << layout.raw_bits) - 1 {
            return Err(Error::nonsense(format!("a black level of {}", layout.black_level)));
        }
        if !(1..=60_000_000).contains(&stream.interval_us) {
            return Err(Error::nonsense(format!("a frame interval of {:?}", layout.interval)));
        }
        Ok(layout)
    }

    /// Bytes in a line. For [`Format::Mjpeg`], those before compression.
    pub fn line_bytes(&self) -> usize {
        usize::from(self.width) * usize::from(self.format.bytes_per_pixel(self.raw_bits))
    }

    /// Bytes in a frame. For [`Format::Mjpeg`], those before compression: each frame has its own length.
    pub fn frame_bytes(&self) -> usize {
        self.line_bytes() * usize::from(self.height)
    }

    fn pixels(&self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    /// Whether these bytes are exactly one frame, or one field of an interlaced frame.
    pub(crate) fn is_whole(&self, data: &[u8]) -> bool {
        match self.format {
            Format::Mjpeg => jpeg::is_whole(data, (self.width, self.height)),
            _ => data.len() == self.frame_bytes() >> u8::from(self.interlaced),
        }
    }
}

/// A frame that arrived whole.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    pub(crate) layout: Layout,
    pub(crate) sequence: u64,
    pub(crate) time: Duration,
    pub(crate) data: Vec<u8>,
}

impl Frame {
    /// What the bytes mean.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The frame's number, from 0 for the stream's first. A gap is a frame that was damaged or taken too late.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// When the frame began, by the camera's clock, from the start of the stream's first.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The bytes as they crossed USB, with interlaced fields woven. For [`Format::Mjpeg`] they are a JPEG file.
    pub fn data(&self) -> &[u8] {
        &self.data
    }

    /// The bytes, without a copy.
    pub fn into_data(self) -> Vec<u8> {
        self.data
    }

    /// Red, green and blue bytes for each pixel, in full range. A raw frame is not developed: its samples become greys.
    /// A JPEG is decoded at each call.
    pub fn to_rgb(&self) -> Vec<u8> {
        match self.layout.format {
            Format::Rgb => self.data.as_chunks().0.iter().flat_map(|&[blue, green, red]| [red, green, blue]).collect(),
            Format::Yuyv => {
                let pairs = self.data.as_chunks().0.iter();
                pairs.flat_map(|&[y0, cb, y1, cr]| [rgb(y0, cb, cr), rgb(y1, cb, cr)]).flatten().collect()
            }
            Format::Mjpeg => jpeg::to_rgb(&self.data, self.layout.pixels()),
            _ => self.to_grey().into_iter().flat_map(|grey| [grey; 3]).collect(),
        }
    }

    /// A full-range luminance byte for each pixel. For a raw frame, the top eight bits of each sample.
    pub fn to_grey(&self) -> Vec<u8> {
        match self.layout.format {
            Format::Yuyv => self.data.iter().step_by(2).map(|&luma| rgb(luma, 128, 128)[0]).collect(),
            Format::Rgb => {
                let weigh = |blue, green, red| {
                    (299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000
                };
                self.data.as_chunks().0.iter().map(|&[blue, green, red]| weigh(blue, green, red) as u8).collect()
            }
            Format::Raw if self.layout.raw_bits > 8 => {
                let words = self.data.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
                words.map(|sample| (sample >> (self.layout.raw_bits - 8)).min(255) as u8).collect()
            }
            Format::Mjpeg => jpeg::to_grey(&self.data, self.layout.pixels()),
            _ => self.data.clone(),
        }
    }
}

/// From limited-range BT.601, with coefficients scaled by 65,536.
fn rgb(luma: u8, cb: u8, cr: u8) -> [u8; 3] {
    let (luma, cb, cr) = (76_309 * (i32::from(luma) - 16), i32::from(cb) - 128, i32::from(cr) - 128);
    [104_597 * cr, -25_675 * cb - 53_279 * cr, 132_201 * cb]
        .map(|chroma| ((luma + chroma + 32_768) >> 16).clamp(0, 255) as u8)
}

impl fmt::Debug for Frame {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Frame");
        fields.field("sequence", &self.sequence).field("time", &self.time).field("layout", &self.layout);
        fields.finish_non_exhaustive()
    }
}
