//! PixArt PAS6329, from its datasheet.

use super::pixart::{self, Core};
use super::registers::{Field, bit, low_first};
use super::{Chip, Effect, Facts, Moment, Shot, resets};
use crate::link::parallel::{Bus, Gating};
use crate::sensor::output::Rows;
use crate::sensor::picture::{Picture, RgbLayout, Swing};
use crate::sensor::record::Problem;
use crate::{Pins, Time};

const PROCESSOR_ON: Field = bit(0x63, 5);
const PROCESSOR_SIZE: [Field; 2] = [low_first(0xE0, 10), low_first(0xE2, 10)];
const TRISTATE: Field = bit(0xEB, 0);
const EDGES_ON: Field = bit(0x22A, 7);
const VSYNC_HIGH: Field = bit(0x2C1, 0);
const HSYNC_HIGH: Field = bit(0x2C1, 1);
const CLOCK_INVERTED: Field = bit(0x2C1, 2);
const CLOCK_GATED: Field = bit(0x2C1, 3);

/// Unconfirmed: a vendor's 610 rows at 24 MHz give 30 frames a second with rows of this length.
const ROW_CLOCKS: usize = 1310;
/// Above this, PCLK is half of XCLK, since it may not exceed 26 MHz. The vendor's driver goes up to 27.
const FASTEST_UNDIVIDED_HERTZ: f64 = 28e6;

pub struct Pas6329(Core);

impl Default for Pas6329 {
    fn default() -> Self {
        Self(Core::new(resets::pas6329::VALUES))
    }
}

impl Chip for Pas6329 {
    fn facts(&self) -> &'static Facts {
        &pixart::FACTS
    }

    fn address(&self, _straps: u8) -> u8 {
        pixart::ADDRESS
    }

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn bank(&self) -> u8 {
        self.0.bank()
    }

    fn peek(&self, bank: u8, address: u16) -> u8 {
        self.0.peek(bank, address)
    }

    fn write(&mut self, address: u16, value: u8, _since_reset: Time) -> Result<Effect, Problem> {
        Ok(self.0.write(address, value))
    }

    fn outputs(&self) -> u16 {
        if self.0.active.is_set(PROCESSOR_ON) && !self.0.active.is_set(TRISTATE) { Pins::PARALLEL } else { 0 }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let core = &mut self.0;
        let [(columns, _), (rows, row_step)] = [0, 1].map(|direction| {
            core.windowed(direction, core.axis(direction, false).crop(0, core.active.get(PROCESSOR_SIZE[direction])))
        });
        let divider = if moment.xclk_hertz > FASTEST_UNDIVIDED_HERTZ { 2 } else { 1 };
        let picture_rows = rows.count * row_step;
        let count = core.frame_rows(picture_rows);
        let picture = Picture {
            columns,
            rows,
            exposure: core.expose(moment, (divider * ROW_CLOCKS) as f64 / moment.xclk_hertz, count),
            pattern: core.pattern(),
            look: core.with_contrast(core.look(EDGES_ON)),
            packing: core.packing([RgbLayout::RGB555, RgbLayout::RGB444], Swing::FULL),
        };
        let bus = Bus {
            sample_on_rising: !core.active.is_set(CLOCK_INVERTED),
            hsync_high: core.active.is_set(HSYNC_HIGH),
            vsync_high: core.active.is_set(VSYNC_HIGH),
            gating: if core.active.is_set(CLOCK_GATED) { Gating::Lines } else { Gating::Free },
            ..Bus::with_period(2 * divider as u32)
        };
        let lines = 2..2 + picture_rows;
        let layout = Rows { count, clocks: ROW_CLOCKS, valid: lines.clone(), picture: lines, indent: 14 };
        Shot::synced(&picture, bus, &layout, moment)
    }
}
