//! Answers "why is there no picture?" by walking the chain from USB to the sensor's data pins.

mod board;
mod data;
mod finding;
mod link;
mod oscillator;
mod watch;

use camgate_sensors::facts::{self, Shot};
pub use finding::{Finding, Link, Verdict};

use crate::{Camera, Control, Error, ErrorKind, Input, Setting};

/// Why the walk ends early.
enum Stop {
    Broken,
    Cancelled,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Step<T = ()> = Result<T, Stop>;

struct Doctor<'a> {
    camera: &'a Camera,
    go_on: &'a mut dyn FnMut(&[Finding]) -> bool,
    findings: Vec<Finding>,
    /// What a failure of the camera counts against.
    examining: Link,
    /// The controls as the user left them.
    settings: Vec<Setting>,
    changed: Vec<Control>,
}

impl Camera {
    /// Examines each [`Link`] in turn, up to the first that is broken.
    ///
    /// It streams for a few seconds and then puts back the controls that it changed. `go_on` is called often, with the
    /// findings so far, and cancels by returning false.
    pub fn diagnose(&self, mut go_on: impl FnMut(&[Finding]) -> bool) -> Vec<Finding> {
        let (findings, settings, changed) = Default::default();
        let mut doctor =
            Doctor { camera: self, go_on: &mut go_on, findings, examining: Link::Firmware, settings, changed };
        let outcome = doctor.walk();
        if let Err(Stop::Failed(error)) = outcome.and(doctor.restore()) {
            let cause = if error.kind() == ErrorKind::Busy { "busy" } else { "failed" };
            let advice = "Run the doctor again: a restart of the firmware shows in its first line.";
            let advice = if error.kind() == ErrorKind::Busy { "The other checks need the stream." } else { advice };
            doctor.findings.push(Finding::broken(doctor.examining, cause, error.to_string(), advice));
        }
        doctor.findings
    }
}

impl Doctor<'_> {
    fn walk(&mut self) -> Step {
        let info = self.camera.info()?;
        self.report(board::firmware(&info))?;
        self.report(board::usb(&info))?;
        self.examining = Link::Sensor;
        let (probes, readings) = (board::probes(self.camera)?, self.camera.readings()?);
        self.settings = self.camera.controls()?;
        self.report(board::sensor(&info, &probes, &readings, self.setting(Control::Standby) == Some(1)))?;

        self.examining = Link::Clock;
        let stand_in = data::stand_in(&data::shots(info.sensor)[0], &self.camera.modes()?);
        let shots = stand_in.as_ref().map_or(data::shots(info.sensor), std::slice::from_ref);
        let mut watched = self.watch(&shots[0], &[], watch::THOROUGH)?;
        let oscillator = self.check_oscillator(&shots[0], &watched)?;
        self.report(oscillator.unwrap_or_else(|| link::clock(info.input, &watched)))?;
        self.examining = Link::Syncs;
        if info.input == Input::Csi2 && watched.frames.is_empty() && link::lacks_packets(&watched) {
            let cure = self.try_lanes(&shots[0])?;
            self.report(link::lanes(&watched, cure))?;
        }
        self.report(link::syncs(info.input, &watched))?;
        // Lost lines on CSI-2 come from bit errors, so those are named first.
        if info.input == Input::Csi2 {
            self.report(link::checksums(&watched))?;
        }
        self.report(link::geometry(&watched))?;
        self.report(link::frames(&watched))?;

        if info.input == Input::Dvp && stand_in.is_some() {
            self.report(data::unchecked())?;
        } else if info.input == Input::Dvp {
            self.examining = Link::Data;
            let mut frames = Vec::from_iter(watched.frames.pop());
            for shot in &shots[1..] {
                frames.extend(self.watch(shot, &[], watch::THOROUGH)?.frames.pop());
            }
            self.report(data::judge(shots, &frames))?;
        }
        Ok(())
    }

    fn report(&mut self, finding: Finding) -> Step {
        let is_broken = finding.verdict == Verdict::Broken;
        self.findings.push(finding);
        if is_broken { Err(Stop::Broken) } else { self.ask() }
    }

    fn ask(&mut self) -> Step {
        if (self.go_on)(&self.findings) { Ok(()) } else { Err(Stop::Cancelled) }
    }

    /// A control's value as the user left it.
    fn setting(&self, control: Control) -> Option<i32> {
        self.settings.iter().find(|setting| setting.control == control).map(|setting| setting.value)
    }

    /// Tries every other way in which the lanes could be wired, and returns the changes that bring a frame.
    fn try_lanes(&mut self, shot: &Shot) -> Step<Option<Vec<(Control, i32)>>> {
        let now = |control| (control, self.setting(control).unwrap_or(0));
        let (swap, invert) = (now(Control::LaneSwap), now(Control::LaneInvert));
        let two_lanes = facts::of(self.camera.info()?.sensor).is_some_and(|facts| facts.lanes == 2);
        // Which to exchange: the lanes, and each lane's P and N. Single mistakes come first.
        let mistakes: &[(i32, i32)] = if two_lanes {
            &[(1, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (1, 3)]
        } else {
            &[(0, 1), (1, 0), (1, 2)]
        };
        for &(swapped, inverted) in mistakes {
            let trial = [(swap.0, swap.1 ^ swapped), (invert.0, invert.1 ^ inverted)];
            let is_possible = |&(control, value): &(Control, i32)| {
                value == 0 || self.settings.iter().any(|it| it.control == control && value <= it.maximum)
            };
            if trial.iter().all(is_possible) && !self.watch(shot, &trial, watch::BRIEF)?.frames.is_empty() {
                return Ok(Some(trial.into_iter().filter(|&change| change != swap && change != invert).collect()));
            }
        }
        Ok(None)
    }

    fn restore(&mut self) -> Step {
        let changed = self.settings.iter().filter(|setting| self.changed.contains(&setting.control));
        Ok(self.camera.set(&changed.map(|setting| (setting.control, setting.value)).collect::<Vec<_>>())?)
    }
}
