//! The OV5640's controls that can change in mid-stream.

use super::tuning::GAMMA_KNEES;
use crate::chip::Automatic;
use crate::chips::omnivision::large_array::{self, MANUAL_EXPOSURE_AND_GAIN};
use crate::chips::omnivision::{bands, gamma_curve, tint};
use crate::registers::{Register, Registers};
use crate::settings::{EFFECT_NEGATIVE, FLICKER_50_HZ, Settings};
use crate::{Control, Exposure, Plan};

/// Red, green and blue.
const MANUAL_GAINS: Register = 0x3400;
const MANUAL_WHITE_BALANCE: Register = 0x3406;
const EXPOSURE_MODE: Register = 0x3A00;
/// These two have a place for 50 Hz, and one for 60 Hz.
const LONGEST_EXPOSURES: [Register; 2] = [0x3A14, 0x3A02];
const MOST_BANDS: [Register; 2] = [0x3A0E, 0x3A0D];
/// For 50 Hz, then for 60 Hz.
const BAND_STEPS: Register = 0x3A08;
/// The mains' frequency, then whether that is chosen by hand.
const MAINS: Register = 0x3C00;
const QUANTISER: Register = 0x4407;
const GAINS_IN_USE: Register = 0x519F;
/// At low gain, then at high gain.
const SHARPENING: Register = 0x5302;
const GAMMA_MODE: Register = 0x5480;
const GAMMA: Register = 0x5481;
const GAMMA_SLOPE: Register = 0x5490;
const EFFECT_ENABLES: Register = 0x5580;
/// Cb's and Cr's gain or fixed value, the luminance's offset, gain and brightness, then their signs.
const EFFECTS: Register = 0x5583;

const UNITY: u32 = 0x400;

pub fn apply(registers: &mut Registers, plan: &Plan, settings: &Settings, control: Control) {
    const WITH_BIAS: u32 = 0x01;
    let value = settings.get(control);
    match control {
        Control::AutoExposure => {
            let (register, manual) = MANUAL_EXPOSURE_AND_GAIN;
            registers.write(register, if value == 0 { manual.into() } else { 0 });
        }
        Control::AutoWhiteBalance | Control::WhiteBalance | Control::RedGain | Control::BlueGain => {
            let gains = [settings.get(Control::RedGain), 1000, settings.get(Control::BlueGain)];
            registers.write_words(MANUAL_GAINS, &gains.map(|gain| gain * UNITY / 1000));
            registers.write(MANUAL_WHITE_BALANCE, (!settings.is_on(Control::AutoWhiteBalance)).into());
        }
        Control::Flicker => write_bands(registers, plan, settings),
        Control::Brightness | Control::Contrast | Control::Saturation | Control::Effect => {
            write_effects(registers, settings)
        }
        Control::Sharpness => registers.write_run(SHARPENING, &[settings.share_of(control, 0x20) as u8, 0]),
        Control::Gamma => {
            let (knees, slope) = gamma_curve(registers, &GAMMA_KNEES, settings);
            registers.write(GAMMA_MODE, WITH_BIAS);
            registers.write_run(GAMMA, &knees);
            registers.write(GAMMA_SLOPE, slope.into());
        }
        Control::TestPattern => large_array::write_pattern(registers, value),
        Control::JpegQuality => registers.write(QUANTISER, settings.jpeg_quantiser.into()),
        _ => {}
    }
}

/// This also turns night mode off, which would lengthen frames.
pub fn write_bands(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    /// Exposures may be shorter than a row, and than a band.
    const ANY_EXPOSURE: u32 = 0x58;
    const WHOLE_BANDS: u32 = 0x20;
    const AT_50_HZ: u8 = 0x04;
    const BY_HAND: u8 = 0x80;
    const SIX_BITS: u32 = 0x3F;
    let bands = bands(plan);
    registers.write_words(BAND_STEPS, &bands.map(|(step, _)| step));
    for index in [0, 1] {
        registers.write(MOST_BANDS[index], bands[index].1.min(SIX_BITS));
        registers.write_wide(LONGEST_EXPOSURES[index], 2, plan.longest_exposure_rows());
    }
    registers.write_run(MAINS, &[if settings.get(Control::Flicker) == FLICKER_50_HZ { AT_50_HZ } else { 0 }, BY_HAND]);
    registers.write(EXPOSURE_MODE, ANY_EXPOSURE | settings.bits(&[(Control::Flicker, WHOLE_BANDS)]));
}

/// Unconfirmed: which level contrast leaves alone.
fn write_effects(registers: &mut Registers, settings: &Settings) {
    const SATURATION_AND_LUMINANCE: u32 = 0x06;
    const FIXED_CHROMA: u32 = 0x18;
    const NEGATIVE: u32 = 0x40;
    const NEUTRAL_CONTRAST: i32 = 0x20;
    /// The chroma's gains are set by hand, and the hue is not turned.
    const PLAIN_SIGNS: u8 = 0x41;
    const DARKER: u8 = 0x08;

    let effect = match tint(settings) {
        Some(_) => FIXED_CHROMA,
        None if settings.get(Control::Effect) == EFFECT_NEGATIVE => NEGATIVE,
        None => 0,
    };
    let [cb, cr] = tint(settings).unwrap_or([settings.share_of(Control::Saturation, 0x40) as u8; 2]);
    let contrast = settings.share_of(Control::Contrast, NEUTRAL_CONTRAST) as u8;
    let brightness = settings.share_of(Control::Brightness, 127) as i32;
    let signs = PLAIN_SIGNS | if brightness < 0 { DARKER } else { 0 };
    registers.write_run(EFFECTS, &[cb, cr, 0, contrast, brightness.unsigned_abs() as u8, signs]);
    registers.write(EFFECT_ENABLES, SATURATION_AND_LUMINANCE | effect);
}

pub fn read_automatic(registers: &mut Registers, plan: &Plan) -> Automatic {
    let Exposure { time_us, gain } = large_array::read_exposure(registers, plan);
    let [red, green, blue] = [0, 2, 4].map(|offset| registers.read_word(GAINS_IN_USE + offset));
    let against_green = |gain: u32| gain * 1000 / green.max(1);
    Automatic { exposure: time_us, gain, red_gain: against_green(red), blue_gain: against_green(blue), brightness: 0 }
}
