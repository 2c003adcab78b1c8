//! The denoiser's thresholds, and sharpening's, from the noise figures.

use camgate_registers::isp::*;
use camgate_registers::{Register, Registers};

use crate::maths::{STOP, exp2, log2, scale};

/// Each threshold as a constant and a multiple of the noise, both in sixteenths. Chroma's constant takes away the
/// demosaic's false colours. They gave the best CPSNR on photographs, a third of them at twice their saturation.
const THRESHOLDS: [(Register, u16, u16); 5] = [
    (LUMA_NOISE_DOWN, 0, 66),
    (CHROMA_NOISE_DOWN, 30 * 16, 54),
    (LUMA_NOISE_ACROSS, 0, 48),
    (CHROMA_NOISE_ACROSS, 14 * 16, 40),
    (CORING, 0, 128),
];

/// `slope` and `sensor_gain` are in thousandths, `gains` are the white balance's registers, and `strength` is in percent.
#[inline(never)]
pub fn write(registers: &mut impl Registers, slope: u32, sensor_gain: u32, gains: &[u32; 3], strength: u32) {
    // At every level, the roots have a standard deviation of the slope times the root of all gains.
    let gain = log2(sensor_gain) + log2(gains[0] + 2 * gains[1] + gains[2]) - log2(1000 * 4 * u32::from(ONE));
    let sixteenths = exp2(log2(slope) - log2(1000) + gain / 2 + 4 * STOP);
    for (register, constant, multiple) in &THRESHOLDS {
        let suited = u32::from(*constant) + sixteenths * u32::from(*multiple) / 16;
        let threshold = if slope == 0 { 0 } else { scale(suited, strength, 100 * 16) };
        registers.write(*register, threshold.min((1 << register.bits) - 1) as u16);
    }
}
