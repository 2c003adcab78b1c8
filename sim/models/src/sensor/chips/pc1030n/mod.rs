//! Pixelplus PC1030N, from its datasheet revision 1.1. Its mode straps are all low.

mod image;
mod map;
mod television;

use camgate_abi::names::{Bayer, YuvOrder};
use map::*;

use super::registers::{Registers, banked};
use super::{Chip, Effect, Facts, Moment, Shot, Standby, resets};
use crate::link::parallel::{Bus, Gating};
use crate::sensor::i2c::Timing;
use crate::sensor::output::Rows;
use crate::sensor::picture::{Axis, Delay, Packing, Picture, Swing};
use crate::sensor::record::{Problem, Rule, require};
use crate::{MS, Pins, Time, US};

static FACTS: Facts = Facts {
    // Unconfirmed: the datasheet has no I2C timing.
    i2c: Timing::FAST_MODE,
    index_bytes: 1,
    xclk_megahertz: 6.0..=27.0,
    reset_periods: Some(16),
    start_periods: 16,
    standby: Standby::Answers,
    boots_again: true,
    finishes_frame: false,
    ..Facts::PLAIN
};

const FIRST_ADDRESS: u8 = 0x30;
/// After a reset, the ROM loads the registers for this long.
const BOOT: Time = 3 * MS;
const SIZE: [usize; 2] = [640, 480];
/// The window's first column and row at reset, and how far the array goes on beyond the picture.
const ORIGIN: [usize; 2] = [3, 1];
const SPARE: usize = 4;
/// The frame row of the window's row 1, where VSYNC starts at reset.
const FIRST_ROW: usize = 14;
/// Pixel times from VSYNC's column to the window's, at reset.
const INDENT: usize = 79;
const UNIT_SCALE: usize = 0x20;
/// The datasheet's value for PAL, which it calls three fifths.
const PAL_SCALE: usize = 0x35;
const BT656: usize = 1;
const HALF_WIDTH: usize = 2;

pub struct Pc1030n {
    registers: Registers,
    exposure: Delay,
}

impl Default for Pc1030n {
    fn default() -> Self {
        Self { registers: Registers::new(0x400, resets::pc1030n::VALUES), exposure: Delay::default() }
    }
}

fn locate(group: u8, address: u16) -> u16 {
    banked(if address <= GROUP.address { 0 } else { group }, address)
}

impl Chip for Pc1030n {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn address(&self, straps: u8) -> u8 {
        FIRST_ADDRESS + straps
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn bank(&self) -> u8 {
        self.registers.get(GROUP) as u8
    }

    fn peek(&self, group: u8, address: u16) -> u8 {
        self.registers.load(locate(group, address))
    }

    fn write(&mut self, address: u16, value: u8, since_reset: Time) -> Result<Effect, Problem> {
        let early = since_reset / US;
        require!(since_reset >= BOOT, LostWrite, "a write came {early} us after reset; the ROM needs 3000 us");
        let address = locate(self.bank(), address);
        if address == SOFT_RESET.address && SOFT_RESET.of(value) == 1 {
            return Ok(Effect::Reset);
        }
        if (GROUP.address..READ_ONLY).contains(&address) {
            self.registers.store(address, value);
        }
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        let is_set = |field| self.registers.is_set(field);
        if is_set(OUTPUT_ON) && !is_set(ASLEEP) && !is_set(HIGH_IMPEDANCE) { Pins::PARALLEL } else { 0 }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let get = |field| self.registers.get(field);
        let (output, divider) = (get(OUTPUT), self.divider()?);
        let (row_pixels, frame_rows) = (get(LAST_COLUMN) + 1, get(LAST_ROW) + 1);
        let (mut columns, rows) = (self.axis(0)?, self.axis(1)?);
        if output == HALF_WIDTH {
            columns = columns.scaled(1, 2);
        }
        let packing = self.packing(columns, rows)?;
        let is_vga = output != BT656 && output != HALF_WIDTH;
        require!(!is_vga || divider > 1, Setting, "the undivided clock is for NTSC and PAL, not for VGA");
        let array_row_seconds = (divider * row_pixels) as f64 / moment.xclk_hertz;
        let exposure = self.expose(moment, array_row_seconds, frame_rows, is_vga);
        // For television the array is read once for each field, and a line leaves in the time of two rows.
        let rows_a_line = if is_vga { 1 } else { 2 };
        let row_seconds = array_row_seconds * rows_a_line as f64;
        let picture = Picture { columns, rows, exposure, pattern: self.pattern(), look: self.look(), packing };
        let bytes = packing.samples_per_pixel();
        let bus = self.bus((2 * rows_a_line * divider / bytes) as u32);
        if output == BT656 {
            return self.televise(picture, bus, moment);
        }

        let get = |field| self.registers.get(field);
        let valid = get(VSYNC_START)..get(VSYNC_STOP);
        let pulses = !valid.is_empty() && valid.end <= frame_rows && valid.len() < frame_rows;
        require!(pulses, Setting, "VSYNC's rows {valid:?} do not fit a frame of {frame_rows}");
        let (line, clocks) = (columns.count * bytes, row_pixels * bytes);
        require!(line < clocks, Setting, "{line} bytes do not fit a row of {clocks} clocks");
        let in_rows = |lines: usize| lines * SIZE[1] / rows.scene;
        let first =
            FIRST_ROW - ORIGIN[1] + get(WINDOW_FIRST[1]).min(ORIGIN[1]) + in_rows(self.skipped(1).max(0) as usize);
        let layout = Rows {
            count: frame_rows.max((exposure.seconds / row_seconds).round() as usize),
            clocks,
            valid,
            picture: first..first + in_rows(rows.count),
            indent: INDENT.min(row_pixels.saturating_sub(columns.count) / 2) * bytes,
        };
        Shot::synced(&picture, bus, &layout, moment)
    }
}

impl Pc1030n {
    fn divider(&self) -> Result<usize, Problem> {
        let code = self.registers.get(CLOCK_DIVIDER);
        let divider = [2, 3, 4, 6, 8, 16, 0, 1][code];
        require!(divider > 0, Setting, "clock divider code {code} is not defined");
        Ok(divider)
    }

    fn skipped(&self, direction: usize) -> isize {
        self.registers.get(WINDOW_FIRST[direction]) as isize - ORIGIN[direction] as isize
    }

    /// The mirror, then the scaler, then the window. The straps' values show that the window counts scaled pixels.
    fn axis(&self, direction: usize) -> Result<Axis, Problem> {
        let get = |fields: [_; 2]| self.registers.get(fields[direction]);
        let whole = Axis::whole(SIZE[direction], get(REVERSED) == 1);
        let scaled = match get(SCALE) {
            UNIT_SCALE => Axis { start: -(SPARE as isize), count: whole.count + 2 * SPARE, ..whole }
                .crop(SPARE as isize, usize::MAX),
            PAL_SCALE => whole.scaled(3, 5),
            scale => {
                require!(scale > UNIT_SCALE, Setting, "a scale of {scale:#04x} would enlarge; the least is 0x20");
                whole.scaled(UNIT_SCALE, scale)
            }
        };
        Ok(scaled.crop(self.skipped(direction), (get(WINDOW_LAST) + 1).saturating_sub(get(WINDOW_FIRST))))
    }

    fn packing(&self, columns: Axis, rows: Axis) -> Result<Packing, Problem> {
        // By the datasheet's equations, luminance has the full range and chroma that of BT.601.
        let luma = [1, self.registers.get(MOST_LUMA) as u8];
        let swing = Swing { luma, chroma: [1, 254], chroma_gain: 224.0 / 255.0 };
        let raw = |first: Bayer| Packing::Raw {
            bayer: first.shifted(columns.starts_odd(), rows.starts_odd()),
            bits: 8,
            black: 0,
        };
        Ok(match self.registers.get(FORMAT) {
            0 => Packing::Yuv(YuvOrder::Uyvy, swing),
            1 => Packing::Yuv(YuvOrder::Vyuy, swing),
            2 => Packing::Yuv(YuvOrder::Yuyv, swing),
            3 => Packing::Yuv(YuvOrder::Yvyu, swing),
            4 => raw(Bayer::Rggb),
            5 => raw(Bayer::Gbrg),
            6 => raw(Bayer::Grbg),
            7 => raw(Bayer::Bggr),
            // Unconfirmed: one byte a pixel, as in the Bayer formats.
            12 | 13 => Packing::Grey(swing),
            other => return Err(Problem(Rule::Setting, format!("format {other} is not defined"))),
        })
    }

    /// Unconfirmed: both syncs are high while valid until they are inverted. The figures that say so are missing.
    fn bus(&self, period: u32) -> Bus {
        Bus {
            sample_on_rising: !self.registers.is_set(CLOCK_INVERTED),
            hsync_high: !self.registers.is_set(HSYNC_INVERTED),
            vsync_high: !self.registers.is_set(VSYNC_INVERTED),
            gating: if self.registers.is_set(CLOCK_WINDOW) { Gating::Lines } else { Gating::Free },
            ..Bus::with_period(period)
        }
    }
}
