//! The PC1030N's exposure, white balance and processing.

use super::Pc1030n;
use super::map::*;
use crate::sensor::chips::registers::Field;
use crate::sensor::chips::{Moment, times};
use crate::sensor::picture::{Automatic, Exposure, Look, Pattern, Tone, World};

const SENSITIVITY: [f32; 3] = [1.0 / 1.25, 1.0, 1.0 / 1.25];
const UNIT_GAIN: usize = 0x40;
const UNIT_EXTERNAL_GAIN: usize = 0x100;
const HIGHEST_GAIN_CODE: usize = 0x4F;
const FRACTION: f64 = 256.0;

/// Unconfirmed: the upper nibble doubles and the lower one adds sixteenths. The datasheet's graph is missing.
fn global_gain(code: usize) -> f64 {
    let code = code.min(HIGHEST_GAIN_CODE);
    f64::from(1 << (code >> 4)) * (1.0 + (code & 0xF) as f64 / 16.0)
}

impl Pc1030n {
    fn rows(&self, [whole, fraction]: [Field; 2]) -> f64 {
        self.registers.get(whole) as f64 + self.registers.get(fraction) as f64 / FRACTION
    }

    fn set_rows(&mut self, [whole, fraction]: [Field; 2], rows: f64) {
        self.registers.set(whole, rows.floor());
        self.registers.set(fraction, rows.fract() * FRACTION);
    }

    fn flicker_rows(&self, world: &World) -> Option<f64> {
        let is_set = |field| self.registers.is_set(field);
        let detected = world.mains_hertz.filter(|_| is_set(DETECT_FLICKER));
        let is_60 = detected.map(|hertz| hertz > 55.0);
        let is_60 = is_60.or((is_set(FLICKER_60) || is_set(FLICKER_50)).then(|| is_set(FLICKER_60)))?;
        Some(self.rows(if is_60 { PERIOD_60 } else { PERIOD_50 }))
    }

    pub(super) fn expose(&mut self, moment: &Moment, row_seconds: f64, frame_rows: usize, is_vga: bool) -> Exposure {
        let registers = &self.registers;
        let may_slow = is_vga && registers.is_set(VARIABLE_RATE);
        let most_rows = frame_rows.max(if may_slow { registers.get(LONGEST_FRAME) } else { 0 }) as f64;
        let mode = registers.get(EXPOSURE_MODE);
        let (rows, gain) = match mode {
            0 => Automatic {
                target: registers.relative(TARGET).into(),
                row_seconds,
                fewest_rows: 1.0 / FRACTION,
                most_rows,
                flicker_rows: self.flicker_rows(moment.world),
                most_gain: registers.get(MOST_EXPOSURE) as f64 / most_rows,
            }
            .settle(moment.world),
            1 => (self.rows(EXPOSURE), (self.rows(EXPOSURE) / most_rows).max(1.0)),
            2 => (self.rows(EXTERNAL_INTEGRATION), registers.ratio(EXTERNAL_GAIN, UNIT_EXTERNAL_GAIN).into()),
            _ => {
                let digital = f64::from(registers.ratio(DIGITAL_GAIN, UNIT_GAIN));
                (self.rows(INTEGRATION), global_gain(registers.get(GLOBAL_GAIN)) * digital)
            }
        };
        let rows = rows.min(most_rows);
        if mode != EXPOSURE_MODE.largest() {
            self.set_rows(INTEGRATION, rows);
            let code = (0..=HIGHEST_GAIN_CODE).rfind(|&code| global_gain(code) <= gain).unwrap_or(0);
            self.registers.set(GLOBAL_GAIN, code as f64);
        }
        if mode == 0 {
            self.set_rows(EXPOSURE, rows * gain);
        }
        let rows = self.exposure.pass(rows, moment.frames == 0 || mode == 0).min(most_rows);
        let gains = times(SENSITIVITY, self.balance(moment.world).map(|balance| balance * gain as f32));
        Exposure { seconds: rows * row_seconds, gains, crosstalk: None, row_seconds }
    }

    /// These gains come before the converter, so raw samples have them too.
    fn balance(&mut self, world: &World) -> [f32; 3] {
        if !self.registers.is_set(MANUAL_BALANCE) {
            let ideal = world.ideal_balance(SENSITIVITY);
            for (colour, ratio) in [0, 2].into_iter().zip(BALANCE_RATIOS) {
                let gain = ideal[colour] * self.registers.relative(ratio) * self.registers.get(BALANCE[1]) as f32;
                self.registers.set(BALANCE[colour], gain.into());
            }
        }
        BALANCE.map(|field| self.registers.ratio(field, UNIT_GAIN))
    }

    /// Unconfirmed: the datasheet lists no modes, so each shows the colour in the registers after it.
    pub(super) fn pattern(&self) -> Option<Pattern> {
        let colour = TEST_COLOUR.map(|field| self.registers.ratio(field, field.largest()));
        self.registers.is_set(TEST_PATTERN).then_some(Pattern::Flat(colour))
    }

    pub(super) fn look(&self) -> Look {
        let registers = &self.registers;
        // Sign and magnitude, as the datasheet's examples show.
        let tone = |field| match registers.get(field) {
            negative @ 0x80.. => -((negative - 0x80) as f32),
            positive => positive as f32,
        };
        Look {
            tone: if registers.is_set(GAMMA_ON) { registers.knees(GAMMA) } else { Tone::Linear },
            sharpness: if registers.is_set(EDGES_ON) { registers.relative(EDGE_GAIN) } else { 0.0 },
            contrast: registers.ratio(CONTRAST, UNIT_GAIN),
            pivot: 0.0,
            brightness: registers.signed(BRIGHTNESS),
            saturation: [registers.relative(SATURATION); 2],
            tint: registers.is_set(SEPIA_ON).then(|| SEPIA.map(tone)),
            negative: registers.is_set(REVERSE),
            ..Look::default()
        }
    }
}
