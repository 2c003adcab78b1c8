//! Judges pictures: whether a JPEG is sound, and how close two RGB pictures are.

use std::io::Write;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use image::RgbImage;

/// Decodes a file with libjpeg-turbo, which must have nothing to warn of.
pub fn decode_jpeg(file: &[u8]) -> Result<RgbImage> {
    let mut saved = tempfile::NamedTempFile::new()?;
    saved.write_all(file)?;
    let output = Command::new("djpeg").arg("-pnm").arg(saved.path()).output().context("cannot run djpeg")?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success() && said.is_empty(), "djpeg says of {} bytes: {said}", file.len());
    Ok(image::load_from_memory(&output.stdout)?.into_rgb8())
}

/// The mean difference of their bytes.
pub fn distance(first: &[u8], second: &[u8]) -> f64 {
    assert_eq!(first.len(), second.len(), "the pictures differ in size");
    first.iter().zip(second).map(|(first, second)| f64::from(first.abs_diff(*second))).sum::<f64>() / first.len() as f64
}

/// The mean of red, of green and of blue.
pub fn mean_colour(rgb: &[u8]) -> [f64; 3] {
    [0, 1, 2].map(|channel| {
        rgb[channel..].iter().step_by(3).map(|&byte| f64::from(byte)).sum::<f64>() * 3.0 / rgb.len() as f64
    })
}
