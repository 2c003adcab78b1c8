//! Settings, automatic exposure, white balance and JPEG quality for camgate's image pipeline. Internal to camgate.
//!
//! Nothing here waits: [`Pipeline::poll`] does a little of whatever is due. `docs/pipeline.md` describes the loops.
#![no_std]

mod balance;
mod controls;
mod exposure;
mod maths;
mod quality;
mod stages;
mod statistics;
mod stream;
mod tables;

use camgate_abi::controls::{Control, Range};
use camgate_abi::names::Format;
use camgate_abi::protocol::Status;
use camgate_registers::Registers;
use camgate_registers::isp::{self, Capacity, measurement};

use controls::Values;
use exposure::Phase;
pub use exposure::{Exposure, Limits};
use maths::is_near;
pub use quality::{FrameCost, RateControl, quality_of, scale_of};
use statistics::{Grid, Statistics};
pub use stream::{Kind, Raw, SHORTEST_SIDE, Stream};
use tables::Tables;

/// A scene that still moves after this many corrections is not waited for.
const MOST_CORRECTIONS: u8 = 6;
/// Once at rest, this many frames in a row must ask for other gains.
const DOUBTS_TO_MOVE: u8 = 3;
const PATCHES_AT_ONCE: usize = 2;

/// The next piece of the settings to write. Each is followed by those below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Writing {
    NewTables,
    Tables,
    Stages,
    Gains,
    Done,
}

/// The next step of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Measuring {
    /// Ask for one, after this many frames.
    Ask(u8),
    Read,
    Balance,
    Expose,
}

/// The firmware's side of the image pipeline.
#[derive(Clone, Debug)]
pub struct Pipeline {
    capacity: Capacity,
    writing: Writing,
    measuring: Measuring,
    /// Measurements since the last change that did not end at rest.
    corrections: u8,
    has_rested: bool,
    /// Frames in a row that have asked for other gains.
    doubts: u8,
    /// No exposure has been set since the stream was configured, so the sensor is not running yet.
    is_starting: bool,
    /// Manual white balance follows the colour temperature, which was set after the gains.
    by_temperature: bool,
    phase: Phase,
    stream: Stream,
    values: Values,
    sensor: Option<(Exposure, Limits)>,
    /// The mean of the frame that the last request for an exposure came from, until the sensor has answered.
    asked_at_mean: Option<u32>,
    /// What automatic white balance has found.
    found: Option<(u32, u32)>,
    gains: [u32; 3],
    grid: Grid,
    tables: Tables,
    statistics: Statistics,
}

impl Pipeline {
    /// A pipeline with no stream, and every control at its default for a source that is not raw.
    #[inline(always)]
    pub fn new(capacity: Capacity) -> Self {
        Self {
            capacity,
            writing: Writing::Done,
            measuring: Measuring::Ask(0),
            corrections: 0,
            has_rested: false,
            doubts: 0,
            is_starting: true,
            by_temperature: true,
            phase: Phase::FirstLook,
            stream: Stream { kind: Kind::Rgb, width: 1, height: 1, downscale: 1, format: Format::Rgb },
            values: Values::DEFAULT,
            sensor: None,
            asked_at_mean: None,
            found: None,
            gains: [0; 3],
            grid: Grid::default(),
            tables: Tables::default(),
            statistics: Statistics::EMPTY,
        }
    }

    /// Sets up for a stream. Its frames may come once [`Self::is_ready`].
    #[inline(never)]
    pub fn configure(&mut self, stream: &Stream) -> Result<(), Status> {
        stream.check(&self.capacity)?;
        (self.stream, self.grid) = (*stream, Grid::new(stream.width, stream.height, self.capacity.patches));
        (self.writing, self.measuring, self.phase) = (Writing::NewTables, Measuring::Ask(0), Phase::FirstLook);
        (self.sensor, self.asked_at_mean, self.is_starting) = (None, None, true);
        self.unsettle();
        Ok(())
    }

    /// Keeps a new stream's first frames, at most 3, out of the measurements, as some sensors' are dark.
    pub fn ignore_frames(&mut self, count: u8) {
        self.measuring = Measuring::Ask(count);
    }

    /// A control's range, if this pipeline has the control for a source that is raw or is not.
    pub fn range(&self, control: Control, raw: bool) -> Option<Range> {
        controls::range(control, raw, self.capacity.is_full()).filter(|_| self.capacity.stages != isp::Stages::None)
    }

    /// Changes a control. Frames that start once [`Self::is_ready`] show it.
    #[inline(never)]
    pub fn set(&mut self, control: Control, value: i32) -> Result<(), Status> {
        use Control::*;
        if !self.range(control, true).ok_or(Status::Unsupported)?.contains(value) {
            return Err(Status::OutOfRange);
        }
        if matches!(control, WhiteBalance | RedGain | BlueGain) {
            self.by_temperature = control == WhiteBalance;
        } else if value == self.values.get(control) {
            return Ok(());
        }
        self.values.set(control, value);
        let is_in_tables = matches!(control, Brightness | Contrast | Saturation | Gamma | Effect);
        self.writing = self.writing.min(if is_in_tables { Writing::NewTables } else { Writing::Stages });
        if control == AutoExposure {
            self.phase = Phase::FirstLook;
        }
        if matches!(control, AutoExposure | AutoWhiteBalance | Flicker) {
            self.unsettle();
        }
        Ok(())
    }

    /// Tells the loops what the sensor has just been set to, before it starts and after every change.
    #[inline(never)]
    pub fn set_sensor(&mut self, exposure: Exposure, limits: Limits) {
        let has_changed = self.sensor.is_none_or(|(before, _)| before != exposure);
        match self.asked_at_mean.take() {
            // The sensor's steps come no closer.
            Some(mean) if !has_changed => (self.phase, self.has_rested) = (Phase::Holding(mean), true),
            None if has_changed => self.unsettle(),
            _ => {}
        }
        if has_changed && !core::mem::take(&mut self.is_starting) {
            self.measuring = Measuring::Ask(limits.delay_frames);
        }
        self.sensor = Some((exposure, limits));
    }

    /// Whether every setting has reached the gateware.
    pub fn is_ready(&self) -> bool {
        self.writing == Writing::Done
    }

    /// Whether frames that start from now on are as the automatic controls want them.
    pub fn is_settled(&self) -> bool {
        let is_automatic = self.values.is_on(Control::AutoExposure) || self.values.is_on(Control::AutoWhiteBalance);
        self.is_ready() && (self.has_rested || !is_automatic || !matches!(self.stream.kind, Kind::Raw(_)))
    }

    /// The gains of red and blue against green, in thousandths.
    #[inline(never)]
    pub fn white_balance(&self) -> (u32, u32) {
        let Kind::Raw(raw) = &self.stream.kind else { return (1000, 1000) };
        let (daylight, value) =
            ((raw.red_gain.into(), raw.blue_gain.into()), |control| self.values.get(control) as u32);
        if self.values.is_on(Control::AutoWhiteBalance) {
            self.found.unwrap_or(daylight)
        } else if self.by_temperature {
            balance::for_temperature(value(Control::WhiteBalance), daylight)
        } else {
            (value(Control::RedGain), value(Control::BlueGain))
        }
    }

    /// Does a little work. An exposure that it returns is for the sensor, whose answer goes to [`Self::set_sensor`].
    #[inline(never)]
    pub fn poll(&mut self, registers: &mut impl Registers) -> Option<Exposure> {
        // Asking comes first, so that a stream's first frame is not missed.
        let must_ask = matches!((self.measuring, &self.stream.kind), (Measuring::Ask(_), Kind::Raw(_)));
        if !self.is_ready() && !must_ask {
            self.write_some(registers);
            return None;
        }
        let Kind::Raw(raw) = &self.stream.kind else { return None };
        match self.measuring {
            Measuring::Ask(frames) => {
                registers.write(isp::MEASURE, frames.min(3).into());
                self.statistics = Statistics::EMPTY;
                self.statistics.votes.set_daylight(raw.red_gain.into(), raw.blue_gain.into());
                self.measuring = Measuring::Read;
            }
            Measuring::Read => {
                let state = registers.read(isp::MEASUREMENT);
                let has_more = (0..PATCHES_AT_ONCE).all(|_| self.statistics.read_patch(registers, &self.grid, raw));
                if state == measurement::NONE || (state == measurement::DONE && !has_more) {
                    let is_whole = state == measurement::DONE && self.statistics.is_complete(&self.grid);
                    self.measuring = if is_whole { Measuring::Balance } else { Measuring::Ask(0) };
                }
            }
            Measuring::Balance => self.balance(),
            Measuring::Expose => return self.expose(),
        }
        None
    }

    fn unsettle(&mut self) {
        (self.has_rested, self.corrections) = (false, 0);
    }

    fn write_some(&mut self, registers: &mut impl Registers) {
        registers.write(isp::HOLD, 1);
        self.writing = match self.writing {
            Writing::NewTables => {
                self.tables = Tables::new(&self.stream, &self.values);
                Writing::Tables
            }
            Writing::Tables => {
                self.tables.write_some(registers);
                if self.tables.is_written() { Writing::Stages } else { Writing::Tables }
            }
            Writing::Stages => {
                stages::write_route(registers, self.capacity.is_full(), &self.stream, &self.values);
                if let Kind::Raw(raw) = &self.stream.kind {
                    stages::write_raw(registers, self.capacity.is_full(), &self.stream, raw, &self.values);
                    registers.write(isp::PATCH_PITCH, self.grid.pitch - 1);
                }
                Writing::Gains
            }
            Writing::Gains | Writing::Done => {
                if let Kind::Raw(raw) = &self.stream.kind {
                    self.gains = stages::gains(raw, self.white_balance());
                    registers.write(isp::RED_GAIN, self.gains[0] as u16);
                    registers.write(isp::GREEN_GAIN, self.gains[1] as u16);
                    registers.write(isp::BLUE_GAIN, self.gains[2] as u16);
                }
                registers.write(isp::HOLD, 0);
                Writing::Done
            }
        };
    }

    fn balance(&mut self) {
        self.measuring = Measuring::Expose;
        let Kind::Raw(raw) = &self.stream.kind else { return };
        if !self.values.is_on(Control::AutoWhiteBalance) {
            return;
        }
        let in_use = self.white_balance();
        let better = self.statistics.balance((raw.red_gain.into(), raw.blue_gain.into()), in_use);
        // Noise should not make the colours shimmer, nor one odd frame make them jump.
        let better = better.filter(|new| !is_near(new.0, in_use.0, 6) || !is_near(new.1, in_use.1, 6));
        self.doubts = if better.is_some() { self.doubts + 1 } else { 0 };
        if better.is_some() && (!self.has_rested || self.doubts >= DOUBTS_TO_MOVE) {
            (self.found, self.writing, self.doubts) = (better, Writing::Gains, 0);
        }
    }

    fn expose(&mut self) -> Option<Exposure> {
        let mut wanted = None;
        self.measuring = Measuring::Ask(0);
        if let Some((used, limits)) = self.sensor.as_ref().filter(|_| self.values.is_on(Control::AutoExposure)) {
            // Lamps flicker at twice the mains frequency.
            let flicker_us = [0, 10_000, 8333, 0][self.values.get(Control::Flicker) as usize % 4];
            let light = self.statistics.light(&self.gains);
            (self.phase, wanted) = exposure::step(self.phase, &light, *used, limits, flicker_us);
            self.asked_at_mean = wanted.map(|_| light.mean);
        }
        self.corrections = if wanted.is_some() { self.corrections.saturating_add(1) } else { 0 };
        self.has_rested = wanted.is_none() || self.corrections > MOST_CORRECTIONS;
        wanted
    }
}
