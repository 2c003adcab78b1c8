//! A raw source's exposure, which the pipeline chooses and the sensor makes.

use camgate_abi::controls::Control;
use camgate_abi::names::Source;
use camgate_pipeline as pipeline;
use camgate_sensors::{Exposure, Plan};

use super::Camera;
use super::stream::Running;

impl Camera<'_> {
    /// Gives a raw source the manual exposure, or goes on from the last automatic one.
    pub(super) fn expose_as_set(&mut self) {
        let manual = Exposure { time_us: self.value(Control::Exposure) as u32, gain: self.value(Control::Gain) as u32 };
        self.expose(self.exposure.filter(|_| self.value(Control::AutoExposure) != 0).unwrap_or(manual), None);
    }

    /// Takes automatic exposure's next step. A gain that would show before its time does is held back for a frame.
    pub(super) fn correct_exposure(&mut self, wanted: Exposure) {
        let profile = self.sensor.as_ref().and_then(|sensor| sensor.raw_profile());
        let is_gain_early = profile.is_some_and(|profile| profile.gain_delay_frames < profile.delay_frames);
        self.expose(wanted, self.exposure.map(|now| now.gain).filter(|&gain| is_gain_early && gain != wanted.gain));
    }

    /// Writes a gain that was held back, once another frame has started.
    pub(super) fn release_gain(&mut self) {
        let Some(running) = &mut self.running else { return };
        let has_passed = |frame: &mut u32| self.meters.borrow_mut().frame_starts_now() != *frame;
        if let (Some(_), Some(exposure)) = (running.gain_held_in.take_if(has_passed), self.exposure) {
            let _ = self.insist(&mut |sensor, bus| sensor.set_exposure(bus, exposure).map(drop));
        }
    }

    fn expose(&mut self, wanted: Exposure, gain_meanwhile: Option<u32>) {
        let Some(Running { plan: Some(plan @ Plan { source: Source::Raw, .. }), .. }) = self.running else { return };
        let Some(profile) = self.sensor.as_ref().and_then(|sensor| sensor.raw_profile()) else { return };
        let (mut actual, now) = (wanted, Exposure { gain: gain_meanwhile.unwrap_or(wanted.gain), ..wanted });
        let written = self.insist(&mut |sensor, bus| {
            actual = sensor.set_exposure(bus, now)?;
            actual = gain_meanwhile.map_or(actual, |_| sensor.round_exposure(bus, wanted));
            Ok(())
        });
        let (Ok(()), Some(running)) = (written, &mut self.running) else { return };
        running.gain_held_in = gain_meanwhile.map(|_| self.meters.borrow_mut().frame_starts_now());
        self.exposure = Some(actual);
        let limits = pipeline::Limits {
            shortest_us: plan.exposure_step_ns.div_ceil(1000),
            longest_us: plan.longest_exposure_us,
            line_ns: plan.exposure_step_ns,
            highest_gain: profile.highest_gain,
            delay_frames: profile.delay_frames,
        };
        self.pipeline.set_sensor(pipeline::Exposure { time_us: actual.time_us, gain: actual.gain }, limits);
    }
}
