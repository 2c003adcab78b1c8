//! Sony IMX219, from parts of its datasheet and from the facts in Linux's driver.

mod map;

use std::ops::RangeInclusive;

use camgate_abi::names::Bayer;
use map::*;

use super::registers::Registers;
use super::{Chip, Effect, Facts, Measurements, Moment, Shot, Standby, optics, resets};
use crate::link::csi2::{self, Packet};
use crate::link::dphy;
use crate::sensor::i2c::Timing;
use crate::sensor::output::{Course, Serial};
use crate::sensor::picture::{Axis, Delay, Exposure, Look, Packing, Pattern, Picture, World};
use crate::sensor::record::{Problem, require};
use crate::{Pins, Time, US};

static FACTS: Facts = Facts {
    i2c: Timing::FAST_MODE,
    index_bytes: 2,
    xclk_megahertz: 6.0..=27.0,
    reset_periods: Some(0),
    start_periods: 32_000,
    standby: Standby::NoPin,
    boots_again: false,
    finishes_frame: true,
    ..Facts::PLAIN
};

const ADDRESS: u8 = 0x10;
/// The module brings out two of the chip's four.
const DATA_LANES: u8 = 2;
/// From XCLR's rise until streaming may start.
const SETTLING: Time = 6200 * US;
const ARRAY: [usize; 2] = [3280, 2464];
const SHORTEST_LINE: usize = 3448;
/// A frame is at least so many lines longer than its picture, and than its exposure.
const SPARE_LINES: usize = 4;
const EMBEDDED_LINES: usize = 2;
const HIGHEST_GAIN_CODE: usize = 232;
const ANALOG_BINNING: usize = 3;
/// Unconfirmed: the PLLs' ranges.
const PLL_INPUT_MEGAHERTZ: RangeInclusive<f64> = 6.0..=13.5;
const PLL_OUTPUT_MEGAHERTZ: RangeInclusive<f64> = 400.0..=916.0;
const MOST_PIXELS_A_SECOND: f64 = 280e6;

pub struct Imx219 {
    registers: Registers,
    exposure: Delay,
    /// How much of [`UNLOCK`] has been written.
    unlocked: usize,
}

impl Default for Imx219 {
    fn default() -> Self {
        Self { registers: Registers::new(0x6000, resets::imx219::VALUES), exposure: Delay::default(), unlocked: 0 }
    }
}

impl Chip for Imx219 {
    fn facts(&self) -> &'static Facts {
        &FACTS
    }

    fn lanes(&self) -> u8 {
        DATA_LANES
    }

    fn measurements(&self) -> Option<&'static Measurements> {
        Some(&optics::IMX219)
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

    fn write(&mut self, address: u16, value: u8, since_reset: Time) -> Result<Effect, Problem> {
        if address == SOFT_RESET.address && SOFT_RESET.of(value) == 1 {
            return Ok(Effect::Reset);
        }
        let is_early = address == STREAMING.address && STREAMING.of(value) == 1 && since_reset < SETTLING;
        require!(!is_early, PowerUp, "streaming was started {} us after XCLR; the least is 6200", since_reset / US);
        if MANUFACTURER.contains(&address) && self.unlocked < UNLOCK.len() {
            let expected = if self.unlocked < 2 { &UNLOCK[..2] } else { &UNLOCK[self.unlocked..=self.unlocked] };
            self.unlocked = if expected.contains(&(address, value)) { self.unlocked + 1 } else { 0 };
            let is_key = UNLOCK.contains(&(address, value));
            require!(is_key, LostWrite, "register {address:#06x} was written before the access code");
        }
        if !READ_ONLY.iter().any(|range| range.contains(&address)) {
            self.registers.store(address, value);
        }
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        if self.registers.is_set(STREAMING) { Pins::SERIAL } else { 0 }
    }

    fn shoot(&mut self, moment: &mut Moment) -> Result<Shot, Problem> {
        let (link, bits) = (self.link(moment)?, self.bits()?);
        let (columns, rows) = (self.axis(0, moment.world)?, self.axis(1, moment.world)?);
        let (width, height) = (columns.count, rows.count);
        require!(bits == 8 || width.is_multiple_of(4), Setting, "RAW10 needs a multiple of 4 columns, not {width}");
        let averages = BINNING.iter().any(|&field| ![0, ANALOG_BINNING].contains(&self.registers.get(field)));
        require!(bits == 10 || !averages, Setting, "digital binning corrupts RAW8");
        let unit_seconds = self.line_seconds(moment.xclk_hertz)?;
        // Analog binning reads two lines in the time that the registers call one.
        let per_unit = if self.registers.get(BINNING[1]) == ANALOG_BINNING { 2 } else { 1 };
        let line_ticks = unit_seconds * link.bit_rate / per_unit as f64;
        let line_bytes = width * usize::from(bits) / 8;
        let needed = link.burst_ticks(csi2::HEADER_BYTES + line_bytes + 2);
        require!(
            f64::from(needed) <= line_ticks,
            Clock,
            "a line takes {needed} bit times, and a row has {line_ticks:.0}"
        );
        let (length, least) = (self.registers.get(FRAME_LENGTH), height.div_ceil(per_unit) + SPARE_LINES);
        require!(length >= least, Setting, "the frame length is {length}; {height} lines need {least}");

        let gain = self.gain()?;
        let exposed = self.exposure.pass(self.registers.get(EXPOSURE) as f64, moment.frames == 0);
        let exposure = Exposure {
            seconds: exposed * unit_seconds,
            gains: [gain; 3],
            crosstalk: None,
            row_seconds: unit_seconds / per_unit as f64,
        };
        let bayer = Bayer::Rggb.shifted(self.starts_odd(0), self.starts_odd(1));
        let pattern = self.pattern();
        let black = if pattern.is_some() { 0 } else { 16 << (bits - 8) };
        let packing = Packing::Raw { bayer, bits, black };
        let picture = Picture { columns, rows, exposure, pattern, look: Look::default(), packing };
        let samples = picture.render(moment.world, moment.seconds);

        let number = (moment.frames % 255 + 1) as u16;
        self.registers.set(FRAME_COUNT, (number - 1).into());
        let lines: Vec<Vec<u8>> = samples.chunks(width).map(|line| csi2::pack_raw(line, bits.into())).collect();
        let mut packets = csi2::frame(if bits == 8 { csi2::RAW8 } else { csi2::RAW10 }, number, &lines);
        packets.splice(1..1, vec![self.embedded_line(line_bytes); EMBEDDED_LINES]);
        packets.iter_mut().for_each(|packet| packet.channel = self.registers.get(CHANNEL) as u8);
        let frame_ticks = length.max(exposed as usize + SPARE_LINES) as f64 * unit_seconds * link.bit_rate;
        let course = Course::Serial(Serial::new(link, &packets, line_ticks as u64, frame_ticks.round() as u64));
        Ok(Shot { samples, width, packing, coded_as: None, compressed: None, course })
    }
}

impl Imx219 {
    /// The rate after the PLL's own divider.
    fn pll_hertz(&self, pll: &Pll, xclk_hertz: f64) -> Result<f64, Problem> {
        let Pll { name, pre_divider, multiplier, divider } = *pll;
        let [pre_divider, multiplier, divider] =
            [pre_divider, multiplier, divider].map(|field| self.registers.get(field));
        let dividers_exist = (1..=3).contains(&pre_divider) && (1..=2).contains(&divider);
        require!(dividers_exist, Clock, "the {name} PLL cannot divide by {pre_divider} before and {divider} after");
        let input = xclk_hertz / 1e6 / pre_divider as f64;
        let output = input * multiplier as f64;
        for (end, megahertz, range) in [("input", input, PLL_INPUT_MEGAHERTZ), ("output", output, PLL_OUTPUT_MEGAHERTZ)]
        {
            require!(range.contains(&megahertz), Clock, "the {name} PLL's {end} is {megahertz} MHz, outside {range:?}");
        }
        Ok(output * 1e6 / divider as f64)
    }

    fn link(&self, moment: &Moment) -> Result<dphy::Link, Problem> {
        let lanes = self.registers.get(LANE_MODE) + 1;
        require!(lanes == usize::from(DATA_LANES), Setting, "{lanes} lanes are set; the module has two");
        require!(!self.registers.is_set(MANUAL_DPHY), Setting, "D-PHY timing is manual; write 0 to 0x0128");
        let (declared, actual) = (f64::from(self.registers.ratio(CLOCK_RATE, 256)), moment.xclk_hertz / 1e6);
        require!((declared / actual - 1.0).abs() < 0.02, Clock, "0x012a declares {declared} MHz, but XCLK is {actual}");
        let mut link = dphy::Link::new(lanes, self.pll_hertz(&LANE_PLL, moment.xclk_hertz)?).seeded(moment.seed);
        // As in a capture from a real module.
        link.skew = [0, 2];
        Ok(link)
    }

    fn line_seconds(&self, xclk_hertz: f64) -> Result<f64, Problem> {
        let (divider, length) = (self.registers.get(PIXEL_DIVIDER), self.registers.get(LINE_LENGTH));
        require!([4, 5, 8, 10].contains(&divider), Clock, "the pixel clock cannot be divided by {divider}");
        require!(length >= SHORTEST_LINE, Setting, "the line length is {length}; the least is {SHORTEST_LINE}");
        // Known from Linux's driver.
        require!(length.is_multiple_of(8), Setting, "the line length is {length}; it must be a multiple of 8");
        let rate = 2.0 * self.pll_hertz(&PIXEL_PLL, xclk_hertz)? / divider as f64;
        require!(rate <= MOST_PIXELS_A_SECOND, Clock, "{} million pixels a second is over 280", rate / 1e6);
        Ok(length as f64 / rate)
    }

    fn bits(&self) -> Result<u8, Problem> {
        let [before, after] = DATA_FORMAT.map(|field| self.registers.get(field));
        let divider = self.registers.get(OUTPUT_PIXEL_DIVIDER);
        let agree = matches!(after, 8 | 10) && before == after && divider == after;
        require!(agree, Setting, "0x018c, 0x018d and 0x0309 are {before}, {after} and {divider}; all must be 8, or 10");
        Ok(after as u8)
    }

    /// A Raspberry Pi camera v2 has the chip turned by 180 degrees, so the array's first pixel sees the scene's last.
    fn axis(&self, direction: usize, world: &World) -> Result<Axis, Problem> {
        let get = |fields: [_; 2]| self.registers.get(fields[direction]);
        let (first, last, size) = (get(WINDOW_FIRST), get(WINDOW_LAST), get(OUTPUT_SIZE));
        require!(first < last && last < ARRAY[direction], Setting, "the window {first} to {last} leaves the array");
        let step = [1, 2, 4, 2][get(BINNING)] * get(ODD_INCREMENT).div_ceil(2).max(1);
        let room = (last - first + 1) / step;
        require!((1..=room).contains(&size), Setting, "an output of {size} does not fit the window's {room}");
        let is_reversed = get(REVERSED) == 1;
        let first = if is_reversed { last + 1 - size * step } else { first };
        let end = ARRAY[direction] - first;
        Ok(world.view(0..ARRAY[direction], end - size * step..end, size, !is_reversed))
    }

    fn starts_odd(&self, direction: usize) -> bool {
        let from = if self.registers.is_set(REVERSED[direction]) { WINDOW_LAST } else { WINDOW_FIRST };
        self.registers.get(from[direction]) % 2 == 1
    }

    fn gain(&self) -> Result<f32, Problem> {
        let code = self.registers.get(ANALOG_GAIN);
        require!(code <= HIGHEST_GAIN_CODE, Setting, "the gain code is {code}; the most is {HIGHEST_GAIN_CODE}");
        Ok(256.0 / (256 - code) as f32 * self.registers.ratio(DIGITAL_GAIN, 256))
    }

    fn pattern(&self) -> Option<Pattern> {
        Some(match self.registers.get(TEST_PATTERN) {
            0 => return None,
            1 => Pattern::Flat(TEST_COLOUR.map(|field| self.registers.ratio(field, field.largest()))),
            3 => Pattern::FadingBars,
            4 => Pattern::Noise,
            _ => Pattern::ColourBars,
        })
    }

    /// Registers from address 0, each after SMIA's tag for data. Unconfirmed: which ones the sensor sends.
    fn embedded_line(&self, bytes: usize) -> Packet {
        const OPENING: [u8; 5] = [0x0A, 0xAA, 0x00, 0xA5, 0x00];
        const DATA_TAG: u8 = 0x5A;
        let values = (0..).flat_map(|address| [DATA_TAG, self.registers.load(address)]);
        Packet::long(csi2::EMBEDDED, OPENING.into_iter().chain(values).take(bytes).collect())
    }
}
