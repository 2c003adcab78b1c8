//! Raw frames as uncompressed DNG 1.4.

use std::io::Cursor;

use anyhow::{Result, ensure};
use camgate::{Format, Frame, Layout};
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
const NOISE_PROFILE: Tag = Tag::Unknown(51041);

const MAIN_IMAGE: u32 = 0;
const UNCOMPRESSED: u16 = 1;
const COLOUR_FILTER_ARRAY: u16 = 32803;
const TOP_LEFT: u16 = 1;
const D65: u16 = 21;

type Matrix = [[f64; 3]; 3];

/// From XYZ to linear sRGB (IEC 61966-2-1).
const XYZ_TO_SRGB: Matrix = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]];
const UNMIXED: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

fn inverse(matrix: Matrix) -> Option<Matrix> {
    let at = |row: usize, column: usize| matrix[row % 3][column % 3];
    let cofactor = |row: usize, column: usize| {
        at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1)
    };
    let determinant: f64 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
    (determinant.abs() > 0.01).then(|| [0, 1, 2].map(|row| [0, 1, 2].map(|column| cofactor(column, row) / determinant)))
}

/// From XYZ to samples. It describes the light as D65, so that a reader ends with the camera's own matrix.
fn colour_matrix(layout: &Layout, gains: [u16; 3]) -> Vec<SRational> {
    let correction = layout.calibration.matrix.map(|row| row.map(|share| f64::from(share) / 1000.0));
    let entry = |row: [f64; 3], gain: u16, column: usize| {
        let share: f64 = row.iter().zip(XYZ_TO_SRGB).map(|(share, from)| share * from[column]).sum();
        SRational { n: (10_000.0 * share).round() as i32, d: 10 * i32::from(gain) }
    };
    let rows = inverse(correction).unwrap_or(UNMIXED).into_iter().zip(gains);
    rows.flat_map(|(row, gain)| [0, 1, 2].map(|column| entry(row, gain, column))).collect()
}

/// The variance of a signal x from 0 to 1 is the first times x, plus the second.
fn noise_profile(layout: &Layout) -> Option<[f64; 2]> {
    let figures = &layout.calibration;
    let span = f64::from(((1 << layout.raw_bits) - 1 - u32::from(layout.black_level)) << (16 - layout.raw_bits));
    let (slope, constant) = (f64::from(figures.noise_slope) / 1000.0, f64::from(figures.noise_constant) / 10.0);
    let profile = [slope * slope / span, (constant / span).powi(2)].map(|part| part * f64::from(figures.gain) / 1000.0);
    (profile[0] > 0.0).then_some(profile)
}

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
    let gains = [layout.red_gain, 1000, layout.blue_gain];
    let neutral = gains.map(|gain| Rational { n: 1000, d: gain.into() });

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
    image.write_tag(COLOR_MATRIX_1, &colour_matrix(layout, gains)[..])?;
    image.write_tag(AS_SHOT_NEUTRAL, &neutral[..])?;
    image.write_tag(CALIBRATION_ILLUMINANT_1, D65)?;
    if let Some(profile) = noise_profile(layout) {
        image.write_tag(NOISE_PROFILE, &profile[..])?;
    }
    // With its NUL each text has an even length, which keeps what follows on a word boundary as TIFF requires.
    image.write_tag(Tag::Make, "camgate")?;
    image.write_tag(Tag::Model, "raw")?;
    image.write_tag(UNIQUE_CAMERA_MODEL, "camgate raw")?;
    image.finish()?;
    Ok(file.into_inner())
}
