//! OmniVision OV5640, from its datasheet 2.03 and from the facts in public drivers.

mod image;
mod jpeg;
mod map;

use std::ops::RangeInclusive;

use map::*;

use super::ov564x::map::{FRAMES_OFF, HTS, ID, PORT_DIVIDER};
use super::ov564x::{self, Pace, Readout, Shutter, Transmitter};
use super::registers::Registers;
use super::{Chip, Effect, Facts, Moment, Shot, Standby, resets};
use crate::link::parallel::{Bus, Gating};
use crate::sensor::jpeg::Compressor;
use crate::sensor::output::Rows;
use crate::sensor::picture::{Look, Packing, Picture};
use crate::sensor::record::{Problem, require};
use crate::{MS, Pins, Time};

const BARE: Facts = Facts {
    index_bytes: 2,
    xclk_megahertz: 6.0..=54.0,
    deaf_after_pins: 20 * MS,
    deaf_after_soft_reset: 5 * MS,
    ..Facts::PLAIN
};
/// The module's enable pin also starts its supplies.
const PCAM: Facts =
    Facts { standby: Standby::NoPin, finishes_frame: true, deaf_after_pins: 26 * MS, oscillator: Some(12e6), ..BARE };

const ARRAY: [usize; 2] = [2624, 1964];
const INCREMENTS: [usize; 2] = [0x11, 0x31];
/// Linux gives 500 as the least, yet runs 1280x720 at 496.
const VCO_MEGAHERTZ: RangeInclusive<f64> = 495.0..=1000.0;
/// The limit of both SCLK and PCLK, with room for rounding.
const FASTEST_CLOCK: f64 = 96.001e6;
/// OpenMV found that the chip hangs below these.
const LEAST_HTS: usize = 1440;
const LEAST_VTS: usize = 250;
/// The fewest rows of blanking in the vendor's modes.
const SPARE_ROWS: usize = 12;
/// The middle of the vendor's target range.
const NEUTRAL_TARGET: f64 = 44.0;
const ROWS_BEFORE_VSYNC: usize = 5;
/// Unconfirmed: JPEG starts early enough to leave the port so many rows for what is still in the FIFO.
const ROWS_AFTER_JPEG: usize = 16;
/// A gated clock's blanking becomes a wave all at once, so this bounds the memory.
const MOST_GATED_BLANKING: usize = 4 << 20;

pub struct Ov5640 {
    /// It is on a Pcam 5C, which brings out only the CSI-2 port. Otherwise only the parallel port is wired.
    is_serial: bool,
    registers: Registers,
    shutter: Shutter,
}

/// The clock tree's rates, in hertz.
struct Clocks {
    system: f64,
    root: f64,
    sclk: f64,
}

impl Chip for Ov5640 {
    fn facts(&self) -> &'static Facts {
        if self.is_serial { &PCAM } else { &BARE }
    }

    fn lanes(&self) -> u8 {
        self.is_serial.into()
    }

    fn address(&self, _straps: u8) -> u8 {
        self.registers.get(DEVICE_ID) as u8
    }

    fn reset(&mut self) {
        *self = Self::new(self.is_serial);
    }

    fn bank(&self) -> u8 {
        0
    }

    fn peek(&self, _bank: u8, address: u16) -> u8 {
        self.registers.load(address)
    }

    fn write(&mut self, address: u16, value: u8, _since_reset: Time) -> Result<Effect, Problem> {
        if address == SOFT_RESET.address && SOFT_RESET.of(value) == 1 {
            return Ok(Effect::Reset);
        }
        if !ID.contains(&address) {
            self.registers.store(address, value);
        }
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        let registers = &self.registers;
        let data = (registers.get(DATA_PADS[0]) << 4 | registers.get(DATA_PADS[1])) as u16;
        if registers.is_set(STANDBY) || registers.is_set(FRAMES_OFF) {
            0
        } else if self.is_serial {
            // The lanes share their pads with the data pins.
            if CSI2.sends(registers) && data == 0 { Pins::SERIAL } else { 0 }
        } else if registers.is_set(CSI2.selected) {
            0
        } else {
            let pads = [(PCLK_PAD, Pins::PCLK), (HREF_PAD, Pins::HSYNC), (VSYNC_PAD, Pins::VSYNC)];
            pads.iter().filter(|(pad, _)| registers.is_set(*pad)).fold(data, |pins, (_, pin)| pins | pin)
        }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let clocks = self.clocks(moment.xclk_hertz)?;
        let registers = &mut self.registers;
        let readouts = Readout::both(registers, moment.world, ARRAY, &INCREMENTS, registers.is_set(SCALER_ON))?;
        let [columns, rows] = &readouts;
        let (hts, vts, least) = (registers.get(HTS), registers.get(VTS), LEAST_VTS.max(rows.read + SPARE_ROWS));
        require!(hts >= LEAST_HTS, Setting, "HTS is {hts}; the least is {LEAST_HTS}");
        require!(vts >= least, Setting, "VTS is {vts}; {} rows need {least}", rows.read);
        let bits = if self.is_serial { ov564x::sample_bits(registers)? } else { 8 };
        let packing = image::packing(registers, &readouts, bits)?;
        let compressor = jpeg::compressor(registers)?;

        let mut pace = Pace { row_seconds: hts as f64 / clocks.sclk, rows: vts };
        let mut exposure = self.shutter.expose(registers, &mut pace, moment);
        // Scaled lines are further apart in time, which narrows the bands of a flickering lamp.
        exposure.row_seconds *= rows.used as f64 / rows.axis.count as f64;
        let balance = Some(image::balance(registers, moment.world)).filter(|_| !matches!(packing, Packing::Raw { .. }));
        let exposure = image::coloured(registers, exposure, balance, rows.step > 1);
        let pattern = ov564x::pattern(registers);
        // Unconfirmed: a pattern is not processed.
        let look = if pattern.is_some() { Look::default() } else { image::look(registers) };
        let picture = Picture { columns: columns.axis, rows: rows.axis, exposure, pattern, look, packing };
        if !self.is_serial {
            return self.send_parallel(compressor, &picture, rows.used, pace, &clocks, moment);
        }
        // The datasheet's codes are one lower, and do not work.
        let lanes = registers.get(CSI2.lanes);
        require!((1..=2).contains(&lanes), Setting, "the lane code in 0x300e is {lanes}; it must be 1 or 2");
        let transmitter = Transmitter::new(registers, lanes, clocks.system, moment.seed)?;
        match compressor {
            Some(compressor) => transmitter.send_jpeg(&compressor, &picture, rows.used, pace, moment),
            None => transmitter.send(&picture, rows.used, pace, moment),
        }
    }
}

impl Ov5640 {
    pub fn parallel() -> Self {
        Self::new(false)
    }

    pub fn pcam() -> Self {
        Self::new(true)
    }

    fn new(is_serial: bool) -> Self {
        let registers = Registers::new(ov564x::REGISTER_COUNT, resets::ov5640::VALUES);
        Self { is_serial, registers, shutter: Shutter::new(1.0, NEUTRAL_TARGET) }
    }

    /// Unconfirmed: the tree is reverse-engineered, but it gives the rates of the vendor's modes.
    fn clocks(&self, xclk_hertz: f64) -> Result<Clocks, Problem> {
        let registers = &self.registers;
        require!(registers.is_set(CLOCK_FROM_PLL), Clock, "0x3103 does not take the system clock from the PLL");
        let system = ov564x::system_hertz(registers, xclk_hertz, VCO_MEGAHERTZ)?;
        let bit_divider = f64::from(ov564x::sample_bits(registers)?) / 4.0;
        let root = system / f64::from(1 << registers.get(ROOT_HALVED)) / bit_divider;
        let shift = registers.get(SCLK_SHIFT);
        require!(registers.get(DOUBLE_SCLK_SHIFT) + 1 == shift, Clock, "0x3108 does not make SCLK2x twice SCLK");
        let sclk = root / f64::from(1 << shift);
        require!(sclk <= FASTEST_CLOCK, Clock, "SCLK is {:.1} MHz; the most is 96", sclk / 1e6);
        Ok(Clocks { system, root, sclk })
    }

    fn pclk_hertz(&self, clocks: &Clocks) -> Result<f64, Problem> {
        let registers = &self.registers;
        let pclk = if registers.is_set(MANUAL_PCLK) {
            require!(registers.is_set(PCLK_DIVIDER), Clock, "0x3824 divides PCLK by 0");
            let divider = ov564x::divider(registers, PORT_DIVIDER) * registers.get(PCLK_DIVIDER) as f64;
            clocks.root / f64::from(1 << registers.get(PCLK_SHIFT)) / divider
        } else {
            // Unconfirmed: the chip's own choice is known only for 1280x720.
            2.0 * clocks.sclk
        };
        require!(pclk <= FASTEST_CLOCK, Clock, "PCLK is {:.1} MHz; the most is 96", pclk / 1e6);
        Ok(pclk)
    }

    /// A frame whose lines are made from so many rows.
    fn send_parallel(
        &self,
        compressor: Option<Compressor>,
        picture: &Picture,
        used_rows: usize,
        pace: Pace,
        clocks: &Clocks,
        moment: &mut Moment,
    ) -> Result<Shot, Problem> {
        let is_set = |field| self.registers.is_set(field);
        require!(!is_set(BT656), Setting, "BT.656 is not modelled");
        let pclk = self.pclk_hertz(clocks)?;
        let keeps_up = is_set(SCALER_ON)
            || compressor.is_some()
            || pclk >= clocks.sclk * picture.packing.samples_per_pixel() as f64;
        require!(keeps_up, Clock, "without the scaler, PCLK must carry a pixel for each period of SCLK");
        let gating = match (is_set(GATED_BY_HREF), is_set(GATED_BY_VSYNC)) {
            (true, _) => Gating::Lines,
            (false, true) => Gating::Frames,
            (false, false) => Gating::Free,
        };
        let bus = Bus {
            sample_on_rising: is_set(SAMPLE_ON_RISE),
            hsync_high: !is_set(HREF_INVERTED),
            vsync_high: is_set(VSYNC_INVERTED),
            gating,
            ..Bus::with_period(4)
        };
        // A row holds whole clocks here, so an odd divider bends PCLK a little and keeps the frame rate.
        let row_clocks = (pace.row_seconds * pclk).round();
        let end = pace.rows - ROWS_BEFORE_VSYNC;
        let first = end - used_rows;
        let blanking = first.max(used_rows / picture.rows.count) * row_clocks as usize;
        let is_bounded = gating == Gating::Free || blanking <= MOST_GATED_BLANKING;
        require!(is_bounded, Setting, "a gated PCLK with {blanking} clocks of blanking is not modelled");
        let mut rows = Rows {
            count: pace.rows,
            clocks: row_clocks as usize,
            valid: self.registers.get(VSYNC_ROWS).clamp(1, first - 1)..pace.rows,
            picture: first..end,
            indent: 0,
        };
        let pclk = row_clocks / pace.row_seconds;
        let Some(compressor) = compressor else { return Shot::synced_at(pclk, picture, bus, &rows, moment) };
        let first = (pace.rows - used_rows).saturating_sub(ROWS_AFTER_JPEG).max(rows.valid.start + 1);
        rows.picture = first..first + used_rows;
        compressor.send_parallel(pclk, picture, bus, &rows, moment)
    }
}
