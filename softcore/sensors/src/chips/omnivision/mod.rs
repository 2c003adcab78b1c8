//! What OmniVision's sensors share.

pub(super) mod large_array;

use crate::registers::Registers;
use crate::settings::{EFFECT_MONO, EFFECT_SEPIA, FLICKER_PERIODS_US, Settings, WINDOW};
use crate::{Control, ControlSet, Plan, tone};

/// These chips run, or start, with the exposure of before, and a new one takes two frames.
pub(super) const SETTLE_FRAMES: u8 = 2;
/// The most gain that is used, by hand or automatically, in thousandths. Beyond it the picture is mostly noise.
pub(super) const HIGHEST_GAIN: u32 = 15_500;
/// The controls of a chip with its own processing.
pub(super) const CONTROLS: ControlSet = {
    use Control::*;
    ControlSet::of(&[FrameRate, Mirror, Flip, Standby, TestPattern])
        .with(&[AutoExposure, Exposure, Gain, AutoWhiteBalance, WhiteBalance, RedGain, BlueGain, Flicker])
        .with(&[Brightness, Contrast, Saturation, Sharpness, Gamma, Effect])
};
/// The same for one that can also send a window.
pub(super) const WINDOWED_CONTROLS: ControlSet = CONTROLS.union(&WINDOW);

/// Those of these dividers, fastest first, that bring the plan's clock down to a rate.
pub(super) fn slow_enough(dividers: &'static [u8], plan: &Plan, fastest_khz: u32) -> &'static [u8] {
    let too_fast = dividers.iter().take_while(|&&divider| plan.clock_khz > fastest_khz * u32::from(divider));
    dividers.get(too_fast.count()..).unwrap_or_default()
}

/// The nearest code to a gain in thousandths. Each set bit of the high half doubles 1 + the low half / 16.
pub(super) fn to_doubling_code(mut gain: u32) -> u32 {
    /// Half way from 1 15/16 to 2.
    const ROUNDS_TO_TWO: u32 = 1969;
    let mut doublings = 0;
    while gain >= ROUNDS_TO_TWO && doublings != 0xF {
        (gain, doublings) = (gain / 2, doublings << 1 | 1);
    }
    doublings << 4 | to_sixteenths(gain).saturating_sub(16).min(0xF)
}

pub(super) fn from_doubling_code(code: u32) -> u32 {
    (4..8).fold(16 + (code & 0xF), |sixteenths, bit| sixteenths << (code >> bit & 1)) * 1000 / 16
}

/// The nearest number of sixteenths to a gain in thousandths.
pub(super) fn to_sixteenths(gain: u32) -> u32 {
    (gain * 16 + 500) / 1000
}

/// For mains of 50 and of 60 Hz: the rows in one period of the lamps' flicker, and how many such bands fit a frame.
pub(super) fn bands(plan: &Plan) -> [(u32, u32); 2] {
    FLICKER_PERIODS_US.map(|period| {
        let step = plan.rows_in(period).max(1);
        (step, (plan.longest_exposure_rows() / step).max(1))
    })
}

/// The Cb and Cr that the effect puts in every pixel, if it does.
pub(super) fn tint(settings: &Settings) -> Option<[u8; 2]> {
    match settings.get(Control::Effect) {
        EFFECT_MONO => Some([0x80, 0x80]),
        EFFECT_SEPIA => Some([0x68, 0x98]),
        _ => None,
    }
}

/// A gamma curve's 15 knees, and the slope from the last of them to white.
pub(super) fn gamma_curve(registers: &mut Registers, usual: &[u8; 15], settings: &Settings) -> ([u8; 15], u8) {
    let [knees @ .., _, _] = tone::bend(registers, usual, settings.get(Control::Gamma));
    (knees, ((256 - u32::from(knees[14])) * 4 / 3).min(0xFF) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_have_the_datasheets_codes_and_come_back_within_half_a_step() {
        for (gain, code) in [(1000, 0x00), (2000, 0x10), (4000, 0x30), (8000, 0x70), (16_000, 0xF0), (31_000, 0xFF)] {
            assert_eq!((to_doubling_code(gain), from_doubling_code(code)), (code, gain));
        }
        for gain in (1000..=31_000).step_by(7) {
            assert!(from_doubling_code(to_doubling_code(gain)).abs_diff(gain) <= gain / 30, "{gain}");
        }
    }
}
