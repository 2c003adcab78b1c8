//! libjpeg-turbo's programs.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use camgate_reference::jpeg::annex_k;
use camgate_reference::jpeg::steps::Steps;
use image::RgbImage;
use tempfile::NamedTempFile;

/// `cjpeg`, writing baseline 4:2:2 with the standard Huffman tables.
pub struct Libjpeg {
    steps: NamedTempFile,
}

impl Libjpeg {
    /// With these steps at quality 50, or its own, which are the standard's.
    pub fn new(steps: Option<Steps>) -> Result<Self> {
        let file = NamedTempFile::new()?;
        let steps = steps.unwrap_or(annex_k::STEPS);
        fs::write(&file, steps.as_flattened().iter().map(|step| format!("{step}\n")).collect::<String>())?;
        Ok(Self { steps: file })
    }

    pub fn encode(&self, picture: &RgbImage, quality: u8) -> Result<Vec<u8>> {
        let header = format!("P6 {} {} 255\n", picture.width(), picture.height());
        let mut command = Command::new("cjpeg");
        command
            .args(["-baseline", "-sample", "2x1", "-quality", &quality.to_string(), "-qtables"])
            .arg(self.steps.path());
        convert(&mut command, &[header.as_bytes(), picture.as_raw()].concat())
    }
}

pub fn decode(file: &[u8]) -> Result<RgbImage> {
    Ok(image::load_from_memory(&convert(Command::new("djpeg").arg("-strict"), file)?)?.into_rgb8())
}

fn convert(command: &mut Command, input: &[u8]) -> Result<Vec<u8>> {
    let file = NamedTempFile::new()?;
    fs::write(&file, input)?;
    let output =
        command.arg(file.path()).output().context("cannot start libjpeg-turbo's programs; are they installed?")?;
    ensure!(output.status.success(), "libjpeg failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}
