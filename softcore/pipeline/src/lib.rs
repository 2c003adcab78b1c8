//! Settings, automatic exposure, white balance and JPEG quality for camgate's image pipeline. Internal to camgate.
//!
//! Nothing here waits: [`Pipeline::poll`] does a little of whatever is due. `docs/colour.md` describes the loops.
#![no_std]

pub mod balance;
mod controls;
mod denoise;
mod exposure;
mod maths;
mod quality;
mod ripple;
mod shading;
mod stages;
mod statistics;
mod stream;
mod tables;
mod tuning;
mod white_balance;

use camgate_abi::controls::{Control, Range};
use camgate_abi::names::Format;
use camgate_abi::protocol::{Calibration, Status};
use camgate_abi::tuning::Tuning;
use camgate_registers::Registers;
use camgate_registers::isp::{self, Capacity, measurement};

use controls::Values;
use exposure::Phase;
pub use exposure::{Exposure, Limits};
pub use quality::{FrameCost, RateControl, quality_of, scale_of};
use ripple::Ripple;
use statistics::{Grid, Statistics};
pub use stream::{Kind, Raw, SHORTEST_SIDE, Stream, View};
use tables::Tables;
pub use tuning::{gains_at, typical};
use white_balance::{Judging, WhiteBalance, are_near};

/// A scene that still moves after this many corrections is not waited for.
const MOST_CORRECTIONS: u8 = 6;
const PATCHES_AT_ONCE: usize = 2;

/// The next piece of the settings to write. Each is followed by those below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Writing {
    NewTables,
    Tables,
    Stages,
    Matrix,
    Shading,
    Gains,
    Done,
}

/// The next step of a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Measuring {
    /// Ask for one, after this many frames.
    Ask(u8),
    Read,
    Balance(Judging),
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
    /// The last frame was measured with the colour shading of another light.
    must_look_again: bool,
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
    ripple: Ripple,
    gains: [u32; 3],
    /// The light's colour temperature, as the white balance in use has it.
    kelvin: u32,
    grid: Grid,
    tables: Tables,
    statistics: Statistics,
    tuning: Tuning,
    balance: WhiteBalance,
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
            must_look_again: false,
            is_starting: true,
            by_temperature: true,
            phase: Phase::FirstLook,
            stream: Stream { kind: Kind::Rgb, width: 1, height: 1, downscale: 1, format: Format::Rgb },
            values: Values::DEFAULT,
            sensor: None,
            asked_at_mean: None,
            ripple: Ripple::default(),
            kelvin: 0,
            gains: [0; 3],
            grid: Grid::default(),
            tables: Tables::default(),
            statistics: Statistics::EMPTY,
            tuning: Tuning::default(),
            balance: WhiteBalance::new(),
        }
    }

    /// Says what a raw source's picture is like. It must come before a raw stream's first frame.
    #[inline(never)]
    pub fn tune(&mut self, tuning: &Tuning) {
        (self.tuning, self.balance.locus, self.balance.found) = (*tuning, balance::Locus::new(tuning), None);
        (self.writing, self.measuring) = (self.writing.min(Writing::Matrix), Measuring::Ask(0));
        self.unsettle();
    }

    /// The tuning in use.
    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// Judges white balance by another table than the fitted one, to cross-validate the fit.
    pub fn use_table(&mut self, table: &'static balance::Table) {
        self.balance.table = table;
    }

    /// The colours of the frame that is being measured, or has just been.
    pub fn patches(&self) -> &[balance::Patch] {
        self.balance.colours.patches()
    }

    /// Sets up for a stream. Its frames may come once [`Self::is_ready`].
    #[inline(never)]
    pub fn configure(&mut self, stream: &Stream) -> Result<(), Status> {
        stream.check(&self.capacity)?;
        (self.stream, self.grid) = (*stream, Grid::new(stream.width, stream.height, self.capacity.patches));
        (self.writing, self.measuring, self.phase) = (Writing::NewTables, Measuring::Ask(0), Phase::FirstLook);
        (self.sensor, self.asked_at_mean, self.is_starting, self.ripple) = (None, None, true, Ripple::default());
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
        if self.sensor_gain() != exposure.gain && self.capacity.is_full() {
            self.writing = self.writing.min(Writing::Gains);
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
        let value = |control| self.values.get(control) as u32;
        if !matches!(self.stream.kind, Kind::Raw(_)) {
            (1000, 1000)
        } else if self.values.is_on(Control::AutoWhiteBalance) {
            self.balance.found.unwrap_or_else(|| tuning::gains_at(&self.tuning, tuning::DAYLIGHT_KELVIN))
        } else if self.by_temperature {
            tuning::gains_at(&self.tuning, value(Control::WhiteBalance))
        } else {
            (value(Control::RedGain), value(Control::BlueGain))
        }
    }

    /// What the tuning says of a raw source's samples in the present light.
    #[inline(never)]
    pub fn calibration(&self) -> Calibration {
        let Kind::Raw(raw) = &self.stream.kind else { return Calibration::default() };
        let [noise_slope, noise_constant] = tuning::noise_figures(&self.tuning, raw.is_binned);
        let (matrix, kelvin) = (tuning::matrix_at(&self.tuning, self.kelvin), self.kelvin as u16);
        Calibration { matrix, kelvin, noise_slope, noise_constant, gain: self.sensor_gain() }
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
                self.balance.colours.clear();
                self.measuring = Measuring::Read;
            }
            Measuring::Read => {
                let state = registers.read(isp::MEASUREMENT);
                // The full pipeline measures behind the black level and the shading.
                let (has_black, WhiteBalance { colours, locus, table, .. }) =
                    (!self.capacity.is_full(), &mut self.balance);
                let has_more = (0..PATCHES_AT_ONCE).all(|_| {
                    let take_colour = |colour: &_| colours.add(colour, locus, table);
                    self.statistics.read_patch(registers, &self.grid, raw, has_black, take_colour)
                });
                if state == measurement::NONE || (state == measurement::DONE && !has_more) {
                    let is_whole = state == measurement::DONE && self.statistics.is_complete(&self.grid);
                    self.measuring = if is_whole { Measuring::Balance(Judging::Begun) } else { Measuring::Ask(0) };
                }
            }
            Measuring::Balance(so_far) => self.balance(so_far),
            Measuring::Expose => return self.expose(),
        }
        None
    }

    fn unsettle(&mut self) {
        (self.has_rested, self.corrections) = (false, 0);
    }

    fn sensor_gain(&self) -> u32 {
        self.sensor.map_or(1000, |(exposure, _)| exposure.gain)
    }

    #[inline(never)]
    fn write_some(&mut self, registers: &mut impl Registers) {
        let full_raw = if let Kind::Raw(raw) = &self.stream.kind { Some(raw) } else { None };
        let full_raw = full_raw.filter(|_| self.capacity.is_full());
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
                    stages::write_raw(registers, self.capacity.is_full(), raw, &self.values);
                    registers.write(isp::PATCH_PITCH, self.grid.pitch - 1);
                }
                Writing::Matrix
            }
            Writing::Matrix => {
                self.kelvin = tuning::kelvin_of(&self.tuning, self.white_balance());
                if full_raw.is_some() {
                    stages::write_matrix(registers, &tuning::matrix_at(&self.tuning, self.kelvin));
                }
                Writing::Shading
            }
            Writing::Shading => {
                if let Some(raw) = full_raw {
                    let view = raw.view.as_ref().filter(|_| self.values.is_on(Control::ShadingCorrection));
                    let extra = self.values.get(Control::LensShading) as u32;
                    shading::write(registers, &self.stream, &self.tuning, view, self.kelvin, extra);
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
                if let Some(raw) = full_raw {
                    let slope = tuning::noise_slope(&self.tuning, raw.is_binned);
                    let strength = self.values.get(Control::Denoise) as u32;
                    denoise::write(registers, slope, self.sensor_gain(), &self.gains, strength);
                }
                registers.write(isp::HOLD, 0);
                Writing::Done
            }
        };
    }

    #[inline(never)]
    fn balance(&mut self, so_far: Judging) {
        self.measuring = Measuring::Expose;
        if !self.values.is_on(Control::AutoWhiteBalance) {
            return;
        }
        let Judging::Done(light) = so_far else {
            self.measuring = Measuring::Balance(self.balance.judge(so_far, self.statistics.highlights()));
            return;
        };
        let before = self.white_balance();
        if self.balance.follow(light, before, self.has_rested, self.sensor_gain()) {
            let has_casts = self.tuning.casts[1].kelvin != 0 && self.capacity.is_full();
            self.must_look_again = has_casts && !are_near(self.white_balance(), before, 4);
            self.writing = Writing::Matrix;
        }
    }

    #[inline(never)]
    fn expose(&mut self) -> Option<Exposure> {
        let mut wanted = None;
        self.measuring = Measuring::Ask(0);
        if let Some((used, limits)) = self.sensor.as_ref().filter(|_| self.values.is_on(Control::AutoExposure)) {
            // Lamps flicker at twice the mains frequency.
            let flicker_us = [0, 10_000, 8333, 0][self.values.get(Control::Flicker) as usize % 4];
            let Some(light) = self.ripple.smooth(&self.statistics.light(&self.gains), *used) else {
                self.has_rested = true;
                return None;
            };
            (self.phase, wanted) = exposure::step(self.phase, &light, *used, limits, flicker_us);
            self.asked_at_mean = wanted.map(|_| light.mean);
        }
        let is_moving = wanted.is_some() | core::mem::take(&mut self.must_look_again);
        self.corrections = if is_moving { self.corrections.saturating_add(1) } else { 0 };
        self.has_rested = !is_moving || self.corrections > MOST_CORRECTIONS;
        wanted
    }
}
