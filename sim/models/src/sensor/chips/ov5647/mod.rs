//! OmniVision OV5647 on a Raspberry Pi camera v1, from its datasheet 1.0 and from the facts in public drivers.

mod map;

use std::ops::RangeInclusive;

use camgate_abi::names::Bayer;
use map::*;

use super::ov564x::map::{HTS, ID};
use super::ov564x::{self, Pace, Readout, SPOILT, Shutter, Transmitter};
use super::registers::Registers;
use super::{Chip, Effect, Facts, Measurements, Moment, Shot, Standby, optics, resets, times};
use crate::sensor::picture::{Exposure, Look, Packing, Picture};
use crate::sensor::record::{Problem, require};
use crate::{MS, Pins, Time};

static FACTS: Facts = Facts {
    index_bytes: 2,
    standby: Standby::NoPin,
    finishes_frame: true,
    deaf_after_pins: 20 * MS,
    deaf_after_soft_reset: MS,
    oscillator: Some(25e6),
    ..Facts::PLAIN
};

const ADDRESS: u8 = 0x36;
const DATA_LANES: u8 = 2;
const ARRAY: [usize; 2] = [2624, 1956];
const INCREMENTS: [usize; 3] = [0x11, 0x31, 0x35];
/// Unconfirmed: this is only the span that drivers use.
const VCO_MEGAHERTZ: RangeInclusive<f64> = 430.0..=1070.0;
/// Unconfirmed: the field's meaning. The pixel rate is known only with this code, which every driver writes.
const HALVED_SCLK: usize = 1;
/// VTS is at least so much more than the height.
const SPARE_ROWS: usize = 24;
const FEWEST_EXPOSED_ROWS: f64 = 4.0;
/// The middle of the target range after a reset.
const NEUTRAL_TARGET: f64 = 112.0;
const DARK_FRAMES: u64 = 2;
/// Unconfirmed: how dark they are.
const DARK_SHARE: f32 = 1.0 / 16.0;

pub struct Ov5647 {
    registers: Registers,
    shutter: Shutter,
}

impl Default for Ov5647 {
    fn default() -> Self {
        let registers = Registers::new(ov564x::REGISTER_COUNT, resets::ov5647::VALUES);
        Self { registers, shutter: Shutter::new(FEWEST_EXPOSED_ROWS, NEUTRAL_TARGET) }
    }
}

impl Chip for Ov5647 {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn lanes(&self) -> u8 {
        DATA_LANES
    }

    fn measurements(&self) -> Option<&'static Measurements> {
        Some(&optics::OV5647)
    }

    fn address(&self, _straps: u8) -> u8 {
        ADDRESS
    }

    fn reset(&mut self) {
        *self = Self::default();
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
        let runs = registers.is_set(STREAMING) && CSI2.sends(registers) && !registers.is_set(LANE_CLOCK_OFF);
        if runs { Pins::SERIAL } else { 0 }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let registers = &self.registers;
        let lanes = registers.get(CSI2.lanes);
        require!(lanes == usize::from(DATA_LANES), Setting, "the lane code in 0x3018 is {lanes}; it must be 2");
        require!(registers.get(SCLK_DIVIDER) == HALVED_SCLK, Clock, "the pixel rate is known only with 0xf5 in 0x3106");
        let lane_rate = ov564x::system_hertz(registers, moment.xclk_hertz, VCO_MEGAHERTZ)?;
        let bits = ov564x::sample_bits(registers)?;
        let [columns, rows] = Readout::both(registers, moment.world, ARRAY, &INCREMENTS, false)?;
        let mut pace = self.pace(&columns, &rows, lane_rate * lanes as f64 / f64::from(bits))?;

        let exposure = self.shutter.expose(&mut self.registers, &mut pace, moment);
        let registers = &self.registers;
        let bayer = Bayer::Bggr.shifted(columns.starts_odd, rows.starts_odd);
        let picture = Picture {
            columns: columns.axis,
            rows: rows.axis,
            exposure: self.coloured(exposure, rows.step > 1, moment),
            pattern: ov564x::pattern(registers),
            look: Look::default(),
            packing: Packing::Raw { bayer, bits, black: ov564x::black(registers, bits) },
        };
        Transmitter::new(registers, lanes, lane_rate, moment.seed)?.send(&picture, rows.used, pace, moment)
    }
}

impl Ov5647 {
    fn pace(&self, columns: &Readout, rows: &Readout, pixel_rate: f64) -> Result<Pace, Problem> {
        let (hts, vts) = (self.registers.get(HTS), self.registers.get(VTS));
        // Unconfirmed as limits: they are the shortest rows in Linux's modes.
        let shortest = match columns.step {
            1 => 2416,
            2 => 1896,
            _ => 1852,
        };
        require!(hts >= shortest, Setting, "HTS is {hts}; the least for this readout is {shortest}");
        let least = (rows.used + SPARE_ROWS).max(rows.read);
        require!(vts >= least, Setting, "VTS is {vts}; this window and {} lines need {least}", rows.used);
        Ok(Pace { row_seconds: hts as f64 / pixel_rate, rows: vts })
    }

    /// Adds each colour's response to an exposure.
    fn coloured(&self, exposure: Exposure, is_binned: bool, moment: &Moment) -> Exposure {
        let registers = &self.registers;
        let readout = if is_binned { ANALOGUE_BINNED } else { ANALOGUE_UNBINNED };
        let is_set_up = ANALOGUE.iter().chain(&readout).all(|&(address, value)| registers.load(address) == value);
        let balance = if registers.is_set(BALANCE_ON) { moment.world.ideal_balance([1.0; 3]) } else { [1.0; 3] };
        let share = if moment.frames < DARK_FRAMES { DARK_SHARE } else { 1.0 };
        Exposure {
            gains: times(exposure.gains, balance).map(|gain| gain * share),
            crosstalk: (!is_set_up).then_some(SPOILT),
            ..exposure
        }
    }
}
