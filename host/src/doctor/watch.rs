//! Streams a strip of the picture for a few frames, and notes what the meters did.

use std::time::{Duration, Instant};

use camgate_sensors::facts::Shot;

use super::{Doctor, Step};
use crate::vendor::Stopwatch;
use crate::{Config, Control, ErrorKind, Frame, Frames, Meter, Readings, Result};

/// These would move the strip, slow it down or alter the test pattern.
const NEUTRAL: [Control; 10] = {
    use Control::*;
    [FrameRate, WindowX, WindowY, Brightness, Contrast, Saturation, Sharpness, Gamma, Effect, TestPattern]
};
const POLL: Duration = Duration::from_millis(50);
/// The camera takes up to 16 ms to measure a clock.
const SHORTEST: Duration = Duration::from_millis(17);
/// By the wall's clock, so that a real sensor has time to start and to show rare errors. A simulated one needs neither.
const SHORTEST_BY_THE_WALL: Duration = Duration::from_millis(700);
/// By the camera's clock.
const LEAST_BETWEEN_READINGS: Duration = Duration::from_millis(5);
/// By the wall's.
const MOST_BETWEEN_READINGS: Duration = Duration::from_secs(10);

/// How many good frames are enough.
pub const THOROUGH: usize = 3;
pub const BRIEF: usize = 1;

pub struct Watched {
    before: Readings,
    after: Readings,
    /// The frames that the sensor should have begun.
    pub frames_due: f64,
    pub line_bytes: u32,
    pub frame_lines: u32,
    /// The last good frames.
    pub frames: Vec<Frame>,
    pub good: u64,
    pub damaged: u64,
}

impl Watched {
    /// How far a counter rose.
    pub fn count(&self, meter: Meter) -> u32 {
        self.after.since(&self.before, meter)
    }

    /// A measurement at the end.
    pub fn last(&self, meter: Meter) -> u32 {
        self.after.get(meter).unwrap_or(0)
    }
}

/// A stream that has started and brings no picture is what the doctor is there to explain.
fn poll(stream: &mut Frames) -> Result<Option<Frame>> {
    match stream.poll(POLL) {
        Err(error) if error.kind() == ErrorKind::NoPicture && stream.layout().is_some() => Ok(None),
        other => other,
    }
}

impl Doctor<'_> {
    fn config(&mut self, shot: &Shot, more: &[(Control, i32)]) -> Step<Config> {
        let mut config = Config::new().source(shot.source).format(shot.format).size(shot.size.0, shot.size.1);
        for setting in self.camera.controls()? {
            let asked = shot.settings.iter().chain(more).find(|(control, _)| *control == setting.control);
            let wanted =
                asked.map(|&(_, value)| value).or(NEUTRAL.contains(&setting.control).then_some(setting.default));
            if let Some(value) = wanted.filter(|&value| value != setting.value) {
                config = config.set(setting.control, value);
                self.changed.push(setting.control);
            }
        }
        Ok(config.settle(false))
    }

    pub(super) fn watch(&mut self, shot: &Shot, more: &[(Control, i32)], enough: usize) -> Step<Watched> {
        let camera = self.camera;
        // A stream that is refused as busy has changed nothing, and neither must the tidying up.
        let config = self.config(shot, more)?;
        let mut stream = camera.stream(&config).inspect_err(|error| {
            if error.kind() == ErrorKind::Busy {
                self.changed.clear();
            }
        })?;
        let mut frames = Vec::new();
        while stream.layout().is_none() {
            self.ask()?;
            frames.extend(poll(&mut stream)?);
        }
        let (interval, expected) = (stream.layout().map_or(SHORTEST, |layout| layout.interval), stream.status()?);
        let asked = Instant::now();
        let (before, began, mut stopwatch) = (camera.readings()?, Instant::now(), Stopwatch::default());
        stopwatch.update(&before)?;
        // A simulated camera's time passes slowly, and readings at the wall's pace would crowd its video off the bus.
        let mut between_readings = (8 * asked.elapsed()).clamp(POLL, MOST_BETWEEN_READINGS);
        let mut last_read = Duration::ZERO;
        loop {
            let (pause, had_enough) = (Instant::now(), frames.len() >= enough);
            while pause.elapsed() < between_readings && (had_enough || frames.len() < enough) {
                self.ask()?;
                frames.extend(poll(&mut stream)?);
                frames.drain(..frames.len().saturating_sub(enough));
            }
            let after = camera.readings()?;
            let elapsed = stopwatch.update(&after)?;
            if elapsed - std::mem::replace(&mut last_read, elapsed) < LEAST_BETWEEN_READINGS {
                between_readings = (2 * between_readings).min(MOST_BETWEEN_READINGS);
            }
            let is_long_enough = elapsed >= SHORTEST && began.elapsed() >= SHORTEST_BY_THE_WALL;
            let is_over = frames.len() >= enough || elapsed >= interval * (enough as u32 + 1);
            if is_over && (is_long_enough || (enough == BRIEF && !frames.is_empty())) {
                let counts = stream.counts();
                return Ok(Watched {
                    before,
                    after,
                    frames_due: elapsed.div_duration_f64(interval),
                    line_bytes: expected.line_bytes.into(),
                    frame_lines: expected.frame_lines.into(),
                    frames,
                    good: counts.good,
                    damaged: counts.damaged,
                });
            }
        }
    }
}
