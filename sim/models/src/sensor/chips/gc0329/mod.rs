//! GalaxyCore GC0329, from its datasheet V1.0.

mod map;

use camgate_abi::names::{Bayer, YuvOrder};
use map::*;

use super::registers::{Registers, banked};
use super::{Chip, Effect, Facts, Moment, Shot, Standby, resets, times};
use crate::link::parallel::{Bus, Gating};
use crate::sensor::i2c::Timing;
use crate::sensor::output::Rows;
use crate::sensor::picture::{
    Automatic, Axis, Delay, Exposure, Look, Packing, Pattern, Picture, RgbLayout, Swing, Tone, World,
};
use crate::sensor::record::{Problem, Rule, require};
use crate::{Pins, Time};

static FACTS: Facts = Facts {
    // The datasheet's set-up time for START, 1.2 ns, is taken to mean microseconds.
    i2c: Timing {
        period: 2500,
        low: 1200,
        high: 1000,
        start_hold: 1000,
        start_setup: 1200,
        data_setup: 250,
        stop_setup: 1200,
        bus_free: 1200,
    },
    index_bytes: 1,
    xclk_megahertz: 6.0..=27.0,
    reset_periods: Some(0),
    // Unconfirmed: the datasheet's power-up figure is missing.
    start_periods: 1024,
    standby: Standby::Silent,
    boots_again: false,
    finishes_frame: false,
    ..Facts::PLAIN
};

const SENSITIVITY: [f32; 3] = [1.0 / 1.25, 1.0, 1.0 / 1.125];
/// Interpolation uses up so many of the window's columns and rows.
const MARGIN: usize = 8;
/// Pixel times that every row has besides its window, blanking and delay.
const ROW_OVERHEAD: usize = 4;
const UNIT_GAIN: usize = 0x40;
const UNIT_FINE_GAIN: usize = 0x80;
/// Unconfirmed: how many clocks "around" a sync are.
const CLOCKS_AROUND: u32 = 4;

pub struct Gc0329 {
    registers: Registers,
    exposure: Delay,
}

impl Default for Gc0329 {
    fn default() -> Self {
        Self { registers: Registers::new(0x200, resets::gc0329::VALUES), exposure: Delay::default() }
    }
}

fn locate(page: u8, address: u16) -> u16 {
    banked(if address >= SYSTEM { 0 } else { page }, address)
}

impl Chip for Gc0329 {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn address(&self, _straps: u8) -> u8 {
        self.registers.get(DEVICE_ID) as u8
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn bank(&self) -> u8 {
        self.registers.get(PAGE) as u8
    }

    fn peek(&self, page: u8, address: u16) -> u8 {
        self.registers.load(locate(page, address))
    }

    fn read(&self, address: u16) -> u8 {
        if address >= SYSTEM || self.registers.is_set(DIGITAL_CLOCK) { self.peek(self.bank(), address) } else { 0 }
    }

    fn write(&mut self, address: u16, value: u8, _since_reset: Time) -> Result<Effect, Problem> {
        if address == PAGE.address {
            self.registers.set(PAGE, PAGE.of(value) as f64);
            return Ok(match (SOFT_RESET.of(value), RESTART.of(value)) {
                (1, _) => Effect::Reset,
                (_, 1) => Effect::Restart,
                _ => Effect::Stored,
            });
        }
        let is_clocked = address >= SYSTEM || self.registers.is_set(DIGITAL_CLOCK);
        require!(is_clocked, LostWrite, "register {address:#04x} was written while 0xfc had the digital clock off");
        let address = locate(self.bank(), address);
        if !READ_ONLY.iter().any(|range| range.contains(&address)) {
            self.registers.store(address, value);
        }
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        let registers = &self.registers;
        let runs = registers.is_set(DIGITAL_CLOCK)
            && registers.get(REGULATORS) == REGULATORS.largest()
            && !registers.is_set(ANALOG_POWER_DOWN);
        let pads =
            [(PCLK_PAD, Pins::PCLK), (HSYNC_PAD, Pins::HSYNC), (VSYNC_PAD, Pins::VSYNC), (DATA_PADS, Pins::DATA)];
        pads.iter().filter(|(pad, _)| runs && registers.is_set(*pad)).map(|(_, pins)| pins).sum()
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let get = |field| self.registers.get(field);
        let (columns, rows) = (self.axis(&COLUMNS)?, self.axis(&ROWS)?);
        let packing = self.packing(columns, rows)?;
        let (divider, window_rows, blanking) = (get(CLOCK_DIVIDER) + 1, get(ROWS.size), get(FRAME_BLANKING));
        let (before, after) = (get(ROWS_BEFORE), get(ROWS_AFTER));
        require!(
            blanking > before + after,
            Setting,
            "VB is {blanking}; it must exceed Vs_st + Vs_et, {}",
            before + after
        );
        let row_pixels = get(LINE_BLANKING) + get(SH_DELAY) + get(COLUMNS.size) + ROW_OVERHEAD;
        let row_seconds = (2 * divider * row_pixels) as f64 / moment.xclk_hertz;

        self.run_automatics(moment.world, row_seconds);
        let is_prompt = moment.frames == 0 || self.registers.is_set(AUTO_EXPOSURE);
        let exposed_rows = self.exposure.pass(self.registers.get(EXPOSURE) as f64, is_prompt);
        let gains = self.gains(matches!(packing, Packing::Raw { .. }));
        let exposure = Exposure { seconds: exposed_rows * row_seconds, gains, crosstalk: None, row_seconds };
        let picture = Picture { columns, rows, exposure, pattern: self.pattern(), look: self.look(), packing };

        // A pixel takes two periods of the divided clock, whether it has one byte or two.
        let bytes = packing.samples_per_pixel();
        let (ratio, kept) = self.subsampling(&ROWS);
        let lines = window_rows - MARGIN;
        let skipped = if rows.reversed { 0 } else { self.crop_start(&ROWS).max(0) as usize * ratio / kept };
        let first = 1 + before + skipped.min(lines);
        let layout = Rows {
            count: (window_rows + blanking).max(exposed_rows as usize),
            clocks: row_pixels * bytes,
            valid: 1..1 + before + lines.max(rows.count) + after,
            picture: first..first + rows.count * ratio / kept,
            indent: ROW_OVERHEAD / 2 * bytes,
        };
        Shot::synced(&picture, self.bus((4 * divider / bytes) as u32), &layout, moment)
    }
}

impl Gc0329 {
    /// Of how many pixels how many are kept.
    fn subsampling(&self, direction: &Direction) -> (usize, usize) {
        let ratio = self.registers.get(direction.ratio).max(1);
        let bytes = direction.kept.clone().map(|address| self.registers.load(address));
        let listed = bytes.fold(0_u32, |listed, byte| listed | 1 << (byte >> 4) | 1 << (byte & 0xF));
        (ratio, ((listed & ((1 << ratio) - 1)).count_ones() as usize).max(1))
    }

    fn crop_start(&self, direction: &Direction) -> isize {
        let start = self.registers.get(direction.crop_start) as isize;
        match (self.registers.is_set(CROP), self.registers.is_set(direction.crop_backward)) {
            (false, _) => 0,
            (true, false) => start,
            (true, true) => -start.min(MARGIN as isize),
        }
    }

    /// The window, then subsampling, then the crop.
    fn axis(&self, direction: &Direction) -> Result<Axis, Problem> {
        let (start, size) = (self.registers.get(direction.start), self.registers.get(direction.size));
        let room = direction.picture + MARGIN;
        require!(size > MARGIN && size <= room, Setting, "a window of {size} is outside {} to {room}", MARGIN + 1);
        let (ratio, kept) = self.subsampling(direction);
        let axis = Axis {
            scene: direction.picture,
            start: start as isize - direction.centred,
            ..Axis::whole(size - MARGIN, self.registers.is_set(direction.reversed))
        };
        let most = if self.registers.is_set(CROP) { self.registers.get(direction.crop_size) } else { usize::MAX };
        Ok(axis.scaled(kept, ratio).crop(self.crop_start(direction), most))
    }

    fn packing(&self, columns: Axis, rows: Axis) -> Result<Packing, Problem> {
        let is_odd = |axis: Axis, direction: &Direction| axis.starts_odd() != self.registers.is_set(direction.switch);
        Ok(match self.registers.get(FORMAT) {
            0x00 => Packing::Yuv(YuvOrder::Uyvy, Swing::FULL),
            0x01 => Packing::Yuv(YuvOrder::Vyuy, Swing::FULL),
            0x02 => Packing::Yuv(YuvOrder::Yuyv, Swing::FULL),
            0x03 => Packing::Yuv(YuvOrder::Yvyu, Swing::FULL),
            0x06 => Packing::Rgb { layout: RgbLayout::RGB565, low_first: false },
            0x11 => Packing::Grey(Swing::FULL),
            // The datasheet's "RGBG" can only be GRBG, since each switch turns it into one of the other three.
            0x17 => {
                let bayer = Bayer::Grbg.shifted(is_odd(columns, &COLUMNS), is_odd(rows, &ROWS));
                Packing::Raw { bayer, bits: 8, black: 0 }
            }
            other => return Err(Problem(Rule::Setting, format!("output format {other:#04x} is not modelled"))),
        })
    }

    fn bus(&self, period: u32) -> Bus {
        let is_set = |field| self.registers.is_set(field);
        let gating = match (is_set(CLOCK_GATED), is_set(CLOCK_AROUND_SYNCS)) {
            (false, _) => Gating::Free,
            (true, true) => Gating::Around(CLOCKS_AROUND),
            (true, false) => Gating::Lines,
        };
        Bus {
            sample_on_rising: !is_set(CLOCK_POLARITY),
            hsync_high: is_set(HSYNC_HIGH),
            vsync_high: is_set(VSYNC_HIGH),
            gating,
            ..Bus::with_period(period)
        }
    }

    fn run_automatics(&mut self, world: &World, row_seconds: f64) {
        let registers = &mut self.registers;
        if registers.is_set(AUTO_EXPOSURE) {
            let most_pre_gain = f64::from(registers.ratio(MOST_PRE_GAIN, UNIT_GAIN)).max(1.0);
            let global = f64::from(registers.ratio(GLOBAL_GAIN, UNIT_GAIN)).max(f64::EPSILON);
            let automatic = Automatic {
                target: registers.relative(TARGET).into(),
                row_seconds: row_seconds * global,
                fewest_rows: registers.get(LEAST_EXPOSURE).max(1) as f64,
                most_rows: registers.get(LEVELS[registers.get(HIGHEST_LEVEL)]) as f64,
                flicker_rows: Some(registers.get(FLICKER_STEP) as f64),
                most_gain: most_pre_gain * f64::from(registers.ratio(MOST_POST_GAIN, UNIT_GAIN)),
            };
            let (rows, gain) = automatic.settle(world);
            registers.set(EXPOSURE, rows);
            registers.set(PRE_GAIN, gain.min(most_pre_gain) * UNIT_GAIN as f64);
            registers.set(POST_GAIN, (gain / most_pre_gain).max(1.0) * UNIT_GAIN as f64);
        }
        if registers.is_set(AUTO_BALANCE) {
            let seen = times(SENSITIVITY, CHANNEL_GAINS.map(|field| registers.ratio(field, UNIT_FINE_GAIN)));
            for ((gain, field), limit) in world.ideal_balance(seen).into_iter().zip(BALANCE).zip(BALANCE_LIMITS) {
                registers.set(field, (f64::from(gain) * UNIT_GAIN as f64).min(registers.get(limit) as f64));
            }
        }
    }

    fn gains(&self, is_raw: bool) -> [f32; 3] {
        let gain = |field| self.registers.ratio(field, UNIT_GAIN);
        let fine = |field| self.registers.ratio(field, UNIT_FINE_GAIN);
        let common = gain(GLOBAL_GAIN) * gain(PRE_GAIN) * gain(POST_GAIN);
        let raw = times(SENSITIVITY, CHANNEL_GAINS.map(|field| common * fine(field)));
        // Unconfirmed: the Bayer output comes before white balance.
        if is_raw { raw } else { times(raw, times(BALANCE.map(gain), RATIOS.map(fine))) }
    }

    fn pattern(&self) -> Option<Pattern> {
        let flat = Pattern::Flat([self.registers.ratio(TEST_VALUE, TEST_VALUE.largest()); 3]);
        let pattern = if self.registers.is_set(TEST_VALUE_ON) { flat } else { Pattern::ColourBars };
        self.registers.is_set(TEST_IMAGES).then_some(pattern)
    }

    fn look(&self) -> Look {
        let registers = &self.registers;
        let edges = EDGE_EFFECTS.map(|field| registers.relative(field));
        Look {
            tone: if registers.is_set(GAMMA_ON) { registers.knees(GAMMA) } else { Tone::Linear },
            sharpness: if registers.is_set(EDGES_ON) { (edges[0] + edges[1]) / 2.0 } else { 0.0 },
            contrast: registers.ratio(CONTRAST, UNIT_GAIN),
            pivot: registers.get(CONTRAST_CENTRE) as f32,
            brightness: registers.signed(LUMA_OFFSET),
            saturation: CHROMA_SATURATION.map(|field| registers.relative(field) * registers.relative(SATURATION)),
            tint: registers.is_set(FIXED_CHROMA).then(|| CHROMA.map(|field| registers.signed(field))),
            negative: registers.is_set(INVERSE),
            ..Look::default()
        }
    }
}
