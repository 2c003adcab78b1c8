//! Raw frames as uncompressed DNG 1.4.

use std::io::Cursor;

use anyhow::{Result, ensure};
use camgate::{Format, Frame};
use tiff::encoder::{Rational, SRational, TiffEncoder};
use tiff::tags::Tag;

const CFA_REPEAT_PATTERN_DIM: Tag = Tag::Unknown(33421);
const CFA_PATTERN: Tag = Tag::Unknown(33422);
const DNG_VERSION: Tag = Tag::Unknown(50706);
const DNG_BACKWARD_VERSION: Tag = Tag::Unknown(50707);
const UNIQUE_CAMERA_MODEL: Tag = Tag::Unknown(50708);
const BLACK_LEVEL: Tag = Tag::Unknown(50714);
const WHITE_LEVEL: Tag = Tag::Unknown(50717);
const COLOR_MATRIX_1: Tag = Tag::Unknown(50721);
const AS_SHOT_NEUTRAL: Tag = Tag::Unknown(50728);
const CALIBRATION_ILLUMINANT_1: Tag = Tag::Unknown(50778);

const MAIN_IMAGE: u32 = 0;
const UNCOMPRESSED: u16 = 1;
const COLOUR_FILTER_ARRAY: u16 = 32803;
const TOP_LEFT: u16 = 1;
const D65: u16 = 21;

/// From XYZ to linear sRGB (IEC 61966-2-1), in ten-thousandths.
const XYZ_TO_SRGB: [[i32; 3]; 3] = [[32406, -15372, -4986], [-9689, 18758, 415], [557, -2040, 10570]];

pub fn encode(frame: &Frame) -> Result<Vec<u8>> {
    let layout = frame.layout();
    ensure!(layout.format == Format::Raw, "a DNG file holds raw samples, but the camera sends {}", layout.format);
    let samples: Vec<u16> = if layout.raw_bits > 8 {
        frame.data().as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
    } else {
        frame.data().iter().map(|&sample| sample.into()).collect()
    };
    let colours: Vec<u8> =
        layout.bayer.name().chars().filter_map(|letter| "rgb".find(letter)).map(|at| at as u8).collect();
    // No sensor here is calibrated, so its colours are described as sRGB's, less the white balance.
    let gains = [layout.red_gain, 1000, layout.blue_gain];
    let neutral = gains.map(|gain| Rational { n: 1000, d: gain.into() });
    let rows = XYZ_TO_SRGB.into_iter().zip(gains);
    let matrix: Vec<_> = rows.flat_map(|(row, gain)| row.map(|n| SRational { n, d: 10 * i32::from(gain) })).collect();

    let mut file = Cursor::new(Vec::new());
    let mut tiff = TiffEncoder::new(&mut file)?;
    let mut image = tiff.image_directory()?;
    let offset = image.write_data(&samples[..])?;
    image.write_tag(Tag::NewSubfileType, MAIN_IMAGE)?;
    image.write_tag(Tag::ImageWidth, u32::from(layout.width))?;
    image.write_tag(Tag::ImageLength, u32::from(layout.height))?;
    image.write_tag(Tag::BitsPerSample, 16_u16)?;
    image.write_tag(Tag::Compression, UNCOMPRESSED)?;
    image.write_tag(Tag::PhotometricInterpretation, COLOUR_FILTER_ARRAY)?;
    image.write_tag(Tag::Orientation, TOP_LEFT)?;
    image.write_tag(Tag::SamplesPerPixel, 1_u16)?;
    image.write_tag(Tag::StripOffsets, offset as u32)?;
    image.write_tag(Tag::RowsPerStrip, u32::from(layout.height))?;
    image.write_tag(Tag::StripByteCounts, 2 * samples.len() as u32)?;
    image.write_tag(CFA_REPEAT_PATTERN_DIM, &[2_u16, 2][..])?;
    image.write_tag(CFA_PATTERN, &colours[..])?;
    image.write_tag(DNG_VERSION, &[1_u8, 4, 0, 0][..])?;
    image.write_tag(DNG_BACKWARD_VERSION, &[1_u8, 1, 0, 0][..])?;
    image.write_tag(BLACK_LEVEL, layout.black_level)?;
    image.write_tag(WHITE_LEVEL, (1_u32 << layout.raw_bits) - 1)?;
    image.write_tag(COLOR_MATRIX_1, &matrix[..])?;
    image.write_tag(AS_SHOT_NEUTRAL, &neutral[..])?;
    image.write_tag(CALIBRATION_ILLUMINANT_1, D65)?;
    // With its NUL each text has an even length, which keeps what follows on a word boundary as TIFF requires.
    image.write_tag(Tag::Make, "camgate")?;
    image.write_tag(Tag::Model, "raw")?;
    image.write_tag(UNIQUE_CAMERA_MODEL, "camgate raw")?;
    image.finish()?;
    Ok(file.into_inner())
}
