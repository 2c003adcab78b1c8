//! The OV5640's processing. The vendor's usual tables, not the reset values, give the scene as it is.

use camgate_abi::names::{Bayer, YuvOrder};

use super::super::ov564x::map::REVERSED;
use super::super::ov564x::{self, Readout, SPOILT};
use super::super::registers::Registers;
use super::super::{inverse, times};
use super::map::*;
use crate::sensor::picture::{Exposure, Look, Packing, RgbLayout, Swing, Tone, World};
use crate::sensor::record::{Problem, Rule, require};

/// Unconfirmed: no measurement is published.
const SENSITIVITY: [f32; 3] = [1.0 / 1.5, 1.0, 1.0 / 1.25];
/// Unconfirmed: the filters' overlap, which shows when no matrix undoes it.
const OVERLAP: [[f32; 3]; 3] = [[0.65, 0.25, 0.1], [0.15, 0.7, 0.15], [0.1, 0.3, 0.6]];
const VENDORS_MATRIX: [[f32; 3]; 3] = [[30.0, 91.0, 8.0], [-10.0, -126.0, 136.0], [124.0, -108.0, -16.0]];
/// The curve's knees, and its end.
const VENDORS_GAMMA: [u8; 16] =
    [0x08, 0x14, 0x28, 0x51, 0x65, 0x71, 0x7D, 0x87, 0x91, 0x9A, 0xAA, 0xB8, 0xCD, 0xDD, 0xEA, 0xFF];
/// The curve's rise after its last knee, for each step of the slope.
const RISE_BY_SLOPE: f32 = 0.75;
const ESSENTIAL_VALUE: usize = 0x40;
const UNIT_BALANCE: usize = 0x400;
const UNIT_SATURATION: usize = 0x40;
const UNIT_CONTRAST: usize = 0x20;
const UNIT_SHARPNESS: usize = 0x10;

/// Raw samples have so many bits.
pub fn packing(registers: &Registers, readouts: &[Readout; 2], bits: u8) -> Result<Packing, Problem> {
    const FROM_YUV: usize = 0;
    const FROM_RGB: usize = 1;
    const FROM_RAW: usize = 3;
    let format = registers.get(FORMAT);
    let (packing, source) = match format {
        0x00..=0x03 => {
            let is_scaled = readouts.iter().any(|readout| readout.used != readout.axis.count);
            require!(!is_scaled, Setting, "raw output cannot be scaled");
            let [column, row] = [0, 1].map(|direction| {
                let is_chosen = format >> direction & 1 == 1;
                readouts[direction].starts_odd ^ registers.is_set(PROCESSED_REVERSED[direction]) ^ is_chosen
            });
            let (bayer, black) = (Bayer::Bggr.shifted(column, row), ov564x::black(registers, bits));
            (Packing::Raw { bayer, bits, black }, FROM_RAW)
        }
        0x10 => (Packing::Grey(Swing::FULL), FROM_YUV),
        0x30 => (Packing::Yuv(YuvOrder::Yuyv, Swing::FULL), FROM_YUV),
        0x31 => (Packing::Yuv(YuvOrder::Yvyu, Swing::FULL), FROM_YUV),
        0x32 | 0x3F => (Packing::Yuv(YuvOrder::Uyvy, Swing::FULL), FROM_YUV),
        0x33 => (Packing::Yuv(YuvOrder::Vyuy, Swing::FULL), FROM_YUV),
        0x61 | 0x6F => (Packing::Rgb { layout: RgbLayout::RGB565, low_first: format == 0x6F }, FROM_RGB),
        _ => return Err(Problem(Rule::Setting, format!("output format {format:#04x} is not modelled"))),
    };
    let chosen = registers.get(FORMAT_SOURCE);
    require!(chosen == source, Setting, "0x501f is {chosen}, but format {format:#04x} needs {source}");
    let width = readouts[0].axis.count;
    let has_pairs = !matches!(packing, Packing::Yuv(..)) || width.is_multiple_of(2);
    require!(has_pairs, Setting, "YUV needs an even width, not {width}");
    Ok(packing)
}

/// Settles the white balance, and returns its gains.
pub fn balance(registers: &mut Registers, world: &World) -> [f32; 3] {
    let gains = match (registers.is_set(BALANCE_ON), registers.is_set(MANUAL_BALANCE)) {
        (false, _) => [1.0; 3],
        (true, true) => BALANCE.map(|field| registers.ratio(field, UNIT_BALANCE)),
        (true, false) => world.ideal_balance(SENSITIVITY),
    };
    for (field, gain) in BALANCE_IN_USE.into_iter().zip(gains) {
        registers.set(field, f64::from(gain) * UNIT_BALANCE as f64);
    }
    BALANCE_IN_USE.map(|field| registers.ratio(field, UNIT_BALANCE))
}

/// Adds each colour's response to an exposure. Raw output has no balance.
pub fn coloured(registers: &Registers, exposure: Exposure, balance: Option<[f32; 3]>, is_binned: bool) -> Exposure {
    let is_set_up =
        registers.get(ANALOGUE_ESSENTIAL) == ESSENTIAL_VALUE && registers.is_set(ANALOGUE_BINNED) == is_binned;
    let lacks_table = registers.is_set(LENS_CORRECTION_ON) && LENS_TABLE.clone().all(|at| registers.load(at) == 0);
    let crosstalk = if is_set_up && !lacks_table { balance.map(|_| mixing(registers)) } else { Some(SPOILT) };
    Exposure { gains: times(times(exposure.gains, SENSITIVITY), balance.unwrap_or([1.0; 3])), crosstalk, ..exposure }
}

/// How interpolation and the matrix together mix the scene's colours.
fn mixing(registers: &Registers) -> [[f32; 3]; 3] {
    // Interpolation takes each filter for another if only the array, or only the processing, is reversed.
    if REVERSED.into_iter().zip(PROCESSED_REVERSED).any(|(one, other)| registers.get(one) != registers.get(other)) {
        return SPOILT;
    }
    if !registers.is_set(MATRIX_ON) {
        return OVERLAP;
    }
    let entry = |index: usize| {
        let size = f32::from(registers.load(MATRIX + index as u16));
        if registers.get(MATRIX_SIGNS) >> index & 1 == 1 { -size } else { size }
    };
    inverse(VENDORS_MATRIX).map(|row| [0, 1, 2].map(|column| (0..3).map(|at| row[at] * entry(3 * at + column)).sum()))
}

pub fn look(registers: &Registers) -> Look {
    let has = |effect| registers.is_set(EFFECTS_ON) && registers.is_set(effect);
    let mut look = Look {
        tone: if registers.is_set(GAMMA_ON) { gamma(registers) } else { Tone::Linear },
        // Unconfirmed: how the two strengths combine.
        sharpness: SHARPNESS.iter().map(|&field| registers.ratio(field, UNIT_SHARPNESS)).sum(),
        negative: has(NEGATIVE),
        ..Look::default()
    };
    if has(CONTRAST_ON) {
        // Unconfirmed: contrast turns about the middle grey.
        look.contrast = registers.ratio(CONTRAST, UNIT_CONTRAST);
        look.brightness = registers.get(BRIGHTNESS) as f32 * if registers.is_set(DARKER) { -1.0 } else { 1.0 };
    }
    if FIXED_CHROMA.into_iter().any(has) {
        let fixed = |at: usize| if has(FIXED_CHROMA[at]) { registers.get(CHROMA[at]) as f32 - 128.0 } else { 0.0 };
        look.tint = Some([fixed(0), fixed(1)]);
    }
    if has(SATURATION_ON) {
        // Unconfirmed: unless it is manual, the second register is only a floor for poor light. The vendor's is 0x10.
        let fields = if registers.is_set(MANUAL_SATURATION) { CHROMA } else { [CHROMA[0]; 2] };
        look.saturation = fields.map(|field| registers.ratio(field, UNIT_SATURATION));
    }
    if !registers.is_set(INTERPOLATION_ON) {
        look.saturation = [0.0; 2];
    }
    look
}

fn gamma(registers: &Registers) -> Tone {
    let mut present: Vec<u8> = GAMMA.map(|address| registers.load(address)).collect();
    let rise = registers.get(GAMMA_LAST_SLOPE) as f32 * RISE_BY_SLOPE;
    present.push(registers.load(GAMMA.end - 1).saturating_add(rise as u8));
    Tone::Knees { reset: VENDORS_GAMMA.to_vec(), present }
}
