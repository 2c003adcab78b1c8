//! Shot noise, and pixels that are stuck.

use fastrand::Rng;

/// Unconfirmed: makers allow a few hundred in several million.
const PIXELS_FOR_A_DEFECT: u64 = 10_000;
/// From black to full scale, on the scale of 16 bits that the noise's slope is given on.
const SPAN: f32 = 61_376.0;

pub struct Noise {
    seed: u64,
    random: Rng,
}

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self { seed, random: Rng::with_seed(!seed) }
    }

    /// Adds noise to signals of which 1 is full scale. `slope` includes the root of the gain.
    pub fn disturb(&mut self, signal: &mut [[f32; 3]], slope: f32) {
        for level in signal.as_flattened_mut() {
            // The sum of eight random bytes is close to normal.
            let sum: u32 = self.random.u64(..).to_le_bytes().into_iter().map(u32::from).sum();
            *level += (sum as f32 - 1020.0) / 209.0 * slope * (level.max(0.0) / SPAN).sqrt();
        }
    }

    /// Makes a few of a row's pixels white or black, the same ones in every frame.
    pub fn spoil(&self, signal: &mut [[f32; 3]], row: usize, columns: &[usize]) {
        for (pixel, &column) in signal.iter_mut().zip(columns) {
            let lot = Rng::with_seed(self.seed << 32 ^ (row << 16 | column) as u64).u64(..2 * PIXELS_FOR_A_DEFECT);
            if lot < 2 {
                *pixel = [lot as f32; 3];
            }
        }
    }
}
