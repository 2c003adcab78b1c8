//! What PixArt's PAS6329 and PAS6337 have in common: the banks, the update flags and the image processor.

mod map;

use camgate_abi::names::YuvOrder;
use map::*;

use super::registers::{Field, Registers, banked};
use super::resets::Values;
use super::{Effect, Facts, Moment, Standby, times};
use crate::sensor::i2c::Timing;
use crate::sensor::picture::{Automatic, Axis, Exposure, Look, Packing, Pattern, RgbLayout, Swing, Tone};

pub static FACTS: Facts = Facts {
    i2c: Timing {
        period: 2500,
        low: 4700,
        high: 750,
        start_hold: 4000,
        start_setup: 4700,
        data_setup: 250,
        stop_setup: 4000,
        bus_free: 4700,
    },
    index_bytes: 1,
    xclk_megahertz: 6.0..=52.0,
    reset_periods: None,
    // Unconfirmed: the datasheets give no power-up sequence.
    start_periods: 1024,
    standby: Standby::Silent,
    boots_again: false,
    finishes_frame: false,
    ..Facts::PLAIN
};

pub const ADDRESS: u8 = 0x40;
pub const SIZE: [usize; 2] = [640, 480];
/// Unconfirmed: rows that every frame has besides its picture.
const SPARE_ROWS: usize = 8;
/// Unconfirmed: daylight's gains lie within both sensors' bounds at reset.
const SENSITIVITY: [f32; 3] = [1.0 / 1.125, 1.0, 1.0 / 1.25];
/// Unconfirmed: the exposure until the automatic control has run, and the most gain that it uses.
const FIRST_EXPOSURE: (f64, f64) = (0.005, 1.0);
const MOST_GAIN: f64 = 16.0;
const PIXELATED_BLOCK: usize = 8;

pub struct Core {
    /// As they read back.
    pub written: Registers,
    /// As they act: those with an update flag lag behind.
    pub active: Registers,
    /// Seconds and gain.
    exposure: (f64, f64),
    balance: [f32; 3],
}

impl Core {
    pub fn new(values: Values) -> Self {
        let written = Registers::new(0x400, values);
        Self { active: written.clone(), written, exposure: FIRST_EXPOSURE, balance: SENSITIVITY.map(f32::recip) }
    }

    pub fn bank(&self) -> u8 {
        self.written.get(BANK) as u8
    }

    pub fn peek(&self, bank: u8, address: u16) -> u8 {
        self.written.load(banked(if address == BANK.address { 0 } else { bank }, address))
    }

    pub fn write(&mut self, address: u16, value: u8) -> Effect {
        let address = banked(if address == BANK.address { 0 } else { self.bank() }, address);
        let is_in = |ranges: &[std::ops::RangeInclusive<u16>]| ranges.iter().any(|range| range.contains(&address));
        if let Some((flag, ranges)) = BUFFERED.iter().find(|(flag, _)| flag.address == address) {
            for address in ranges.iter().cloned().flatten().filter(|_| flag.of(value) == 1) {
                self.active.store(address, self.written.load(address));
            }
        } else if !is_in(&READ_ONLY) {
            self.written.store(address, value);
            if !BUFFERED.iter().any(|(_, ranges)| is_in(ranges)) {
                self.active.store(address, value);
            }
        }
        match address == RESETS.address {
            true if REGISTERS_RESET.of(value) == 0 => Effect::Reset,
            true if RESETS.of(value) != RESETS.largest() => Effect::Restart,
            _ => Effect::Stored,
        }
    }

    /// The columns, or for 1 the rows, before any window.
    pub fn axis(&self, direction: usize, also_reversed: bool) -> Axis {
        Axis::whole(SIZE[direction], self.active.is_set([MIRROR, FLIP][direction]) || also_reversed)
    }

    /// What the window and then decimation leave, and the decimation. Unconfirmed: that order, and that n keeps 1 in n.
    pub fn windowed(&self, direction: usize, axis: Axis) -> (Axis, usize) {
        let get = |fields: [Field; 2]| self.active.get(fields[direction]);
        let step = get(DECIMATION).max(1);
        (axis.crop(get(WINDOW_OFFSET) as isize, get(WINDOW_SIZE)).scaled(1, step), step)
    }

    /// Rows in a frame whose picture takes so many.
    pub fn frame_rows(&self, picture_rows: usize) -> usize {
        let is_manual = !self.active.is_set(AUTO_EXPOSURE) && self.active.is_set(FRAME_ROWS);
        self.active.get(if is_manual { FRAME_ROWS } else { FEWEST_ROWS }).max(picture_rows + SPARE_ROWS)
    }

    /// Runs the automatic controls. One that is off keeps its last result.
    pub fn expose(&mut self, moment: &Moment, row_seconds: f64, frame_rows: usize) -> Exposure {
        let registers = &self.active;
        if registers.is_set(AUTO_EXPOSURE) {
            // The sensor knows its clock only from the register.
            let believed_row = row_seconds * moment.xclk_hertz / (2048 * registers.get(CLOCK_RATE).max(1)) as f64;
            let flashes = if registers.is_set(MAINS_60) { 120.0 } else { 100.0 };
            let automatic = Automatic {
                target: registers.relative(TARGET).into(),
                row_seconds,
                fewest_rows: 1.0,
                most_rows: frame_rows as f64,
                flicker_rows: Some(1.0 / (flashes * believed_row)),
                most_gain: MOST_GAIN,
            };
            let (rows, gain) = automatic.settle(moment.world);
            self.exposure = (rows * row_seconds, gain);
        }
        if registers.is_set(AUTO_BALANCE) {
            let ideal = moment.world.ideal_balance(SENSITIVITY);
            for (index, colour) in [0, 2].into_iter().enumerate() {
                let [least, most] = BALANCE_BOUNDS[index].map(|bound| registers.ratio(bound, 64));
                self.balance[colour] = (ideal[colour] * registers.relative(BALANCE_RATIOS[index])).min(most).max(least);
            }
        }
        let gains = times(SENSITIVITY, self.balance.map(|gain| gain * self.exposure.1 as f32));
        Exposure { seconds: self.exposure.0.min(frame_rows as f64 * row_seconds), gains, crosstalk: None, row_seconds }
    }

    /// `narrow` has the layouts of RGB555 and RGB444.
    pub fn packing(&self, narrow: [RgbLayout; 2], swing: Swing) -> Packing {
        let swapped = self.active.is_set(BYTE_SWAP);
        let layout = match (self.active.get(FORMAT), swapped, self.active.is_set(CHROMA_SWAP)) {
            (0, false, false) => return Packing::Yuv(YuvOrder::Yuyv, swing),
            (0, true, false) => return Packing::Yuv(YuvOrder::Uyvy, swing),
            (0, false, true) => return Packing::Yuv(YuvOrder::Yvyu, swing),
            (0, true, true) => return Packing::Yuv(YuvOrder::Vyuy, swing),
            (1, ..) => RgbLayout::RGB565,
            (format, ..) => narrow[format - 2],
        };
        Packing::Rgb { layout, low_first: swapped }
    }

    pub fn pattern(&self) -> Option<Pattern> {
        Some(match self.active.get(TEST_MODE) {
            0 => return None,
            1 => Pattern::Flat([1.0; 3]),
            2 => Pattern::Flat([0.0; 3]),
            3 => Pattern::Flat([1.0, 0.0, 0.0]),
            4 => Pattern::Flat([0.0, 1.0, 0.0]),
            5 => Pattern::Flat([0.0, 0.0, 1.0]),
            7 => Pattern::Noise,
            8 => Pattern::GreyColumns,
            9 => Pattern::GreyRows,
            _ => Pattern::ColourBars,
        })
    }

    /// The settings for normal light. Those for low light are never used.
    pub fn look(&self, edges_on: Field) -> Look {
        let registers = &self.active;
        let doubling = if registers.is_set(DOUBLE_SATURATION) { 2.0 } else { 1.0 };
        let mut look = Look {
            tone: if registers.is_set(GAMMA_ON) { registers.knees(GAMMA) } else { Tone::Linear },
            sharpness: if registers.is_set(edges_on) { registers.relative(EDGE_RATIO) } else { 0.0 },
            brightness: registers.signed(BRIGHTNESS),
            saturation: [doubling * registers.relative(SATURATION); 2],
            ..Look::default()
        };
        match registers.is_set(EFFECT_ON).then(|| registers.get(EFFECT)) {
            Some(0) => look.tint = Some([0.0; 2]),
            Some(1) => look.negative = true,
            Some(2) => (look.negative, look.tint) = (true, Some([0.0; 2])),
            Some(3) => look.tint = Some(EFFECT_CHROMA.map(|field| registers.get(field) as f32 - 128.0)),
            Some(6) => look.solarised = true,
            Some(10) => look.block = PIXELATED_BLOCK,
            _ => {}
        }
        look
    }

    /// The same with the contrast registers, which only the PAS6329 documents.
    pub fn with_contrast(&self, look: Look) -> Look {
        let contrast = if self.active.is_set(CONTRAST_ON) { self.active.relative(CONTRAST) } else { 1.0 };
        Look { contrast, pivot: self.active.get(CONTRAST_PIVOT) as f32, ..look }
    }
}
