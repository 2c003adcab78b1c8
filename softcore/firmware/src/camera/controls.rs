//! The controls. Each is served by the sensor, by the pipeline or by the routing, and the source decides which.

use camgate_abi::controls::{Control, Range};
use camgate_abi::names::{Input, Source};
use camgate_abi::protocol::{Setting, Status};
use camgate_routing::SMALLEST;
use camgate_sensors::{Change, ControlSet};

use super::Camera;
use super::stream::Running;

/// The pipeline leaves these neutral while the sensor applies them.
const PICTURE: [Control; 6] =
    [Control::Brightness, Control::Contrast, Control::Saturation, Control::Sharpness, Control::Gamma, Control::Effect];
/// With no sensor, the pattern may come as fast as USB takes it.
const PATTERN_RATE: Range = Range::new(0, 1_000_000, 0);
/// In thousandths of a frame a second.
const SLOWEST_RATE: i32 = 1000;

/// The switch of the automatic control that would override this one.
pub fn automatic_of(control: Control) -> Option<Control> {
    match control {
        Control::Exposure | Control::Gain => Some(Control::AutoExposure),
        Control::WhiteBalance | Control::RedGain | Control::BlueGain => Some(Control::AutoWhiteBalance),
        _ => None,
    }
}

impl Camera<'_> {
    /// The range of a control that neither the sensor nor the pipeline serves.
    fn own_range(&self, control: Control) -> Option<Range> {
        if control == Control::JpegQuality {
            let modes = self.sensor.as_ref().map_or(&[][..], |sensor| sensor.modes());
            let has_jpeg = self.board.jpeg_width != 0 || modes.iter().any(|mode| mode.source == Source::Jpeg);
            return has_jpeg.then_some(Range::new(0, 100, 0));
        }
        let Some(sensor) = &self.sensor else { return (control == Control::FrameRate).then_some(PATTERN_RATE) };
        // A sensor with no window of its own is cropped by the receiver.
        let whole = sensor.modes().first().filter(|_| sensor.range(control).is_none()).map(|mode| mode.size);
        let highest = match control {
            Control::WindowX => return Some(Range::new(-1, (whole?.width - SMALLEST.width).into(), -1)),
            Control::WindowY => return Some(Range::new(-1, (whole?.height - SMALLEST.height).into(), -1)),
            Control::WindowWidth => whole?.width.into(),
            Control::WindowHeight => whole?.height.into(),
            // The pipeline drops the low bits, since a sensor's own RAW8 may not go with binning.
            Control::RawBits if sensor.raw_profile()?.bits == 10 => return Some(Range::new(8, 10, 10)),
            Control::Resolution => 2,
            Control::FieldOrder if sensor.modes().iter().any(|mode| mode.source == Source::Bt656Pal) => 1,
            Control::LaneSwap if self.board.limits.lanes > 1 && self.board.input == Input::Csi2 => 1,
            Control::LaneInvert if self.board.input == Input::Csi2 => (1 << self.board.limits.lanes) - 1,
            _ => return None,
        };
        Some(Range::new(0, highest, 0))
    }

    fn sensor_range(&self, control: Control) -> Option<Range> {
        self.sensor.as_ref()?.range(control)
    }

    /// Lists the controls of a sensor that has not been seen before, at their defaults.
    pub(super) fn list_controls(&mut self) {
        let has_raw = self.sensor.as_ref().is_some_and(|sensor| sensor.raw_profile().is_some());
        let settings = &mut self.shared.borrow_mut().settings;
        settings.clear();
        for &control in Control::ALL {
            let range =
                self.own_range(control).or(self.sensor_range(control)).or(self.pipeline.range(control, has_raw));
            if let Some(Range { minimum, maximum, default }) = range {
                let _ = settings.push(Setting {
                    control: control.code().into(),
                    minimum,
                    maximum,
                    default,
                    value: default,
                });
            }
            self.values[usize::from(control.code())] = range.map_or(0, |range| range.default);
        }
        self.set_controls = ControlSet::NONE;
    }

    /// A control's value as it was set, or 0 if there is no such control.
    pub(super) fn value(&self, control: Control) -> i32 {
        self.values[usize::from(control.code())]
    }

    pub(super) fn was_set(&self, control: Control) -> bool {
        self.set_controls.contains(control)
    }

    pub(super) fn check(&self, control: Control, value: i32) -> Result<(), Status> {
        let setting = *self.shared.borrow_mut().setting(control).ok_or(Status::Unsupported)?;
        let in_gap = matches!((control, value), (Control::FrameRate, 1..SLOWEST_RATE) | (Control::RawBits, 9));
        if in_gap || value < setting.minimum || value > setting.maximum {
            return Err(Status::OutOfRange);
        }
        let is_size =
            matches!(control, Control::Resolution | Control::WindowWidth | Control::WindowHeight | Control::RawBits);
        let follows_controls = self.running.as_ref().is_some_and(|running| !running.choice.from_descriptors);
        if is_size && follows_controls && value != self.value(control) { Err(Status::Streaming) } else { Ok(()) }
    }

    /// Sets a control whose value has been checked.
    pub(super) fn set(&mut self, control: Control, value: i32) -> Result<(), Status> {
        if value == 0 && self.value(control) != 0 {
            self.freeze(control)?;
        }
        let before = self.value(control);
        let mut change = Change::AfterRestart;
        if self.own_range(control).is_none() {
            change = Change::AfterFrames(0);
            if let Some(sensor) = self.sensor.as_mut().filter(|sensor| sensor.range(control).is_some()) {
                change = match sensor.set(&mut self.bus, control, value) {
                    Err(camgate_sensors::Error::OutOfRange) => return Err(Status::OutOfRange),
                    // The driver has kept the value, and a new start writes it.
                    result => self.count(result).unwrap_or(Change::AfterRestart),
                };
            }
        }
        self.values[usize::from(control.code())] = value;
        self.set_controls.insert(control);
        self.publish(control, value);
        self.tell_pipeline(control);
        if automatic_of(control) == Some(Control::AutoWhiteBalance) {
            self.tell_pipeline(Control::AutoWhiteBalance);
        }
        if control == Control::AutoExposure || automatic_of(control) == Some(Control::AutoExposure) {
            self.expose_as_set();
        }
        if control == Control::JpegQuality {
            self.set_quality();
            change = Change::AfterFrames(1);
        }
        if control == Control::AutoExposure && value > before && self.needs_other_timing() {
            change = Change::AfterRestart;
        }
        // A pattern passes no lens, which changes the route.
        if control == Control::TestPattern && self.is_raw() {
            change = Change::AfterRestart;
        }
        match change {
            Change::AfterFrames(frames) => self.unsettle(frames),
            _ if value != before => self.restart_stream(),
            _ => {}
        }
        Ok(())
    }

    /// Whether the running stream would now be planned with other frames, as one made for a manual exposure may be.
    #[inline(never)]
    fn needs_other_timing(&self) -> bool {
        let Some(Running { choice, plan: Some(plan), .. }) = &self.running else { return false };
        self.router().route(choice).is_ok_and(|route| route.plan.is_some_and(|new| new.interval_us != plan.interval_us))
    }

    /// Makes what an automatic control has reached the manual value, so that switching it off changes nothing.
    fn freeze(&mut self, switch: Control) -> Result<(), Status> {
        for control in [Control::Exposure, Control::Gain, Control::RedGain, Control::BlueGain] {
            let in_use = self.shared.borrow_mut().setting(control).map(|setting| setting.value);
            if let Some(value) = in_use.filter(|_| automatic_of(control) == Some(switch)) {
                self.set(control, value)?;
            }
        }
        Ok(())
    }

    /// Shows a value to the host, unless a UVC program has just given another.
    pub(super) fn publish(&self, control: Control, value: i32) {
        let shared = &mut self.shared.borrow_mut();
        let is_pending = shared.changed_controls.contains(control);
        if let Some(setting) = shared.setting(control).filter(|_| !is_pending) {
            setting.value = value.max(setting.minimum).min(setting.maximum);
        }
    }

    pub(super) fn tell_pipeline_picture(&mut self) {
        PICTURE.into_iter().for_each(|control| self.tell_pipeline(control));
    }

    fn is_raw(&self) -> bool {
        self.running.as_ref().is_some_and(|running| running.choice.source == Source::Raw)
    }

    fn tell_pipeline(&mut self, control: Control) {
        let is_picture = PICTURE.contains(&control);
        let is_raw = self.is_raw();
        let Some(range) = self.pipeline.range(control, is_raw || !is_picture) else { return };
        let is_ours = !is_picture || (self.was_set(control) && (is_raw || self.sensor_range(control).is_none()));
        let value = if is_ours { self.value(control).max(range.minimum).min(range.maximum) } else { range.default };
        // The value is in range.
        let _ = self.pipeline.set(control, value);
    }

    /// Acts on one control that a UVC program has changed.
    pub(super) fn take_changed_control(&mut self) {
        let mut shared = self.shared.borrow_mut();
        let Some(control) = shared.changed_controls.first() else { return };
        shared.changed_controls.remove(control);
        let value = shared.setting(control).map_or(0, |setting| setting.value);
        drop(shared);
        if self.set(control, value).is_err() {
            self.publish(control, self.value(control));
        }
    }
}
