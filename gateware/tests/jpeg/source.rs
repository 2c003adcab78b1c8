//! Seeded pictures, and the clocks that carry them.

use std::f64::consts::PI;

use camgate_reference::jpeg::picture::Picture;
use fastrand::Rng;

use crate::support::mark::{FRAME_END, FRAME_START, LINE_END, VALID};

/// One clock's marks and data.
pub type Beat = (u64, u16);
pub const IDLE: Beat = (0, 0);

pub fn draw(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> [u8; 2]) -> Picture {
    Picture { width, height, pixels: (0..width * height).map(|at| pixel(at % width, at / width)).collect() }
}

pub fn black(width: usize, height: usize) -> Picture {
    draw(width, height, |_, _| [0, 128])
}

pub fn noise(width: usize, height: usize, rng: &mut Rng) -> Picture {
    draw(width, height, |_, _| [rng.u8(..), rng.u8(..)])
}

/// Noise of only the lowest and the highest value, which makes the largest files.
pub fn harsh_noise(width: usize, height: usize, rng: &mut Rng) -> Picture {
    draw(width, height, |_, _| [255 * rng.u8(..2), 255 * rng.u8(..2)])
}

/// A picture of any kind. Noise alone has no long runs of zeros and no extreme coefficients.
pub fn any(width: usize, height: usize, rng: &mut Rng) -> Picture {
    match rng.u8(..6) {
        0 => noise(width, height, rng),
        1 => harsh_noise(width, height, rng),
        2 => {
            let spread = 255 >> rng.u32(1..8);
            draw(width, height, |x, y| {
                [x + 2 * y, 3 * x + y].map(|slope| (slope as u8).saturating_add(rng.u8(..=spread)))
            })
        }
        kind => {
            // Each block is one of the DCT's own waves: clipped to the extremes, or not.
            let seed = rng.u64(..);
            let sample = |component: usize, x: usize, y: usize| {
                let mut rng = Rng::with_seed(seed ^ (component << 24 | (y / 8) << 12 | (x / 8)) as u64);
                let highest = if rng.u8(..4) == 0 { 0 } else { 7 };
                let mut wave = |at: usize| ((2 * (at % 8) + 1) as f64 * rng.usize(..=highest) as f64 * PI / 16.0).cos();
                let shape = wave(x) * wave(y);
                let strength = if kind == 3 { 1e6 } else { 127.0 * rng.f64() };
                (128.0 + shape * if rng.bool() { strength } else { -strength }) as u8
            };
            draw(width, height, |x, y| [sample(0, x, y), sample(1 + x % 2, x / 2, y)])
        }
    }
}

/// The frame, with `gap` idle clocks after each line but the last.
pub fn beats(picture: &Picture, gap: usize) -> Vec<Beat> {
    let mut beats = vec![(FRAME_START, 0)];
    for line in picture.pixels.chunks(picture.width) {
        beats.extend(line.iter().map(|&pixel| (VALID, u16::from_le_bytes(pixel))));
        beats.last_mut().unwrap().0 |= LINE_END;
        beats.extend(vec![IDLE; gap]);
    }
    beats.truncate(beats.len() - gap);
    beats.push((FRAME_END, 0));
    beats
}

/// The frame as fast as `docs/jpeg.md` allows.
pub fn fastest(picture: &Picture) -> Vec<Beat> {
    beats(picture, (picture.width.next_multiple_of(16) - picture.width).max(8))
}

/// The frame with pauses anywhere, during which the data is rubbish.
pub fn stalling(picture: &Picture, rng: &mut Rng) -> Vec<Beat> {
    let (rarity, longest) = [(2, 2), (20, 20), (300, 700)][rng.usize(..3)];
    let mut beats = Vec::new();
    for beat in fastest(picture) {
        let pause = if rng.u32(..rarity) == 0 { rng.usize(1..=longest) } else { 0 };
        beats.extend((0..pause).map(|_| (0, rng.u16(..))).chain([beat]));
    }
    beats
}
