//! The OV2640's exposure, colours and formats. The vendor's usual tuning gives the scene in sRGB.

use camgate_abi::names::YuvOrder;

use super::super::sccb::{FALSE_COLOURS, Metering, UNIT_BALANCE};
use super::super::{Moment, times};
use super::Ov2640;
use super::map::*;
use super::readout::Readout;
use crate::sensor::picture::{Exposure, Look, Packing, RgbLayout, Swing, Tone};
use crate::sensor::record::{Problem, require};

/// The vendor's gains for sunlight, which are taken to suit 6500 K.
const SUN: [u8; 3] = [0x5E, 0x41, 0x54];
const USUAL_LEVELS: usize = 0x40 + 0x38;
const USUAL_GAMMA: [u8; 15] =
    [0x0E, 0x1A, 0x31, 0x5A, 0x69, 0x75, 0x7E, 0x88, 0x8F, 0x96, 0xA3, 0xAF, 0xC4, 0xD7, 0xE8];
const USUAL_SATURATION: usize = 0x48;
const UNIT_CONTRAST: usize = 0x20;
/// Unconfirmed: the level that leaves the scene as it is.
const NEUTRAL_SHARPNESS: usize = 3;
const NO_CHROMA: f32 = 128.0;

impl Ov2640 {
    /// Runs the automatic controls. They leave exposure and gain in the registers, but not the white balance.
    pub(super) fn expose(
        &mut self,
        moment: &Moment,
        readout: &Readout,
        row_seconds: f64,
        most_rows: usize,
    ) -> Exposure {
        let registers = &mut self.registers;
        let target =
            AVERAGE_LEVELS.iter().map(|&level| registers.get(level)).sum::<usize>() as f64 / USUAL_LEVELS as f64;
        let metering = Metering { target, row_seconds, most_rows, may_leave_bands: true };
        let (rows, gain) = EXPOSURE.settle(registers, &metering, moment.world);
        let is_automatic = registers.is_set(EXPOSURE.auto_exposure);
        if is_automatic {
            registers.split(EXPOSURE.rows, (rows.round() as usize).min(u16::MAX.into()));
        }
        let rows = self.exposure.pass(rows, is_automatic || moment.frames == 0).min(most_rows as f64);

        let sensitivity = SUN.map(|gain| UNIT_BALANCE as f32 / f32::from(gain));
        if registers.is_set(AUTO_BALANCE) && !registers.is_set(MANUAL_BALANCE) {
            self.balance = moment.world.ideal_balance(sensitivity);
        }
        let balance = match (registers.is_set(BALANCE_ON), registers.is_set(MANUAL_BALANCE)) {
            (false, _) => [1.0; 3],
            (true, true) => BALANCE.map(|field| registers.ratio(field, UNIT_BALANCE)),
            (true, false) => self.balance,
        };
        Exposure {
            seconds: rows * row_seconds,
            gains: times(sensitivity, balance).map(|colour| colour * gain as f32),
            crosstalk: (!self.reads_true_colours(readout)).then_some(FALSE_COLOURS),
            row_seconds,
        }
    }

    /// Unconfirmed: what a wrong analogue value does, and that the row's shift without a flip is as bad as the reverse.
    fn reads_true_colours(&self, readout: &Readout) -> bool {
        let mut analogue = readout.analogue.iter().copied().flatten();
        analogue.all(|&(address, value)| self.registers.load(address) == value)
            && self.registers.is_set(ROWS.reversed) == self.registers.is_set(ROW_SHIFT)
    }

    pub(super) fn packing(&self) -> Result<Packing, Problem> {
        let is_set = |field| self.registers.is_set(field);
        require!(!is_set(RAW), Setting, "the raw format is not modelled");
        let low_first = is_set(LOW_BYTE_FIRST);
        let order = match (low_first, is_set(V_FIRST)) {
            (false, false) => YuvOrder::Yuyv,
            (false, true) => YuvOrder::Yvyu,
            (true, false) => YuvOrder::Uyvy,
            (true, true) => YuvOrder::Vyuy,
        };
        // OpenMV long set the bit of RGB565 with that of JPEG, and got good files.
        Ok(match (is_set(GREY), is_set(RGB565) && !is_set(JPEG)) {
            // Unconfirmed: grey lines are half as long, at the same PCLK.
            (true, _) => Packing::Grey(Swing::FULL),
            (false, true) => Packing::Rgb { layout: RgbLayout::RGB565, low_first },
            (false, false) => Packing::Yuv(order, Swing::FULL),
        })
    }

    pub(super) fn look(&self) -> Look {
        let registers = &self.registers;
        let is_on = |effect| registers.is_set(EFFECTS_ON) && registers.is_set(effect);
        let is_manual = registers.get(SHARPNESS_MODE) == MANUAL_SHARPNESS;
        let mut look = Look {
            tone: if registers.is_set(GAMMA_ON) { registers.knees_against(GAMMA, &USUAL_GAMMA) } else { Tone::Linear },
            sharpness: if is_manual { registers.ratio(SHARPNESS, NEUTRAL_SHARPNESS) } else { 1.0 },
            // Unconfirmed: drivers fix U and V only together, so either bit does both here.
            tint: is_on(FIXED_CHROMA).then(|| CHROMA.map(|field| registers.get(field) as f32 - NO_CHROMA)),
            negative: is_on(NEGATIVE),
            ..Look::default()
        };
        if is_on(SATURATION_ON) {
            look.saturation = SATURATION.map(|field| registers.ratio(field, USUAL_SATURATION));
        }
        if is_on(LEVELS_ON) {
            // Unconfirmed: Y becomes (Y - offset) x contrast + brightness. That is why 0x20 is a neutral brightness,
            // and each of the vendor's five contrast settings then leaves the same level, 112, alone.
            look.pivot = registers.get(LUMA_OFFSET) as f32;
            look.contrast = registers.ratio(CONTRAST, UNIT_CONTRAST);
            look.brightness = registers.get(BRIGHTNESS) as f32 - look.pivot;
        }
        look
    }
}
