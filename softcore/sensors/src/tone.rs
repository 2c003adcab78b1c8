//! Gamma curves and white-balance gains in integers.

use crate::registers::{LONGEST_BURST, Register, Registers};

/// What a maker's curve is taken to be for, in thousandths.
pub(crate) const USUAL_GAMMA: u32 = 2200;
/// Logarithms have this many bits after the point.
const FRACTION_BITS: u32 = 10;

/// The base-2 logarithm of a number from 1 to 511, found one bit at a time by squaring.
fn log2(number: u32) -> u32 {
    const ONE: u32 = 1 << 15;
    let (mut logarithm, mut rest) = (15, number);
    while rest < ONE && logarithm > 0 {
        (logarithm, rest) = (logarithm - 1, rest << 1);
    }
    for _ in 0..FRACTION_BITS {
        rest = rest * rest / ONE;
        let carry = rest / (2 * ONE);
        (logarithm, rest) = (logarithm << 1 | carry, rest >> carry);
    }
    logarithm
}

/// `255 * (input / 255) ^ (USUAL_GAMMA / gamma)`, rounded.
fn encode(input: u8, gamma: u32) -> u8 {
    if input == 0 {
        return 0;
    }
    // Counted in halves, so that the search can find the output's rounding boundaries.
    let white = log2(2 * 255);
    let below_white = (white - log2(2 * u32::from(input))) * USUAL_GAMMA / gamma.max(1);
    (0..8).rev().fold(0, |output, bit| {
        let tried = output | 1 << bit;
        if log2(2 * u32::from(tried) - 1) + below_white <= white { tried } else { output }
    })
}

/// The curve for a gamma in thousandths, with zeros after it. The maker's own curve, `usual`, is raised to a power,
/// which keeps its tuning and needs no knowledge of where its knees are.
pub(crate) fn bend(registers: &mut Registers, usual: &[u8], gamma: u32) -> [u8; LONGEST_BURST] {
    let mut curve = [0; LONGEST_BURST];
    for (output, &point) in curve.iter_mut().zip(usual) {
        *output = if gamma == USUAL_GAMMA { point } else { encode(point, gamma) };
        // A point takes milliseconds on a core with no multiplier, and a delay lets the caller do other work.
        registers.wait_us(0);
    }
    curve
}

pub(crate) fn write_gamma(registers: &mut Registers, first: Register, usual: &[u8], gamma: u32) {
    let curve = bend(registers, usual, gamma);
    registers.write_run(first, curve.get(..usual.len()).unwrap_or_default());
}

/// Kelvin, and the red and blue gains in thousandths that make a black body there look like one at 6500 K, in linear
/// sRGB.
const BLACK_BODY: [[u16; 3]; 7] = [
    [2800, 461, 3960],
    [3000, 506, 3210],
    [3500, 606, 2220],
    [4000, 694, 1740],
    [5000, 840, 1300],
    [6500, 1000, 1000],
    [7500, 1078, 894],
];

/// The red and blue gains for light of a colour temperature, from those for daylight. All are in thousandths.
pub(crate) fn white_balance(kelvin: u32, daylight: [u16; 2]) -> [u32; 2] {
    let mut rows = BLACK_BODY.as_slice();
    while rows.len() > 2 && u32::from(rows[1][0]) < kelvin {
        rows = &rows[1..];
    }
    let (below, above) = (&rows[0], &rows[1]);
    let (past, left) = (kelvin - u32::from(below[0]), u32::from(above[0]) - kelvin);
    [0, 1].map(|colour| {
        let relative =
            (u32::from(below[1 + colour]) * left + u32::from(above[1 + colour]) * past) / (past + left).max(1);
        relative * u32::from(daylight[colour]) / 1000
    })
}

/// A gain in thousandths as a register where 0x40 is 1.
pub(crate) fn to_sixty_fourths(gain: u32) -> u32 {
    ((gain * 64 + 500) / 1000).min(0xFF)
}

pub(crate) fn from_sixty_fourths(code: u32) -> u32 {
    code * 1000 / 64
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn the_curve_is_within_rounding_of_the_power_law() {
        for gamma in [1000, 1800, 2200, 3000] {
            for input in 0..=255 {
                let exact = 255.0 * (f64::from(input) / 255.0).powf(2200.0 / f64::from(gamma));
                assert!((f64::from(encode(input, gamma)) - exact).abs() < 0.9, "{input} at gamma {gamma}");
                assert_eq!(encode(input, 2200), input);
            }
        }
    }

    #[test]
    fn warmer_light_needs_less_red_and_more_blue() {
        assert_eq!(white_balance(6500, [1250, 1125]), [1250, 1125]);
        for kelvin in (2800..7500).step_by(50) {
            let (warm, cool) = (white_balance(kelvin, [1000; 2]), white_balance(kelvin + 50, [1000; 2]));
            assert!(warm[0] < cool[0] && warm[1] > cool[1], "{kelvin} K");
        }
    }
}
