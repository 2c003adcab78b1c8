//! OmniVision OV7670, from its datasheet 1.3 and its implementation guide 1.0.

mod image;
mod map;

use map::*;

use super::registers::Registers;
use super::sccb::{self, CLOCK_TOLERANCE, Split};
use super::{Chip, Effect, Facts, Moment, Shot, resets};
use crate::link::parallel::Bus;
use crate::sensor::output::{Course, Parallel, Rows};
use crate::sensor::picture::{Axis, Delay, Look, Packing, Picture};
use crate::sensor::record::{Problem, require};
use crate::{MS, Pins, Time};

static FACTS: Facts = Facts {
    xclk_megahertz: 10.0..=48.0,
    deaf_after_pins: MS,
    deaf_after_soft_reset: MS,
    takes_bursts: false,
    takes_repeated_start: false,
    ..Facts::PLAIN
};

const ADDRESS: u8 = 0x21;
const MOST_HERTZ: f64 = 24e6;
const PLL_FACTORS: [f64; 4] = [1.0, 4.0, 6.0, 8.0];
const WIDTH: usize = 640;
const HEIGHT: usize = 480;
const ROW_PIXELS: usize = 784;
const FRAME_ROWS: usize = 510;
const PULSE_ROWS: usize = 3;
/// Rows from VSYNC's start to the window's row 0, so that 17 lie between the pulse and the VGA window.
const LEAD_ROWS: usize = 10;
/// The longest exposure is so many rows short of the frame.
const EXPOSURE_MARGIN: usize = 2;
/// Where the scene starts after each number of halvings, since the scaler delays it. Unconfirmed: found by trial.
const SCENE_COLUMN: [usize; 4] = [158, 174, 186, 210];
const SCENE_ROW: [usize; 4] = [10, 10, 11, 12];
/// Unconfirmed: the window that the chip chooses for itself is, at any size, that of its reset.
const OWN_WINDOW: [(Split, usize); 4] = [(FIRST_COLUMN, 136), (END_COLUMN, 776), (FIRST_ROW, 12), (END_ROW, 492)];

pub struct Ov7670 {
    registers: Registers,
    exposure: Delay,
    /// The luminance of the frame under way, which can be read once the next has begun.
    average: f64,
}

impl Default for Ov7670 {
    fn default() -> Self {
        Self { registers: Registers::new(0x100, resets::ov7670::VALUES), exposure: Delay::default(), average: 0.0 }
    }
}

impl Chip for Ov7670 {
    fn facts(&self) -> &'static Facts {
        &FACTS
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
        let size = self.halvings();
        if !READ_ONLY.contains(&address) {
            self.registers.store(address, value);
        }
        if self.halvings() != size && self.registers.is_set(AUTO_WINDOW) {
            OWN_WINDOW.into_iter().for_each(|(edge, place)| self.registers.split(edge, place));
        }
        let bypasses = address == REGULATOR_BYPASS.address && REGULATOR_BYPASS.of(value) == 1;
        require!(!bypasses, PowerUp, "0x6b bit 4 bypasses the regulator that the module's core runs from");
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        if self.registers.is_set(SOFT_SLEEP) { 0 } else { Pins::PARALLEL }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        require!(!self.registers.is_set(HSYNC_FOR_HREF), Setting, "HSYNC in the place of HREF is not modelled");
        let hertz = self.internal_hertz(moment.xclk_hertz)?;
        let halvings = self.checked_halvings()?;
        let (columns, rows) = (self.columns(halvings[0]), self.rows(halvings[1]));
        let packing = self.packing(columns, rows)?;
        let is_raw = matches!(packing, Packing::Raw { .. });
        require!(!is_raw || halvings == [0; 2], Setting, "raw pictures cannot be scaled");

        // A pixel takes two periods of the internal clock, whether it has one byte or two.
        let row_clocks = 2 * (ROW_PIXELS + self.registers.join(DUMMY_PIXELS));
        let (clocks, pclk_hertz) = sccb::divide(hertz, row_clocks, (2 << halvings[0]) / packing.samples_per_pixel());
        let layout = self.layout(clocks, rows.count << halvings[1]);
        let exposure = self.expose(moment, row_clocks as f64 / hertz, layout.count - EXPOSURE_MARGIN, is_raw);
        let pattern = self.pattern();
        // Unconfirmed: no picture control touches a pattern.
        let look = if pattern.is_some() { Look::default() } else { self.look(packing) };
        let picture = Picture { columns, rows, exposure, pattern, look, packing };
        let bus = SYNCS.bus(&self.registers, false, moment.xclk_hertz / pclk_hertz);
        let mut shot = Shot::synced_at(pclk_hertz, &picture, bus, &layout, moment)?;
        self.registers.set(AVERAGE, std::mem::replace(&mut self.average, sccb::average(&shot)));
        if self.registers.is_set(SHIFTING_ONE) && !self.registers.is_set(SCALER_BARS) {
            shift_a_one(&mut shot, bus, &layout);
        }
        Ok(shot)
    }
}

/// Unconfirmed: the bit moves up by one pin with each byte of a line.
fn shift_a_one(shot: &mut Shot, bus: Bus, layout: &Rows) {
    let bytes = shot.width * shot.packing.samples_per_pixel();
    shot.samples.iter_mut().enumerate().for_each(|(index, sample)| *sample = 1 << (index % bytes % 8));
    if let Course::Parallel(course) = &mut shot.course {
        let tick_hertz = course.tick_hertz;
        *course = Parallel::synced(bus, layout, &shot.samples, bytes);
        course.tick_hertz = tick_hertz;
    }
}

/// So many pixels after so many others, in the order of reading. They may reach beyond the scene.
fn window(scene: usize, skipped: isize, count: usize, reversed: bool) -> Axis {
    let start = if reversed { scene as isize - skipped - count as isize } else { skipped };
    Axis { scene, start, ..Axis::whole(count, reversed) }
}

impl Ov7670 {
    fn internal_hertz(&self, xclk_hertz: f64) -> Result<f64, Problem> {
        let registers = &self.registers;
        // Unconfirmed: the guide's division by 2 also holds with the PLL off, where reports differ.
        let divided = xclk_hertz * PLL_FACTORS[registers.get(PLL)] / (2 * (registers.get(PRESCALER) + 1)) as f64;
        let hertz = if registers.is_set(DIRECT_CLOCK) { xclk_hertz } else { divided };
        let (found, most) = (hertz / 1e6, MOST_HERTZ / 1e6);
        require!(hertz <= MOST_HERTZ * CLOCK_TOLERANCE, Clock, "the internal clock is {found} MHz; the most is {most}");
        Ok(hertz)
    }

    fn is_preset(&self) -> bool {
        self.registers.is_set(PRESET_SIZE) && !self.registers.is_set(MANUAL_SCALING)
    }

    /// How often the columns and the rows are halved.
    fn halvings(&self) -> [usize; 2] {
        match (self.is_preset(), self.registers.is_set(DOWNSAMPLE)) {
            (true, _) => [1; 2],
            (false, true) => [COLUMN_HALVINGS, ROW_HALVINGS].map(|field| self.registers.get(field)),
            (false, false) => [0; 2],
        }
    }

    fn checked_halvings(&self) -> Result<[usize; 2], Problem> {
        let (registers, halvings) = (&self.registers, self.halvings());
        let is_cif = ![0, PRESET_QVGA].contains(&registers.get(PRESET_SIZE));
        require!(!is_cif && !registers.is_set(ZOOM), Setting, "CIF, QCIF and the zoom are not modelled");
        // Unconfirmed: what a mismatch does. Every source divides both clocks as it does the columns.
        let pclk = if registers.is_set(DIVIDE_PCLK) { registers.get(PCLK_HALVINGS) } else { 0 };
        let is_in_step = pclk == halvings[0] && (pclk == 0 || registers.get(SCALER_HALVINGS) == pclk);
        require!(
            is_in_step || self.is_preset(),
            Setting,
            "0x3e and 0x73 must both divide their clocks by {}, as the columns are",
            1 << halvings[0]
        );
        Ok(halvings)
    }

    fn columns(&self, halvings: usize) -> Axis {
        let [first, end] = [FIRST_COLUMN, END_COLUMN].map(|edge| self.registers.join(edge) as isize);
        let around = |pixels: isize| pixels.rem_euclid(ROW_PIXELS as isize);
        // A window that starts in the later half of the blanking is early, not late.
        let early = (ROW_PIXELS - WIDTH) as isize / 2;
        let skipped = around(first - SCENE_COLUMN[halvings] as isize + early) - early;
        window(WIDTH, skipped, around(end - first) as usize, self.registers.is_set(MIRROR)).scaled(1, 1 << halvings)
    }

    fn rows(&self, halvings: usize) -> Axis {
        let [first, end] = [FIRST_ROW, END_ROW].map(|edge| self.registers.join(edge));
        let skipped = first as isize - SCENE_ROW[halvings] as isize;
        window(HEIGHT, skipped, end.saturating_sub(first), self.registers.is_set(FLIP)).scaled(1, 1 << halvings)
    }

    fn layout(&self, clocks: usize, window_rows: usize) -> Rows {
        let (longer_pulse, dummy) = (self.registers.get(VSYNC_ROWS), self.registers.get(DUMMY_ROWS));
        let before = if self.registers.is_set(DUMMY_ROWS_AFTER) { 0 } else { dummy };
        let first = longer_pulse + before + LEAD_ROWS + self.registers.join(FIRST_ROW);
        let count = FRAME_ROWS + longer_pulse + dummy;
        Rows { count, clocks, valid: PULSE_ROWS + longer_pulse..count, picture: first..first + window_rows, indent: 0 }
    }
}
