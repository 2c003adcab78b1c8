//! The folder of frames.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::options::Options;
use super::preview;

pub fn create(options: &Options) -> Result<()> {
    let unusable = || format!("cannot write into the folder {}", options.output.display());
    fs::create_dir_all(&options.output).with_context(unusable)?;
    tempfile::tempfile_in(&options.output).with_context(unusable)?;
    Ok(())
}

pub fn raw_path(options: &Options, number: usize) -> PathBuf {
    options.output.join(format!("frame-{number:04}.raw"))
}

/// Writes a `.raw` and its `.png`. Neither gets its name before both are whole.
pub fn write(options: &Options, number: usize, bytes: &[u8]) -> Result<PathBuf> {
    let (mut png, (width, height)) = (Vec::new(), options.size);
    let pixels = preview::rgb(bytes, options);
    PngEncoder::new(&mut png).write_image(&pixels, width.into(), height.into(), ExtendedColorType::Rgb8)?;

    let path = raw_path(options, number);
    let draft = |contents: &[u8]| {
        let mut file =
            tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(&options.output)?;
        file.write_all(contents).map(|()| file)
    };
    let both = || -> std::io::Result<()> {
        let (raw, png) = (draft(bytes)?, draft(&png)?);
        png.persist(path.with_extension("png"))?;
        raw.persist(&path)?;
        Ok(())
    };
    both().with_context(|| format!("cannot write {} and its PNG", path.display()))?;
    Ok(path)
}
