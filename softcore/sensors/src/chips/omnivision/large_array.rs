//! The 5-megapixel array of the OV5640 and OV5647, with its PLL, geometry and exposure registers.

use super::to_sixteenths;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{Control, Error, Exposure, Limits, Mode, Plan, Size, Source};

pub(crate) const CHIP_ID: Register = 0x300A;
/// From the end of a reset or of power-down to the first transfer.
pub(crate) const BOOT_US: u32 = 20_000;
/// The same from a module's enable pin, which also starts its regulators.
pub(crate) const MODULE_BOOT_US: u32 = 27_000;
pub(crate) const MANUAL_EXPOSURE_AND_GAIN: (Register, u8) = (0x3503, 0x03);
/// The chip's code for each test pattern: none, colour bars, noise, squares.
pub(crate) const TEST_PATTERNS: [u8; 4] = [0x00, 0x80, 0x81, 0x82];
pub(crate) const LONGEST_ROW: u32 = 0x1FF8;
pub(crate) const BLACK_LEVEL: u16 = 16;

/// The bits in a sample; the system divider; the multiplier; the root divider and the pre-divider.
const PLL: Register = 0x3034;
/// In sixteenths of a row.
const EXPOSURE: Register = 0x3500;
const GAIN: Register = 0x350A;
/// First column and row, last column and row, the output's size, a row's length, a frame's rows, and two margins.
const GEOMETRY: Register = 0x3800;
/// The odd and even steps between columns, and between rows.
const INCREMENTS: Register = 0x3814;
const LANE_TIMING: Register = 0x4837;
const TEST_PATTERN: Register = 0x503D;

/// The part of the array that holds picture.
const PICTURE: Size = Size { width: 2592, height: 1944 };
const SLOWEST_VCO_KHZ: u32 = 500_000;
/// D-PHY has no slower rate.
const SLOWEST_LANE_MBPS: u32 = 80;
static SYSTEM_DIVIDERS: [u8; 15] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// How one size of picture is read from the array. Each pair is across, then down.
pub(crate) struct Readout {
    pub size: Size,
    /// Array pixels for each pixel sent, by binning, skipping and scaling together.
    pub step: u32,
    pub increments: u8,
    pub first: [u32; 2],
    /// Array pixels that are read beside those of the picture.
    pub border: [u32; 2],
    /// What the processing drops from the start, in its own pixels.
    pub margins: [u32; 2],
    pub shortest_row: u32,
}

impl Readout {
    pub const fn mode(&self, source: Source) -> Mode {
        Mode::new(source, self.size.width, self.size.height).within(PICTURE, self.step)
    }

    /// JPEG of the whole readout, which the scaler shrinks to this size.
    pub const fn jpeg(&self, width: u16, height: u16) -> Mode {
        Mode { size: Size { width, height }, ..self.mode(Source::Jpeg) }
    }

    /// The part of the readout's size that is read.
    pub fn part(&self, plan: &Plan) -> [u32; 2] {
        let Size { width, height } = if plan.is_jpeg() { self.size } else { plan.size };
        [width.into(), height.into()]
    }

    /// Each step of a window's corner must keep the colours' phase and the scaler's.
    pub fn check_window(plan: &Plan) -> Result<(), Error> {
        if plan.width().is_multiple_of(4) && (plan.left | plan.top) & 1 == 0 { Ok(()) } else { Err(Error::BadSize) }
    }

    /// Writes the window, the size and the frame's timing.
    pub fn write(&self, registers: &mut Registers, plan: &Plan, settings: &Settings) {
        let (corner, size) = (plan.corner(reversals(settings)), [plan.width(), plan.height()]);
        let first = [0, 1].map(|axis| self.first[axis] + corner[axis] * self.step);
        let last = [0, 1].map(|axis| first[axis] + self.part(plan)[axis] * self.step + self.border[axis] - 1);
        let words = [first, last, size, [plan.row_length, plan.rows], self.margins];
        registers.write_words(GEOMETRY, words.as_flattened());
        registers.write_run(INCREMENTS, &[self.increments; 2]);
    }
}

/// Whether columns, and rows, are read backwards. The array is lit from its back, so upright needs the mirror.
pub(crate) fn reversals(settings: &Settings) -> [bool; 2] {
    [!settings.is_on(Control::Mirror), settings.is_on(Control::Flip)]
}

pub(crate) fn has_slow_input(plan: &Plan) -> bool {
    plan.input_khz < 18_000
}

/// The pre-divider in halves, which keeps the PLL's input near 8 MHz, and its code.
fn pre_divider(plan: &Plan, has_halves: bool) -> (u32, u8) {
    if has_halves && has_slow_input(plan) { (3, 5) } else { (6, 3) }
}

/// Chooses the multiplier that comes nearest to a rate from below, and returns the oscillator's rate with it.
pub(crate) fn tune_pll(plan: &mut Plan, wanted_khz: u32, has_halves: bool) -> u32 {
    const HIGHEST_ODD: u32 = 127;
    let (halves, doubled_input) = (pre_divider(plan, has_halves).0, 2 * plan.input_khz.max(1));
    let least = (SLOWEST_VCO_KHZ * halves).div_ceil(doubled_input);
    let multiplier = (wanted_khz * halves / doubled_input).max(least);
    plan.multiplier = if multiplier > HIGHEST_ODD { multiplier.next_multiple_of(2) } else { multiplier };
    doubled_input * plan.multiplier / halves
}

/// The system dividers from this one on.
pub(crate) fn dividers_from(first: u32) -> &'static [u8] {
    SYSTEM_DIVIDERS.get(first as usize - 1..).unwrap_or_default()
}

/// The system dividers from 2 on that give a lane rate which the board takes.
pub(crate) fn lane_dividers(vco_khz: u32, limits: &Limits) -> Result<&'static [u8], Error> {
    let first = vco_khz.div_ceil(u32::from(limits.fastest_lane_mbps).max(1) * 1000).max(2);
    let last = vco_khz / (u32::from(limits.slowest_lane_mbps).max(SLOWEST_LANE_MBPS) * 1000);
    SYSTEM_DIVIDERS.get(first as usize - 1..last as usize).filter(|usable| !usable.is_empty()).ok_or(Error::Unsupported)
}

/// `bits` is the PLL's word length, and `root` the bit that halves the pixel clock.
pub(crate) fn write_pll(registers: &mut Registers, plan: &Plan, bits: u8, root: u8, has_halves: bool) {
    const CHARGE_PUMP: u8 = 0x10;
    const LANES_UNDIVIDED: u8 = 0x01;
    let system = (plan.divider as u8) << 4 | LANES_UNDIVIDED;
    registers
        .write_run(PLL, &[CHARGE_PUMP | bits, system, plan.multiplier as u8, root | pre_divider(plan, has_halves).1]);
}

/// The D-PHY's intervals are counted from a word's time on the lanes, in half nanoseconds.
pub(crate) fn write_lane_timing(registers: &mut Registers, bits: u8, lanes: u8, lane_mbps: u16) {
    let rate = (u32::from(lanes) * u32::from(lane_mbps)).max(1);
    registers.write(LANE_TIMING, ((2000 * u32::from(bits) + rate / 2) / rate).min(0xFF));
}

pub(crate) fn write_pattern(registers: &mut Registers, pattern: u32) {
    registers.write_each(&[(TEST_PATTERN, TEST_PATTERNS.get(pattern as usize).copied().unwrap_or(0))]);
}

pub(crate) fn expose(registers: &mut Registers, plan: &Plan, wanted: Exposure) -> Exposure {
    const FEWEST_ROWS: u32 = 4;
    let (rows, gain) = (plan.rows_in(wanted.time_us).max(FEWEST_ROWS), to_sixteenths(wanted.gain));
    registers.write_wide(EXPOSURE, 3, rows << 4);
    registers.write_wide(GAIN, 2, gain);
    Exposure { time_us: plan.time_of(rows), gain: gain * 1000 / 16 }
}

pub(crate) fn read_exposure(registers: &mut Registers, plan: &Plan) -> Exposure {
    let sixteenths = registers.read_word(EXPOSURE) << 8 | registers.read(EXPOSURE + 2);
    Exposure { time_us: plan.time_of(sixteenths >> 4), gain: registers.read_word(GAIN) * 1000 / 16 }
}
