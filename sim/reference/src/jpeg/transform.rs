//! The fast encoder's DCT and quantiser, in its fixed-point arithmetic.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use super::file::zigzag;

/// The DCT of Arai, Agui and Nakajima, with frequency 6 doubled and frequency 7 doubled twice.
fn pass(x: [i64; 8]) -> [i64; 8] {
    let quarters = |value: i64, factor: f64| (value * (factor * 16384.0).round() as i64) >> 12;
    let (sine, cosine) = (PI / 8.0).sin_cos();
    let sums: [i64; 4] = from_fn(|at| x[at] + x[7 - at]);
    let odd: [i64; 4] = from_fn(|at| x[at] - x[7 - at]);

    let (ends, middles, slope) = (sums[0] + sums[3], sums[1] + sums[2], sums[0] - sums[3]);
    let turn = quarters(slope + sums[1] - sums[2], FRAC_1_SQRT_2);
    let (outer, inner) = (odd[0] + odd[1], odd[2] + odd[3]);
    let common = quarters(inner - outer, sine);
    let (wide, narrow) = (quarters(outer, cosine + sine) + common, quarters(inner, cosine - sine) + common);
    let centre = quarters(odd[1] + odd[2], FRAC_1_SQRT_2);
    let (above, below) = (4 * odd[0] + centre, 4 * odd[0] - centre);
    [
        ends + middles,
        (above + wide) >> 2,
        (4 * slope + turn) >> 2,
        (below - narrow) >> 2,
        ends - middles,
        (below + narrow) >> 2,
        (4 * slope - turn) >> 1,
        above - wide,
    ]
}

/// What [`pass`] multiplies a frequency by, against what it does to frequency 0.
fn gain(frequency: usize) -> f64 {
    match frequency {
        0 => 1.0,
        _ => SQRT_2 * (frequency as f64 * PI / 16.0).cos() * f64::from(1 << frequency.saturating_sub(5)),
    }
}

/// Turns blocks of samples into levels.
pub struct Quantiser {
    /// In the order of the scan, each coefficient's place and its factor.
    factors: [(usize, i64); 64],
}

impl Quantiser {
    /// For these steps, row by row.
    pub fn new(steps: &[u8; 64]) -> Self {
        let factor = |at: usize| (32768.0 / (gain(at / 8) * gain(at % 8))).round() as i64 / i64::from(steps[at]);
        Self { factors: zigzag().map(|at| (at, factor(at))) }
    }

    /// A block's levels in the order of the scan. DC rounds up from a half, and AC from 5/8.
    pub fn levels(&self, samples: &[u8; 64]) -> [i32; 64] {
        let rows: [_; 8] = from_fn(|y| pass(from_fn(|x| 4 * (i64::from(samples[8 * y + x]) - 128))));
        let columns: [_; 8] = from_fn(|x| pass(from_fn(|y| rows[y][x])));
        self.factors.map(|(at, factor)| {
            let sixteenths = 2 * (columns[at % 8][at / 8] >> 2) + 1;
            let eighths = (sixteenths.abs() * factor) >> 16;
            (sixteenths.signum() * ((eighths + if at == 0 { 4 } else { 3 }) / 8)) as i32
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// T.81, A.3.3.
    fn exact(samples: &[u8; 64], at: usize) -> f64 {
        let wave = |frequency: usize, place: usize| {
            let weight = if frequency == 0 { FRAC_1_SQRT_2 } else { 1.0 };
            weight / 2.0 * ((2 * place + 1) as f64 * frequency as f64 * PI / 16.0).cos()
        };
        (0..64).map(|i| (f64::from(samples[i]) - 128.0) * wave(at % 8, i % 8) * wave(at / 8, i / 8)).sum()
    }

    #[test]
    fn levels_are_those_of_the_standards_formula() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let step = [1, 2, 16, 255][round % 4];
            let samples = from_fn(|_| if round % 3 == 0 { 255 * rng.u8(..2) } else { rng.u8(..) });
            for (at, level) in zigzag().into_iter().zip(Quantiser::new(&[step; 64]).levels(&samples)) {
                let wanted = exact(&samples, at) / f64::from(step);
                let middle = if at == 0 || level == 0 { 0.0 } else { 0.125 * f64::from(level.signum()) };
                let reach = if at != 0 && level == 0 { 0.625 } else { 0.5 };
                let error = (wanted - f64::from(level) - middle).abs() - reach;
                assert!(error < 0.02 + 0.4 / f64::from(step), "{level} for {wanted} at {at}");
            }
        }
    }
}
