//! The OV2640's controls that can change in mid-stream.

use super::tuning::{EDGES_AND_NOISE, GAMMA_KNEES};
use super::{READOUTS, RESET_AND_READOUT, readout_index};
use crate::chips::omnivision::{bands, gamma_curve, tint};
use crate::registers::{Register, Registers};
use crate::settings::{EFFECT_NEGATIVE, FLICKER_50_HZ, Settings, USUAL_SHARPNESS};
use crate::{Control, Plan};

const QUANTISER: Register = 0x044;
/// Each port is an index, and after it a data register that advances the index.
const EFFECTS_PORT: Register = 0x07C;
const GAMMA_PORT: Register = 0x090;
pub const EDGES_PORT: Register = 0x092;
pub const MATRIX_PORT: Register = 0x096;
const WHITE_BALANCE_MODE: Register = 0x0C7;
/// Red, green and blue.
const WHITE_BALANCE_GAINS: Register = 0x0CC;
const MAINS: Register = 0x10C;
pub const AUTOMATIC: Register = 0x113;
/// For 50 Hz, then for 60 Hz.
const BAND_STEPS: Register = 0x14F;
const LAST_BANDS: Register = 0x15A;

/// Quick steps of any size, once automatic exposure is on.
pub const AUTOMATIC_OFF: u32 = 0xC0;

pub fn write_port(registers: &mut Registers, port: Register, index: u8, values: &[u8]) {
    registers.write(port, index.into());
    values.iter().for_each(|&value| registers.write(port + 1, value.into()));
}

pub fn apply(registers: &mut Registers, plan: &Plan, settings: &Settings, control: Control) {
    const EXPOSURE_AND_GAIN: u32 = 0x05;
    const WHOLE_BANDS: u32 = 0x20;
    const SIMPLE_AUTOMATIC: u32 = 0x10;
    const MANUAL: u32 = 0x40;
    /// Espressif's green in sunlight, which the other gains are counted from.
    const GREEN: u32 = 0x41;
    const SHARPNESS_INDEX: u8 = 1;
    const FIXED_SHARPNESS: u8 = 0xC0;
    match control {
        Control::AutoExposure | Control::Flicker => {
            write_bands(registers, plan, settings);
            let enables = [(Control::AutoExposure, EXPOSURE_AND_GAIN), (Control::Flicker, WHOLE_BANDS)];
            registers.write(AUTOMATIC, AUTOMATIC_OFF | settings.bits(&enables));
        }
        Control::AutoWhiteBalance | Control::WhiteBalance | Control::RedGain | Control::BlueGain => {
            let gains = [settings.get(Control::RedGain), 1000, settings.get(Control::BlueGain)];
            let is_automatic = settings.is_on(Control::AutoWhiteBalance);
            registers.write(WHITE_BALANCE_MODE, if is_automatic { SIMPLE_AUTOMATIC } else { MANUAL });
            registers.write_run(WHITE_BALANCE_GAINS, &gains.map(|gain| ((gain * GREEN + 500) / 1000).min(0xFF) as u8));
        }
        Control::Brightness | Control::Contrast | Control::Saturation | Control::Effect => {
            write_effects(registers, settings)
        }
        Control::Sharpness => {
            let level = match settings.get(control) {
                USUAL_SHARPNESS => EDGES_AND_NOISE[usize::from(SHARPNESS_INDEX)],
                _ => FIXED_SHARPNESS | settings.share_of(control, 6) as u8,
            };
            write_port(registers, EDGES_PORT, SHARPNESS_INDEX, &[level]);
        }
        Control::Gamma => {
            let (knees, slope) = gamma_curve(registers, &GAMMA_KNEES, settings);
            write_port(registers, GAMMA_PORT, 0, &knees);
            registers.write(GAMMA_PORT + 1, slope.into());
        }
        Control::TestPattern => write_readout_and_pattern(registers, plan, settings),
        Control::JpegQuality => registers.write(QUANTISER, settings.jpeg_quantiser.into()),
        _ => {}
    }
}

pub fn write_readout_and_pattern(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const COLOUR_BARS: u32 = 0x02;
    let readout = u32::from(READOUTS[readout_index(plan)].code);
    registers.write(RESET_AND_READOUT, readout | settings.bits(&[(Control::TestPattern, COLOUR_BARS)]));
}

pub fn write_bands(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const AT_RESET: u32 = 0x38;
    const AT_50_HZ: u32 = 0x04;
    let bands = bands(plan);
    let [last_at_50, last_at_60] = bands.map(|(_, count)| (count - 1).min(0xF));
    registers.write_run(BAND_STEPS, &bands.map(|(step, _)| step.min(0xFF) as u8));
    registers.write(LAST_BANDS, last_at_50 << 4 | last_at_60);
    registers.write(MAINS, AT_RESET | if settings.get(Control::Flicker) == FLICKER_50_HZ { AT_50_HZ } else { 0 });
}

/// Unconfirmed: the arithmetic of contrast and brightness, which is inferred from Espressif's five levels of each.
fn write_effects(registers: &mut Registers, settings: &Settings) {
    const SATURATION: u8 = 0x02;
    const LUMINANCE: u8 = 0x04;
    const FIXED_CHROMA: u8 = 0x18;
    const NEGATIVE: u8 = 0x40;
    const SATURATION_INDEX: u8 = 3;
    const NEUTRAL_SATURATION: i32 = 0x48;
    /// A gain of 1, and both the level that is taken off before it and the one that is added after.
    const NEUTRAL: i32 = 0x20;
    const TAKE_OFF_THEN_ADD: u8 = 0x06;

    let effect = match tint(settings) {
        Some(_) => FIXED_CHROMA,
        None if settings.get(Control::Effect) == EFFECT_NEGATIVE => NEGATIVE,
        None => 0,
    };
    let (saturation, [cb, cr]) =
        (settings.share_of(Control::Saturation, NEUTRAL_SATURATION) as u8, tint(settings).unwrap_or([0x80; 2]));
    let contrast = settings.share_of(Control::Contrast, NEUTRAL) as i32;
    // Mid grey should stay where it is. What cannot be added after the gain is taken off before it.
    let level = NEUTRAL + settings.share_of(Control::Brightness, 127) as i32 - 3 * (contrast - NEUTRAL);
    let (before, after) =
        ((NEUTRAL + (-level).max(0) * NEUTRAL / contrast.max(1)).min(0xFF) as u8, level.clamp(0, 0xFF) as u8);
    let values = [saturation, saturation, cb, cr, before, contrast as u8, after, TAKE_OFF_THEN_ADD];
    write_port(registers, EFFECTS_PORT, SATURATION_INDEX, &values);
    // The vendor's picture has both blocks off, so each is on only while it has work.
    let has_luminance_work = (contrast, level) != (NEUTRAL, NEUTRAL);
    let blocks =
        u8::from(saturation != NEUTRAL_SATURATION as u8) * SATURATION + u8::from(has_luminance_work) * LUMINANCE;
    write_port(registers, EFFECTS_PORT, 0, &[blocks | effect]);
}
