//! Finds out whether a module runs from an oscillator of its own, at another rate than the driver expects.

use camgate_sensors::facts::{self, Shot};

use super::watch::{THOROUGH, Watched};
use super::{Doctor, Finding, Link, Step};
use crate::{Control, Meter};

/// In kilohertz. With the settings for one of these, a PLL locks on any oscillator that modules have.
const RATES_TO_TRY: [i32; 2] = [24_000, 12_000];
/// Frames' times are known far better than this, and no two usual oscillators are as close.
const TOLERANCE: f64 = 0.02;
const STEP_KHZ: f64 = 100.0;

/// The oscillator's rate by the frames' times, if that is not the one that they were planned for.
fn other_rate(watched: &Watched, planned_khz: i32) -> Option<i32> {
    // If every other frame were lost, the rest would look slow.
    if watched.count(Meter::FramesDropped) + watched.count(Meter::FramesDamaged) > 1 {
        return None;
    }
    let gaps = watched.frames.windows(2).map(|pair| pair[1].time().saturating_sub(pair[0].time()));
    let speed = watched.frames.first()?.layout().interval.div_duration_f64(gaps.filter(|gap| !gap.is_zero()).min()?);
    ((speed - 1.0).abs() > TOLERANCE).then(|| ((f64::from(planned_khz) * speed / STEP_KHZ).round() * STEP_KHZ) as i32)
}

fn describe(found_khz: i32, expected_khz: i32) -> (String, String) {
    let [found, expected] = [found_khz, expected_khz].map(|khz| f64::from(khz) / 1000.0);
    (
        format!("the module has an oscillator of {found} MHz, where {expected} MHz was expected"),
        format!("Run `camgate set {}={found}` after each power-up.", Control::SensorClock),
    )
}

impl Doctor<'_> {
    /// What is wrong with the sensor's clock, if it is one that can be stated.
    pub(super) fn check_oscillator(&mut self, shot: &Shot, watched: &Watched) -> Step<Option<Finding>> {
        const CAUSE: &str = "other-oscillator";
        let usual = facts::of(self.camera.info()?.sensor).map(|facts| facts.clock_khz() as i32);
        let (Some(stated), Some(usual)) = (self.setting(Control::SensorClock), usual) else { return Ok(None) };
        let expected = if stated == 0 { usual } else { stated };
        if !watched.frames.is_empty() {
            let described = other_rate(watched, expected).map(|found| describe(found, expected));
            return Ok(described.map(|(seen, advice)| Finding::warning(Link::Clock, CAUSE, seen, advice)));
        }
        for rate in RATES_TO_TRY.into_iter().filter(|&rate| rate.abs_diff(expected) > expected as u32 / 4) {
            let trial = self.watch(shot, &[(Control::SensorClock, rate)], THOROUGH)?;
            if !trial.frames.is_empty() {
                let (seen, advice) = describe(other_rate(&trial, rate).unwrap_or(rate), expected);
                return Ok(Some(Finding::broken(Link::Clock, CAUSE, seen, advice)));
            }
            self.camera.set(&[(Control::SensorClock, stated)])?;
        }
        Ok(None)
    }
}
