//! The measure of the whole camera: a picture as an IMX219 would sample it, developed by `camgate-sim`.

use std::fs;

use anyhow::{Result, ensure};
use camgate_abi::names::Bayer;
use camgate_reference::demosaic::channel;
use camgate_reference::rig::linear;

use crate::program;

/// The inverse of the IMX219's matrix for 5858 K, from Raspberry Pi's tuning file. Copyright Raspberry Pi Ltd, BSD-2-Clause.
const FILTERS: [[f64; 3]; 3] = [[0.52381, 0.2307, 0.24549], [0.17872, 0.51285, 0.30843], [0.1348, 0.18798, 0.67722]];
const GAINS: [f64; 3] = [1.75, 1.0, 1.425];
const BLACK: f64 = 64.0;
const WHITE: f64 = 1023.0;
/// Noise's variance over the level, at gain 1.
const SHOT_NOISE: f64 = 0.21;

/// The RGGB mosaic of an sRGB picture, with the noise of a gain. A gain of 0 has none.
pub fn sample(picture: &[[u16; 3]], width: usize, gain: f64) -> Vec<u16> {
    let (levels, mut random) = ((0..=255).map(linear).collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    let sample = |(at, pixel): (usize, &[u16; 3])| {
        let colour = channel(Bayer::Rggb, at % width, at / width);
        let light: f64 =
            FILTERS[colour].iter().zip(pixel).map(|(share, &code)| share * levels[usize::from(code)]).sum();
        let level = light / GAINS[colour] * (WHITE - BLACK);
        let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
        (BLACK + level + normal * (SHOT_NOISE * level * gain).sqrt()).round().min(WHITE) as u16
    };
    picture.iter().enumerate().map(sample).collect()
}

/// Develops such a mosaic with the true gains. It has passed no lens, so no shading is corrected.
pub fn develop(samples: &[u16], width: usize, gain: f64, controls: &[&str]) -> Result<Vec<[u16; 3]>> {
    let folder = tempfile::tempdir()?;
    fs::write(
        folder.path().join("in.raw"),
        samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
    )?;
    let (height, gain) = (samples.len() / width, gain.max(1.0));
    let options = format!(
        "develop in.raw -o out.png --size {width}x{height} --bits 10 --bayer rggb --tuning imx219 --analogue-gain {gain} \
        --gains {},{} --set shading-correction=off --set sharpness=0",
        GAINS[0], GAINS[2]
    );
    let controls = controls.iter().flat_map(|control| ["--set", control]);
    let output = program("camgate-sim").current_dir(&folder).args(options.split(' ')).args(controls).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(image::open(folder.path().join("out.png"))?.into_rgb8().pixels().map(|pixel| pixel.0.map(u16::from)).collect())
}
