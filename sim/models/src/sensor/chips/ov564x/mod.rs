//! What OmniVision's OV5640 and OV5647 share: the PLL, geometry, exposure, test patterns and the CSI-2 port.

mod exposure;
mod geometry;
pub mod map;
mod serial;

use std::ops::RangeInclusive;

pub use exposure::Shutter;
pub use geometry::Readout;
use map::*;
pub use serial::Transmitter;

use super::registers::{Field, Registers};
use crate::sensor::picture::Pattern;
use crate::sensor::record::{Problem, Rule, require};

pub const REGISTER_COUNT: usize = 0x6000;
/// Stands for the damage that a wrong set-up does, whose real look is Unconfirmed. Red and blue change places under a
/// cast, so that no later white balance can hide it.
pub const SPOILT: [[f32; 3]; 3] = [[0.2, 0.2, 0.6], [0.1, 0.2, 0.0], [0.6, 0.2, 0.2]];
const PLL_INPUT_MEGAHERTZ: RangeInclusive<f64> = 4.0..=27.0;

/// A frame's size in time.
#[derive(Clone, Copy)]
pub struct Pace {
    pub row_seconds: f64,
    pub rows: usize,
}

/// A divider of four bits, in which 0 means 16.
pub fn divider(registers: &Registers, field: Field) -> f64 {
    match registers.get(field) {
        0 => 16.0,
        divider => divider as f64,
    }
}

/// The PLL's rate after the system divider.
pub fn system_hertz(registers: &Registers, xclk_hertz: f64, vco_range: RangeInclusive<f64>) -> Result<f64, Problem> {
    let pre_divider = match registers.get(PRE_DIVIDER) {
        code @ (1..=4 | 6 | 8) => code as f64,
        5 => 1.5,
        code => return Err(Problem(Rule::Clock, format!("the PLL has no pre-divider with the code {code}"))),
    };
    let multiplier = registers.get(MULTIPLIER);
    let exists = (4..=252).contains(&multiplier) && (multiplier < 128 || multiplier.is_multiple_of(2));
    require!(exists, Clock, "the PLL cannot multiply by {multiplier}");
    let input = xclk_hertz / 1e6 / pre_divider;
    let vco = input * multiplier as f64;
    for (part, megahertz, range) in [("input", input, PLL_INPUT_MEGAHERTZ), ("VCO", vco, vco_range)] {
        require!(range.contains(&megahertz), Clock, "the PLL's {part} is {megahertz:.1} MHz, outside {range:?}");
    }
    Ok(vco * 1e6 / divider(registers, SYSTEM_DIVIDER))
}

/// The bits of a sample, which also set the ratio of the lane rate to the pixel rate.
pub fn sample_bits(registers: &Registers) -> Result<u8, Problem> {
    let bits = registers.get(BIT_MODE);
    require!(matches!(bits, 8 | 10), Setting, "0x3034 asks for {bits} bits; it must be 8 or 10");
    Ok(bits as u8)
}

pub fn black(registers: &Registers, bits: u8) -> u16 {
    registers.get(BLACK_LEVEL) as u16 >> (10 - bits)
}

pub fn pattern(registers: &Registers) -> Option<Pattern> {
    registers.is_set(PATTERN_ON).then(|| match registers.get(PATTERN) {
        0 if registers.is_set(BAR_STYLE) => Pattern::FadingBars,
        0 => Pattern::ColourBars,
        1 => Pattern::Noise,
        // No source draws the squares, so greys stand in for them.
        2 => Pattern::GreyRows,
        _ => Pattern::Flat([0.0; 3]),
    })
}
