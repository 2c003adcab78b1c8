//! The OV7670's exposure, colours and formats. The vendor's usual tuning gives the scene in sRGB.

use camgate_abi::names::{Bayer, YuvOrder};

use super::super::sccb::{FALSE_COLOURS, Metering, UNIT_BALANCE};
use super::super::{Moment, times};
use super::Ov7670;
use super::map::*;
use crate::sensor::picture::{Axis, Exposure, Look, Packing, Pattern, RgbLayout, Swing, Tone};
use crate::sensor::record::{Problem, require};

/// In daylight the usual table has a red gain of 0x60, and 0x40 for the others.
const SENSITIVITY: [f32; 3] = [1.0 / 1.5, 1.0, 1.0];
const USUAL_AVERAGE_LEVELS: usize = 0x95 + 0x33;
const USUAL_HISTOGRAM_LEVELS: usize = 0x78 + 0x68;
const USUAL_GAMMA: [u8; 15] =
    [0x10, 0x1E, 0x35, 0x5A, 0x69, 0x76, 0x80, 0x88, 0x8F, 0x96, 0xA3, 0xAF, 0xC4, 0xD7, 0xE8];
/// V's row and U's. For RGB they are R - Y and B - Y, which are larger, since the chip only adds them to Y.
const USUAL_YUV_MATRIX: [[i32; 3]; 2] = [[0x80, -0x80, 0x00], [-0x22, -0x5E, 0x80]];
const USUAL_RGB_MATRIX: [[i32; 3]; 2] = [[0xB3, -0xB3, 0x00], [-0x3D, -0xA7, 0xE4]];
const UNIT_CONTRAST: usize = 0x40;
/// Unconfirmed: the edge factor that leaves the scene as it is.
const NEUTRAL_EDGES: usize = 4;
const NO_CHROMA: f32 = 128.0;
/// The lowest and the highest byte of YUV, for each value of the range's field.
const RANGES: [[u8; 2]; 4] = [[0x10, 0xF0], [0x10, 0xF0], [0x01, 0xFE], [0x00, 0xFF]];

impl Ov7670 {
    /// Runs the automatic controls. They leave their gains in the registers, but not their exposure.
    pub(super) fn expose(&mut self, moment: &Moment, row_seconds: f64, most_rows: usize, is_raw: bool) -> Exposure {
        let registers = &mut self.registers;
        let (levels, usual) = if registers.is_set(BY_HISTOGRAM) {
            (HISTOGRAM_LEVELS, USUAL_HISTOGRAM_LEVELS)
        } else {
            (AVERAGE_LEVELS, USUAL_AVERAGE_LEVELS)
        };
        let target = (registers.get(levels[0]) + registers.get(levels[1])) as f64 / usual as f64;
        let metering = Metering { target, row_seconds, most_rows, may_leave_bands: registers.is_set(MAY_LEAVE_BANDS) };
        let (rows, gain) = EXPOSURE.settle(registers, &metering, moment.world);
        let is_prompt = moment.frames == 0 || registers.is_set(EXPOSURE.auto_exposure);
        let rows = self.exposure.pass(rows, is_prompt).min(most_rows as f64);

        if registers.is_set(AUTO_BALANCE) {
            for (field, gain) in BALANCE.into_iter().zip(moment.world.ideal_balance(SENSITIVITY)) {
                registers.set(field, f64::from(gain) * UNIT_BALANCE as f64);
            }
        }
        // Unconfirmed: raw samples come before white balance.
        let is_balanced = registers.is_set(BALANCE_ON) && !is_raw;
        let balance = BALANCE.map(|field| if is_balanced { registers.ratio(field, UNIT_BALANCE) } else { 1.0 });
        Exposure {
            seconds: rows * row_seconds,
            gains: times(SENSITIVITY, balance).map(|colour| colour * gain as f32),
            // Unconfirmed: in what way the colours are wrong.
            crosstalk: (registers.get(COLOUR_MODE) != TRUE_COLOUR).then_some(FALSE_COLOURS),
            row_seconds,
        }
    }

    pub(super) fn packing(&self, columns: Axis, rows: Axis) -> Result<Packing, Problem> {
        let is_set = |field| self.registers.is_set(field);
        if is_set(RAW) {
            require!(!is_set(RGB), Setting, "the processed Bayer format is not modelled");
            // Unconfirmed: black is 0, and flips and odd windows change the order as they would in a plain array.
            let bayer = Bayer::Bggr.shifted(columns.starts_odd(), rows.starts_odd());
            return Ok(Packing::Raw { bayer, bits: 8, black: 0 });
        }
        if is_set(RGB) {
            require!(is_set(PACKED_RGB), Setting, "the format GRB 4:2:2 is not modelled");
            let layout = match (is_set(RGB444), is_set(RGB444_HIGH), is_set(RGB555)) {
                (true, false, _) => RgbLayout::RGB444,
                (true, true, _) => RgbLayout::RGB444_HIGH,
                (false, _, true) => RgbLayout::RGB555,
                (false, _, false) => RgbLayout::RGB565,
            };
            return Ok(Packing::Rgb { layout, low_first: false });
        }
        let order = match (is_set(CHROMA_FIRST), is_set(V_FIRST)) {
            (false, false) => YuvOrder::Yuyv,
            (false, true) => YuvOrder::Yvyu,
            (true, false) => YuvOrder::Uyvy,
            (true, true) => YuvOrder::Vyuy,
        };
        // Unconfirmed: a narrow range clips, and does not scale.
        let range = RANGES[self.registers.get(RANGE)];
        Ok(Packing::Yuv(order, Swing { luma: range, chroma: range, ..Swing::FULL }))
    }

    pub(super) fn pattern(&self) -> Option<Pattern> {
        let is_set = |field| self.registers.is_set(field);
        let fades = is_set(SCALER_BARS) && is_set(SHIFTING_ONE);
        let pattern = if fades { Pattern::FadingBars } else { Pattern::ColourBars };
        [SCALER_BARS, SENSOR_BARS, DSP_BARS].into_iter().any(is_set).then_some(pattern)
    }

    pub(super) fn look(&self, packing: Packing) -> Look {
        let registers = &self.registers;
        let usual = if matches!(packing, Packing::Rgb { .. }) { USUAL_RGB_MATRIX } else { USUAL_YUV_MATRIX };
        Look {
            tone: if registers.is_set(GAMMA_ON) { registers.knees_against(GAMMA, &USUAL_GAMMA) } else { Tone::Linear },
            sharpness: if registers.is_set(AUTO_EDGES) { 1.0 } else { registers.ratio(EDGE_FACTOR, NEUTRAL_EDGES) },
            contrast: registers.ratio(CONTRAST, UNIT_CONTRAST),
            // Unconfirmed: brightness is a sign and a magnitude.
            brightness: registers.get(BRIGHTNESS) as f32 * if registers.is_set(DARKEN) { -1.0 } else { 1.0 },
            saturation: [1, 0].map(|row| self.matrix_scale(row, usual[row])),
            tint: registers.is_set(FIXED_CHROMA).then(|| CHROMA.map(|field| registers.get(field) as f32 - NO_CHROMA)),
            negative: registers.is_set(NEGATIVE),
            ..Look::default()
        }
    }

    /// How much of the usual row one of the matrix's rows holds. A turn of the hue shows only as a loss.
    fn matrix_scale(&self, row: usize, usual: [i32; 3]) -> f32 {
        let coefficient = |index: usize| {
            let size = i32::from(self.registers.load(MATRIX + index as u16)) << self.registers.get(MATRIX_DOUBLED);
            if self.registers.get(MATRIX_SIGNS) >> index & 1 == 1 { -size } else { size }
        };
        let along: i32 = (0..3).map(|colour| coefficient(3 * row + colour) * usual[colour]).sum();
        along as f32 / usual.iter().map(|share| share * share).sum::<i32>() as f32
    }
}
