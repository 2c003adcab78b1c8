//! The folder of photographs that quality is measured on.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use image::{ImageFormat, RgbImage};

/// Each photograph with its path, in the order of their names.
pub fn read(folder: &Path) -> Result<impl Iterator<Item = Result<(PathBuf, RgbImage)>>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| ImageFormat::from_path(path).is_ok_and(|format| format.reading_enabled()));
    paths.sort();
    ensure!(!paths.is_empty(), "{} holds no PNG, JPEG, BMP or PNM file", folder.display());
    Ok(paths.into_iter().map(|path| {
        let photograph = image::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok((path, photograph.into_rgb8()))
    }))
}
