//! PixArt PAS6337, from its datasheet V1.0. No driver for it is public, so all that goes further is Unconfirmed.

use super::pixart::{self, Core};
use super::registers::{Field, banked, bit, bits, byte, low_first};
use super::{Chip, Effect, Facts, Moment, Shot, resets};
use crate::link::{csi2, dphy};
use crate::sensor::output::{Course, Serial};
use crate::sensor::picture::{Pattern, Picture, RgbLayout, Swing};
use crate::sensor::record::{Problem, require};
use crate::{Pins, Time};

const DATA_LANES: u8 = 1;

const SKIP: [Field; 2] = [bits(0x98, 3, 2), bits(0x98, 1, 0)];
const REVERSED: [Field; 2] = [bit(0x98, 5), bit(0x98, 4)];
const EDGES_ON: Field = bit(0x222, 7);
const LUMA_LIMITS: [Field; 2] = [byte(0x2CF), byte(0x2D0)];
const CHROMA_LIMITS: [Field; 2] = [byte(0x2D1), byte(0x2D2)];
const PACKET_SIZE: [Field; 2] = [low_first(0x307, 16), low_first(0x304, 16)];
const DATA_FORMAT: Field = bits(0x306, 2, 0);
const CSI2_ON: Field = bit(0x30F, 0);
const LANES: Field = bits(0x310, 2, 0);
const CLOCK_NON_STOP: Field = bit(0x311, 0);
const BUILT_IN_SOURCE: Field = bit(0x313, 0);
const SYNC_BYTE: Field = byte(0x314);
const SOURCE_ROWS: Field = low_first(0x32A, 13);
const SOURCE_ROW_CLOCKS: Field = low_first(0x32C, 14);
const PADS_OFF: Field = bit(0x33C, 0);
const PLL_ON: Field = bit(0x342, 0);
const FAST_VCO: Field = bit(0x344, 0);
const HIGH_SPEED: Field = bit(0x34E, 0);
/// Active low.
const LINK_RESET: Field = bit(0x3F1, 0);

/// With these, the 502 rows of reset give 30 frames a second at 24 MHz.
const ROW_CLOCKS: usize = 1592;
/// By analogy with the processor's format register; only the first is documented.
const DATA_TYPES: [u8; 4] = [csi2::YUV422, csi2::RGB565, csi2::RGB555, csi2::RGB444];
const FASTEST_LANE: f64 = 500e6;

pub struct Pas6337(Core);

impl Default for Pas6337 {
    fn default() -> Self {
        Self(Core::new(resets::pas6337::VALUES))
    }
}

impl Chip for Pas6337 {
    fn facts(&self) -> &'static Facts {
        &pixart::FACTS
    }

    fn lanes(&self) -> u8 {
        DATA_LANES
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
        let resets_link = banked(self.bank(), address) == LINK_RESET.address && LINK_RESET.of(value) == 0;
        Ok(if resets_link { Effect::Restart } else { self.0.write(address, value) })
    }

    fn outputs(&self) -> u16 {
        let is_set = |field| self.0.active.is_set(field);
        if is_set(CSI2_ON) && is_set(PLL_ON) && !is_set(PADS_OFF) { Pins::SERIAL } else { 0 }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let link = self.link(moment)?;
        let core = &mut self.0;
        let get = |field| core.active.get(field);
        let [columns, rows] = [0, 1].map(|direction| {
            let axis = core.axis(direction, core.active.is_set(REVERSED[direction]));
            core.windowed(direction, axis.scaled(1, 1 << get(SKIP[direction]))).0
        });
        let [width, height] = PACKET_SIZE.map(get);
        let fits = (1..=columns.count).contains(&width) && (1..=rows.count).contains(&height);
        require!(fits, Setting, "packets of {width}x{height} do not fit the picture, {}x{}", columns.count, rows.count);
        require!(get(DATA_FORMAT) < DATA_TYPES.len(), Setting, "CSI-2 format {} is not known", get(DATA_FORMAT));
        let data_type = DATA_TYPES[get(DATA_FORMAT)];

        let is_built_in = core.active.is_set(BUILT_IN_SOURCE);
        let row_seconds = if is_built_in { get(SOURCE_ROW_CLOCKS) } else { ROW_CLOCKS } as f64 / moment.xclk_hertz;
        let frame_rows = core.frame_rows(height).max(if is_built_in { get(SOURCE_ROWS) } else { 0 });
        let row_ticks = row_seconds * link.bit_rate;
        let needed = link.burst_ticks(csi2::HEADER_BYTES + 2 * width + 2);
        require!(
            f64::from(needed) <= row_ticks,
            Clock,
            "a line takes {needed} bit times, and a row has {row_ticks:.0}"
        );

        let limits = |fields: [Field; 2]| fields.map(|field| get(field) as u8);
        let swing = Swing { luma: limits(LUMA_LIMITS), chroma: limits(CHROMA_LIMITS), ..Swing::FULL };
        let picture = Picture {
            columns: columns.crop(0, width),
            rows: rows.crop(0, height),
            exposure: core.expose(moment, row_seconds, frame_rows),
            pattern: if is_built_in { Some(Pattern::GreyColumns) } else { core.pattern() },
            look: core.look(EDGES_ON),
            packing: core.packing([RgbLayout::CSI2_RGB555, RgbLayout::CSI2_RGB444], swing),
        };
        let samples = picture.render(moment.world, moment.seconds);
        let lines: Vec<Vec<u8>> = samples.chunks(2 * width).map(|line| csi2::pack_raw(line, 8)).collect();
        let packets = csi2::frame(data_type, 0, &lines);
        let course = Serial::new(link, &packets, row_ticks as u64, (row_ticks * frame_rows as f64).round() as u64);
        Ok(Shot {
            samples,
            width,
            packing: picture.packing,
            coded_as: None,
            compressed: None,
            course: Course::Serial(course),
        })
    }
}

impl Pas6337 {
    fn link(&self, moment: &Moment) -> Result<dphy::Link, Problem> {
        let registers = &self.0.active;
        let lanes = registers.get(LANES);
        require!(lanes == usize::from(DATA_LANES), Setting, "{lanes} lanes are set; the sensor has one");
        // The datasheet's 208, 416 and 624 MHz are these multiples of its 26 MHz.
        let multiple = match (registers.is_set(HIGH_SPEED), registers.is_set(FAST_VCO)) {
            (false, _) => 8.0,
            (true, false) => 16.0,
            (true, true) => 24.0,
        };
        let rate = moment.lane_rate.unwrap_or(multiple * moment.xclk_hertz);
        require!(rate <= FASTEST_LANE, Clock, "the lane would carry {} Mbit/s; the most is 500", rate / 1e6);
        let mut link = dphy::Link::new(lanes, rate).seeded(moment.seed);
        (link.continuous_clock, link.sync) = (registers.is_set(CLOCK_NON_STOP), registers.get(SYNC_BYTE) as u8);
        Ok(link)
    }
}
