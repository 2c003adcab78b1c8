//! The types of picture file.

use std::path::Path;

use anyhow::Result;
use camgate::{Format, Frame};
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::{dng, wrong_call};

const JPEG_QUALITY: u8 = 92;

#[derive(Clone, Copy, PartialEq)]
pub enum FileType {
    Png,
    Jpeg,
    Pgm,
    Ppm,
    Dng,
    /// The bytes as they crossed USB.
    Raw,
}

impl FileType {
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Self::Png,
            Some("jpg" | "jpeg") => Self::Jpeg,
            Some("pgm") => Self::Pgm,
            Some("ppm") => Self::Ppm,
            Some("dng") => Self::Dng,
            Some("raw") => Self::Raw,
            _ => return Err(wrong_call(format!("{path:?} must end in .png, .jpg, .pgm, .ppm, .dng or .raw"))),
        })
    }

    pub fn encode(self, frame: &Frame) -> Result<Vec<u8>> {
        let layout = frame.layout();
        let (width, height) = (u32::from(layout.width), u32::from(layout.height));
        let white = (1_u32 << layout.raw_bits) - 1;
        let deep_samples =
            || frame.data().as_chunks().0.iter().map(|&pair| u32::from(u16::from_le_bytes(pair)).min(white));
        let pixels = || match layout.format {
            Format::Grey | Format::Raw => (frame.to_grey(), ExtendedColorType::L8),
            _ => (frame.to_rgb(), ExtendedColorType::Rgb8),
        };
        let netpbm = |magic, white, samples: Vec<u8>| {
            [format!("{magic}\n{width} {height}\n{white}\n").into_bytes(), samples].concat()
        };
        let is_deep = layout.raw_bits > 8;
        let mut file = Vec::new();
        match self {
            Self::Png if is_deep => {
                let stretched =
                    deep_samples().flat_map(|sample| (((sample * 0xFFFF + white / 2) / white) as u16).to_ne_bytes());
                PngEncoder::new(&mut file).write_image(
                    &stretched.collect::<Vec<_>>(),
                    width,
                    height,
                    ExtendedColorType::L16,
                )?;
            }
            Self::Png => {
                let (pixels, colour) = pixels();
                PngEncoder::new(&mut file).write_image(&pixels, width, height, colour)?;
            }
            Self::Jpeg if layout.format == Format::Mjpeg => file = frame.data().to_vec(),
            Self::Jpeg => {
                let (pixels, colour) = pixels();
                JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY).write_image(&pixels, width, height, colour)?;
            }
            Self::Pgm if is_deep => {
                file = netpbm("P5", white, deep_samples().flat_map(|it| (it as u16).to_be_bytes()).collect())
            }
            Self::Pgm => file = netpbm("P5", 255, frame.to_grey()),
            Self::Ppm => file = netpbm("P6", 255, frame.to_rgb()),
            Self::Dng => file = dng::encode(frame)?,
            Self::Raw => file = frame.data().to_vec(),
        }
        Ok(file)
    }
}
