//! Pictures to code.

use std::f64::consts::PI;

use camgate_reference::jpeg::picture::Picture;
use fastrand::Rng;

pub type Painter = fn(&mut Rng, usize, usize) -> Picture;

pub const ALL: [Painter; 7] = [scene, noise, binary_noise, flat_blocks, waves, signed_waves, black];

fn paint(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> [u8; 2]) -> Picture {
    let pixels = (0..width * height).map(|place| pixel(place % width, place / width)).collect();
    Picture { width, height, pixels }
}

pub fn black(_: &mut Rng, width: usize, height: usize) -> Picture {
    paint(width, height, |_, _| [0, 128])
}

pub fn noise(rng: &mut Rng, width: usize, height: usize) -> Picture {
    paint(width, height, |_, _| [rng.u8(..), rng.u8(..)])
}

pub fn binary_noise(rng: &mut Rng, width: usize, height: usize) -> Picture {
    paint(width, height, |_, _| [0, 0].map(|_| 255 * rng.u8(..2)))
}

/// Gradients, hard edges and a little grain. Cb and Cr differ everywhere.
pub fn scene(rng: &mut Rng, width: usize, height: usize) -> Picture {
    let phase = rng.f64() * PI;
    paint(width, height, |x, y| {
        let (across, down) = (x as f64, y as f64);
        let luma = 100.0 + 60.0 * (across / 9.0 + down / 13.0 + phase).sin() + 50.0 * ((x / 11 + y / 7) % 2) as f64;
        let chroma = [80.0 + 40.0 * (across / 17.0 + phase).cos(), 180.0 + 40.0 * (down / 11.0).sin()][x % 2];
        [luma as u8 + rng.u8(..4), chroma as u8]
    })
}

/// The largest DC differences.
pub fn flat_blocks(rng: &mut Rng, width: usize, height: usize) -> Picture {
    let levels = [0; 61].map(|_| [0, 255, 0, 255, 128, rng.u8(..)][rng.usize(..6)]);
    paint(width, height, |x, y| [x / 8, x / 16 * 2 + x % 2 + 30].map(|block| levels[(block + y / 8 * 7) % 61]))
}

/// Each block is one of the DCT's own patterns, shaped by `shape`.
fn patterns(rng: &mut Rng, width: usize, height: usize, shape: fn(f64) -> f64) -> Picture {
    let choices = [0; 251].map(|_| (rng.usize(..8), rng.usize(..8), if rng.bool() { 1.0 } else { -1.0 }));
    let cosine = |place: usize, frequency: usize| ((2 * (place % 8) + 1) as f64 * frequency as f64 * PI / 16.0).cos();
    paint(width, height, |x, y| {
        [(x, x / 8), (x / 2, x / 16 * 2 + x % 2 + 130)].map(|(column, block)| {
            let (across, down, sign) = choices[(block + y / 8 * 17) % 251];
            (128.0 + 128.0 * shape(sign * cosine(column, across) * cosine(y, down))) as u8
        })
    })
}

/// The longest runs of zeros.
pub fn waves(rng: &mut Rng, width: usize, height: usize) -> Picture {
    patterns(rng, width, height, |wave| wave * 0.9)
}

/// The largest AC coefficients.
pub fn signed_waves(rng: &mut Rng, width: usize, height: usize) -> Picture {
    patterns(rng, width, height, f64::signum)
}
