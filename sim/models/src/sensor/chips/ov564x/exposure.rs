//! Exposure and gain, by hand or automatic.

use super::super::Moment;
use super::super::registers::Registers;
use super::Pace;
use super::map::*;
use crate::sensor::picture::{Automatic, Delay, Exposure, World};

/// A frame is so many rows longer than its longest exposure.
const SPARE_ROWS: usize = 4;
const UNIT_GAIN: f64 = 16.0;
/// Mains slower than this are detected as 50 Hz.
const BETWEEN_MAINS: f64 = 55.0;

pub struct Shutter {
    fewest_rows: f64,
    /// The middle of the target range that takes white to full scale.
    neutral_target: f64,
    rows: Delay,
    gain: Delay,
}

impl Shutter {
    pub fn new(fewest_rows: f64, neutral_target: f64) -> Self {
        Self { fewest_rows, neutral_target, rows: Delay::default(), gain: Delay::default() }
    }

    /// The exposure of the frame that starts now, alike for all colours. Night mode may lengthen the frame.
    pub fn expose(&mut self, registers: &mut Registers, pace: &mut Pace, moment: &Moment) -> Exposure {
        let [sets_rows, sets_gain] = [MANUAL_EXPOSURE, MANUAL_GAIN].map(|field| !registers.is_set(field));
        let stretches = sets_rows && registers.is_set(NIGHT_MODE);
        let most_rows = if stretches { f64::INFINITY } else { pace.rows.saturating_sub(SPARE_ROWS) as f64 };
        let written = (registers.get(EXPOSURE_HIGH) * 16 + registers.get(EXPOSURE_LOW)) as f64;
        let mut rows = written.min(most_rows).max(self.fewest_rows);
        let mut gain = (registers.get(GAIN) as f64 / UNIT_GAIN).max(1.0);

        let mut automatic = self.automatic(registers, moment.world, pace.row_seconds, most_rows);
        if sets_rows {
            automatic.row_seconds *= if sets_gain { 1.0 } else { gain };
            rows = automatic.settle(moment.world).0.round();
            registers.set(EXPOSURE_HIGH, (rows / 16.0).floor());
            registers.set(EXPOSURE_LOW, rows % 16.0);
        }
        if sets_gain {
            gain = Automatic { fewest_rows: rows, most_rows: rows, ..automatic }.settle(moment.world).1;
            registers.set(GAIN, gain * UNIT_GAIN);
        }

        // Unconfirmed: the delays, for which the maker gives no figure.
        let rows = self.rows.pass(rows, moment.frames == 0 || sets_rows).min(most_rows);
        let gain = self.gain.pass(gain, moment.frames == 0 || sets_gain);
        pace.rows = pace.rows.max(rows as usize + SPARE_ROWS);
        let row_seconds = pace.row_seconds;
        Exposure { seconds: rows * row_seconds, gains: [gain as f32; 3], crosstalk: None, row_seconds }
    }

    fn automatic(&self, registers: &Registers, world: &World, row_seconds: f64, most_rows: f64) -> Automatic {
        let get = |field| registers.get(field) as f64;
        let is_detected = world.mains_hertz.is_some_and(|hertz| hertz < BETWEEN_MAINS);
        let is_fifty = if registers.is_set(MANUAL_MAINS) { registers.is_set(CHOSEN_50_HERTZ) } else { is_detected };
        let bands = if is_fifty { BANDS_50 } else { BANDS_60 };
        let step = Some(get(bands.step)).filter(|&step| step > 0.0 && registers.is_set(BANDING_FILTER));
        // Unconfirmed: night mode is not held to the count of steps.
        let most_in_steps = step.filter(|_| most_rows.is_finite()).map(|step| step * get(bands.most_steps).max(1.0));
        Automatic {
            target: (get(TARGET[0]) + get(TARGET[1])) / 2.0 / self.neutral_target,
            row_seconds,
            fewest_rows: self.fewest_rows,
            most_rows: most_rows.min(get(bands.most_rows)).min(most_in_steps.unwrap_or(most_rows)),
            flicker_rows: step,
            most_gain: get(GAIN_CEILING) / UNIT_GAIN,
        }
    }
}
