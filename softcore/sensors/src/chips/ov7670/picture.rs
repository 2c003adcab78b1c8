//! The OV7670's controls that can change in mid-stream.

use super::tuning::{GAMMA_KNEES, MATRIX_SIGNS, RGB_MATRIX, YUV_MATRIX};
use super::{BLUE_GAIN, GREEN_GAIN, RED_GAIN};
use crate::chips::omnivision::{bands, gamma_curve, tint};
use crate::registers::{Register, Registers};
use crate::settings::{EFFECT_NEGATIVE, FLICKER_50_HZ, Settings, USUAL_SHARPNESS};
use crate::tone::to_sixty_fourths;
use crate::{Control, Plan, Source};

pub const AUTOMATIC: Register = 0x13;
const ORDER_AND_EFFECT: Register = 0x3A;
const NIGHT_AND_MAINS: Register = 0x3B;
const GAMMA_AND_CHROMA: Register = 0x3D;
const EDGE_FACTOR: Register = 0x3F;
const PROCESSING_ENABLES: Register = 0x41;
const MATRIX: Register = 0x4F;
const BRIGHTNESS: Register = 0x55;
const CONTRAST: Register = 0x56;
const MATRIX_SIGN_BITS: Register = 0x58;
const FIXED_CB_CR: Register = 0x67;
/// The scaler's factors across and down, each with a bit of the test pattern's code on top.
const SCALE_AND_PATTERN: Register = 0x70;
const GAMMA_SLOPE: Register = 0x7A;
const GAMMA: Register = 0x7B;
/// For 50 Hz, then for 60 Hz.
const BAND_STEPS: Register = 0x9D;
const LAST_BANDS: [Register; 2] = [0xA5, 0xAB];

/// Quick steps of any size, once automatic exposure is on.
pub const AUTOMATIC_OFF: u32 = 0xC0;
const UNITY: u8 = 0x40;

pub fn apply(registers: &mut Registers, plan: &Plan, settings: &Settings, control: Control) {
    const DENOISE_AND_BALANCE: u32 = 0x18;
    const AUTOMATIC_EDGES: u32 = 0x20;
    const NEGATIVE: u32 = 0x80;
    let value = settings.get(control);
    match control {
        Control::AutoExposure => write_automatic(registers, settings),
        Control::AutoWhiteBalance | Control::WhiteBalance | Control::RedGain | Control::BlueGain => {
            write_automatic(registers, settings);
            registers.write(RED_GAIN, to_sixty_fourths(settings.get(Control::RedGain)));
            registers.write(BLUE_GAIN, to_sixty_fourths(settings.get(Control::BlueGain)));
            registers.write(GREEN_GAIN, UNITY.into());
        }
        Control::Flicker => {
            write_bands(registers, plan, settings);
            write_automatic(registers, settings);
        }
        Control::Brightness => {
            let level = settings.share_of(control, 127) as i32;
            registers.write(BRIGHTNESS, level.unsigned_abs() | if level < 0 { NEGATIVE } else { 0 });
        }
        Control::Contrast => registers.write(CONTRAST, settings.share_of(control, UNITY.into())),
        Control::Saturation => {
            let matrix = if plan.source == Source::Yuv { YUV_MATRIX } else { RGB_MATRIX };
            // The last coefficient is the largest. Cutting it alone would turn the hues.
            let percent = value.min(100 * 0xFF / u32::from(matrix[5]));
            registers.write_run(MATRIX, &matrix.map(|size| (u32::from(size) * percent / 100) as u8));
            registers.write(MATRIX_SIGN_BITS, MATRIX_SIGNS.into());
        }
        Control::Sharpness => {
            let (mode, factor) =
                if value == USUAL_SHARPNESS { (AUTOMATIC_EDGES, 0) } else { (0, settings.share_of(control, 8)) };
            registers.write(PROCESSING_ENABLES, DENOISE_AND_BALANCE | mode);
            registers.write(EDGE_FACTOR, factor);
        }
        Control::Gamma => {
            let (knees, slope) = gamma_curve(registers, &GAMMA_KNEES, settings);
            registers.write(GAMMA_SLOPE, slope.into());
            registers.write_run(GAMMA, &knees);
        }
        Control::Effect => write_order_and_effect(registers, plan, settings),
        // Colour bars, a shifting one, and bars that fade to grey.
        Control::TestPattern => {
            registers.write_run(SCALE_AND_PATTERN, &[0x3A | (value >> 1 << 7) as u8, 0x35 | (value << 7) as u8]);
        }
        _ => {}
    }
}

fn write_automatic(registers: &mut Registers, settings: &Settings) {
    const EXPOSURE_AND_GAIN: u32 = 0x05;
    const WHITE_BALANCE: u32 = 0x02;
    const WHOLE_BANDS: u32 = 0x20;
    let enables = [
        (Control::AutoExposure, EXPOSURE_AND_GAIN),
        (Control::AutoWhiteBalance, WHITE_BALANCE),
        (Control::Flicker, WHOLE_BANDS),
    ];
    registers.write(AUTOMATIC, AUTOMATIC_OFF | settings.bits(&enables));
}

/// This also turns night mode off, which would lengthen frames.
pub fn write_bands(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const SHORTER_IN_BRIGHT_LIGHT: u32 = 0x02;
    const MAINS_AT_50_HZ: u32 = 0x08;
    for ((step, count), index) in bands(plan).into_iter().zip(0..) {
        registers.write(BAND_STEPS + index, step.min(0xFF));
        registers.write(LAST_BANDS[usize::from(index & 1)], (count - 1).min(0xFF));
    }
    let mains = if settings.get(Control::Flicker) == FLICKER_50_HZ { MAINS_AT_50_HZ } else { 0 };
    registers.write(NIGHT_AND_MAINS, SHORTER_IN_BRIGHT_LIGHT | mains);
}

pub fn write_order_and_effect(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const RESERVED: u32 = 0x04;
    const CHROMA_FIRST: u32 = 0x08;
    const FIXED_CHROMA: u32 = 0x10;
    const NEGATIVE: u32 = 0x20;
    const GAMMA_AND_AUTOMATIC_SATURATION: u32 = 0xC0;
    /// As in Linux.
    const LINEAR: u32 = 0x08;
    if plan.is_raw() {
        return registers.write_each(&[(ORDER_AND_EFFECT, RESERVED as u8), (GAMMA_AND_CHROMA, LINEAR as u8)]);
    }
    let order = if plan.source == Source::Yuv { plan.yuv_order.code().into() } else { 0 };
    let mut effect = if settings.get(Control::Effect) == EFFECT_NEGATIVE { NEGATIVE } else { 0 };
    if let Some(chroma) = tint(settings) {
        registers.write_run(FIXED_CB_CR, &chroma);
        effect = FIXED_CHROMA;
    }
    registers.write(ORDER_AND_EFFECT, RESERVED | ((order & 1) * CHROMA_FIRST) | effect);
    registers.write(GAMMA_AND_CHROMA, GAMMA_AND_AUTOMATIC_SATURATION | order >> 1);
}

/// Takes the chip's own exposure and white balance out of a raw picture.
pub fn leave_raw(registers: &mut Registers) {
    /// As in Linux.
    const RAW_PROCESSING: u8 = 0x3D;
    registers.write_each(&[(AUTOMATIC, AUTOMATIC_OFF as u8), (PROCESSING_ENABLES, RAW_PROCESSING)]);
    registers.write_each(&[(RED_GAIN, UNITY), (GREEN_GAIN, UNITY), (BLUE_GAIN, UNITY)]);
}
