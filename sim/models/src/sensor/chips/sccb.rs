//! What OmniVision's two SCCB sensors, the OV7670 and the OV2640, have in common.

use super::registers::{Field, Registers};
use super::{Shot, Tone};
use crate::link::parallel::{Bus, Gating};
use crate::sensor::picture::{Automatic, World};

/// A crystal's tolerance, and more.
pub const CLOCK_TOLERANCE: f64 = 1.01;
/// The white-balance gain of 1.
pub const UNIT_BALANCE: usize = 0x40;
/// Green changes places with red and blue, as when a Bayer mosaic is read one row out, and grey turns purple.
pub const FALSE_COLOURS: [[f32; 3]; 3] = [[0.0, 1.0, 0.0], [0.2, 0.0, 0.2], [0.0, 1.0, 0.0]];
/// The gain of the code 0xFF.
const MOST_GAIN: f64 = 31.0;
/// The low nibble of a gain's code counts in these.
const GAIN_STEPS: f64 = 16.0;
/// The mains is taken for 50 Hz below this.
const BETWEEN_MAINS: f64 = 55.0;
/// The average is taken from one pair of lines in so many.
const METERED_PAIRS: usize = 4;

/// A number that is spread over several fields, the highest first.
pub type Split = &'static [Field];

impl Registers {
    pub fn join(&self, parts: Split) -> usize {
        parts.iter().fold(0, |value, &part| value * (part.largest() + 1) + self.get(part))
    }

    pub fn split(&mut self, parts: Split, mut value: usize) {
        for &part in parts.iter().rev() {
            self.set(part, (value & part.largest()) as f64);
            value /= part.largest() + 1;
        }
    }

    /// The gamma table at this address, against the one that gives sRGB.
    pub fn knees_against(&self, first: u16, usual: &[u8]) -> Tone {
        let present = (first..).take(usual.len()).map(|address| self.load(address)).collect();
        Tone::Knees { reset: usual.to_vec(), present }
    }
}

/// The registers of exposure and gain.
pub struct ExposureMap {
    pub rows: Split,
    /// The low nibble adds sixteenths, and each higher bit doubles.
    pub gain: Split,
    pub auto_exposure: Field,
    pub auto_gain: Field,
    /// The most automatic gain is 2 shifted left by this.
    pub ceiling: Field,
    pub banding: Field,
    pub fifty_hertz: Field,
    pub detects_mains: Field,
    pub fifty_hertz_step: Split,
    pub sixty_hertz_step: Split,
}

/// What the rest of a chip's settings mean for its exposure.
pub struct Metering {
    /// The level aimed at, over that of the vendor's usual table.
    pub target: f64,
    pub row_seconds: f64,
    pub most_rows: usize,
    /// Strong light may shorten the exposure to less than one band step.
    pub may_leave_bands: bool,
}

impl ExposureMap {
    /// The rows of exposure and the gain. An automatic gain is left in its register, to the nearest code.
    pub fn settle(&self, registers: &mut Registers, metering: &Metering, world: &World) -> (f64, f64) {
        let most_rows = metering.most_rows as f64;
        let (rows, gain) = ((registers.join(self.rows) as f64).min(most_rows), gain_of(registers.join(self.gain)));
        let has_auto_gain = registers.is_set(self.auto_gain);
        let step = self.band_step(registers, world);
        let mut automatic = Automatic {
            target: metering.target,
            row_seconds: metering.row_seconds * if has_auto_gain { 1.0 } else { gain },
            fewest_rows: step.filter(|_| !metering.may_leave_bands).unwrap_or(1.0).clamp(1.0, most_rows),
            most_rows,
            flicker_rows: step,
            most_gain: f64::from(2 << registers.get(self.ceiling)).min(MOST_GAIN),
        };
        let has_auto_exposure = registers.is_set(self.auto_exposure);
        if !has_auto_exposure {
            (automatic.fewest_rows, automatic.most_rows) = (rows.max(1.0), rows);
        }
        let (auto_rows, auto_gain) = automatic.settle(world);
        if has_auto_gain {
            registers.split(self.gain, code_of(auto_gain));
        }
        (if has_auto_exposure { auto_rows } else { rows }, if has_auto_gain { auto_gain } else { gain })
    }

    fn band_step(&self, registers: &Registers, world: &World) -> Option<f64> {
        let detected = world.mains_hertz.filter(|_| registers.is_set(self.detects_mains));
        let is_fifty = detected.map_or(registers.is_set(self.fifty_hertz), |hertz| hertz < BETWEEN_MAINS);
        let step = registers.join(if is_fifty { self.fifty_hertz_step } else { self.sixty_hertz_step });
        registers.is_set(self.banding).then_some(step as f64)
    }
}

fn gain_of(code: usize) -> f64 {
    (1.0 + (code & 0xF) as f64 / GAIN_STEPS) * f64::from(1 << (code >> 4).count_ones())
}

fn code_of(gain: f64) -> usize {
    let codes = [0x00, 0x10, 0x30, 0x70, 0xF0].into_iter().flat_map(|doublings| doublings..doublings + 0x10);
    let miss = |code: usize| (gain_of(code) - gain).abs();
    codes.min_by(|&one, &other| miss(one).total_cmp(&miss(other))).unwrap_or(0)
}

/// The switches of the parallel port.
pub struct SyncMap {
    pub invert_vsync: Field,
    pub invert_href: Field,
    pub invert_pclk: Field,
    pub gate_pclk: Field,
}

impl SyncMap {
    /// The bus, where `vsync_high` is VSYNC's level in a frame unless it is inverted.
    pub fn bus(&self, registers: &Registers, vsync_high: bool, xclk_over_pclk: f64) -> Bus {
        // Ticks that are XCLK's own edges save a simulator events.
        let clocks = if xclk_over_pclk.fract() == 0.0 { xclk_over_pclk as u32 } else { 1 };
        Bus {
            sample_on_rising: !registers.is_set(self.invert_pclk),
            hsync_high: !registers.is_set(self.invert_href),
            vsync_high: vsync_high != registers.is_set(self.invert_vsync),
            gating: if registers.is_set(self.gate_pclk) { Gating::Lines } else { Gating::Free },
            ..Bus::with_period(2 * clocks)
        }
    }
}

/// PCLK's periods in a row, and its rate, when it divides a clock. Every row has a whole number of them, so PCLK is a
/// little slow if the divider does not go into the row.
pub fn divide(hertz: f64, row_clocks: usize, divider: usize) -> (usize, f64) {
    let clocks = row_clocks / divider;
    (clocks, hertz * clocks as f64 / row_clocks as f64)
}

/// A frame's mean luminance.
pub fn average(shot: &Shot) -> f64 {
    let pairs = shot.samples.chunks(2 * shot.width * shot.packing.samples_per_pixel()).step_by(METERED_PAIRS);
    let pixels: Vec<[u8; 3]> = pairs.flat_map(|pair| shot.packing.unpack(pair, shot.width)).collect();
    let luma =
        |pixel: &[u8; 3]| 0.299 * f64::from(pixel[0]) + 0.587 * f64::from(pixel[1]) + 0.114 * f64::from(pixel[2]);
    pixels.iter().map(luma).sum::<f64>() / pixels.len() as f64
}
