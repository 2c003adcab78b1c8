//! What PixArt's PAS6329 and PAS6337 share: nearly all of banks 0 and 2.
//!
//! Bank 1, the sensor core, is undocumented. It holds the exposure and the gains, so these chips can only run their
//! automatic controls or freeze them.

use crate::chip::{Guard, Harm};
use crate::plan::Raster;
use crate::registers::{Register, Registers};
use crate::settings::{EFFECT_NEGATIVE, EFFECT_SEPIA, FLICKER_60_HZ, Settings, WINDOW};
use crate::tone::write_gamma;
use crate::{Control, ControlSet, Mode, Plan, Range, Source};

pub(super) const ADDRESS: u8 = 0x40;
/// Unconfirmed: the datasheets give no time.
pub(super) const BOOT_US: u32 = 3_200;
pub(super) const BANK_SELECTOR: u8 = 0xEF;
pub(super) const BANK_BITS: u8 = 0b111;
/// The datasheets start most registers' names with this.
pub(super) const NAME_PREFIX: &str = "r_";
/// SCL must stay low for 4.7 us, which only standard mode gives.
pub(super) const FASTEST_I2C_HZ: u32 = 100_000;

const PART_ID: Register = 0x000;
const FEWEST_ROWS_LOW: Register = 0x013;
const GAMMA: Register = 0x02A;
const AUTO_EXPOSURE: Register = 0x066;
const CLOCK_RATE_LOW: Register = 0x067;
const CLOCK_RATE_HIGH: Register = 0x068;
const LAST_EXPOSURE_STAGE: Register = 0x06C;
const AUTO_WHITE_BALANCE: Register = 0x072;
const EFFECT_PARAMETERS: Register = 0x08F;
/// The effect, then its enable.
const EFFECT: Register = 0x093;
const LENS_SHADING: Register = 0x097;
pub(super) const BANK_0_UPDATE: Register = 0x0ED;
const BLOCK_RESETS: Register = 0x0EE;
/// Unconfirmed: these two are known from a vendor's PAS6329 table alone.
const ROWS_LOW: Register = 0x104;
pub(super) const BANK_1_UPDATE: Register = 0x111;
pub(super) const BANK_2_UPDATE: Register = 0x200;
/// Each of these three is a pair: for low light, then for normal light.
const EDGE_RATIOS: Register = 0x257;
const SATURATIONS: Register = 0x25F;
const BRIGHTNESSES: Register = 0x269;
const SATURATION_MODE: Register = 0x25D;
const CONTRAST: Register = 0x265;
/// Width, height, left and top.
const OUTPUT_WINDOW: Register = 0x29B;
/// The byte order, the format and the syncs.
const OUTPUT: Register = 0x2BF;

const GAMMA_AT_RESET: [u8; 15] = [13, 25, 47, 83, 98, 111, 124, 135, 154, 170, 184, 197, 216, 232, 245];
const BLOCKS_RUNNING: u8 = 0x3F;

/// At reset the chip expects 26 MHz.
pub(super) const WITNESS: (Register, u8) = (CLOCK_RATE_HIGH, 0x31);
pub(super) const RESET_GUARD: Guard =
    Guard { register: BLOCK_RESETS, mask: BLOCKS_RUNNING, safe: BLOCKS_RUNNING, harm: Harm::SoftReset };
pub(super) const MODES: &[Mode] = &[
    Mode::new(Source::Yuv, 640, 480),
    Mode::new(Source::Rgb565, 640, 480),
    Mode::new(Source::Rgb555, 640, 480),
    Mode::new(Source::Rgb444, 640, 480),
];
pub(super) const CONTROLS: ControlSet = {
    use Control::*;
    WINDOW
        .with(&[FrameRate, Mirror, Flip, AutoExposure, AutoWhiteBalance, Flicker, Standby])
        .with(&[Brightness, Saturation, Sharpness, Gamma, Effect])
};
pub(super) const FLICKER_IS_NEVER_OFF: (Control, Range) = (Control::Flicker, Range::new(1, 2, 1));

/// With no reset pin, the chip may still be in the bank where an earlier run left it.
pub(super) fn read_id(registers: &mut Registers) -> u16 {
    let id = registers.read_word(PART_ID);
    if id >> 8 != 0x63 && matches!(registers.read(BANK_SELECTOR.into()), 1..=3) {
        registers.select(0);
        return registers.read_word(PART_ID) as u16;
    }
    id as u16
}

/// No clock divider or row length is documented, so only the rows in a frame can change.
pub(super) const fn raster(row_clocks: u32, rows_at_30_fps: u32) -> Raster {
    Raster {
        dividers: &[1],
        shortest_row: row_clocks,
        longest_row: row_clocks,
        fewest_rows: rows_at_30_fps,
        most_rows: 0x7FF,
        rows_per_line: 1,
    }
}

pub(super) fn tune(registers: &mut Registers, _: &Plan) {
    // Unconfirmed: a vendor's driver stops here to keep 30 frames a second, where the reset value would allow far longer frames.
    const STAGE_WITHIN_A_FRAME: u8 = 0x0D;
    registers.write_each(&[
        (BLOCK_RESETS, BLOCKS_RUNNING),
        (LAST_EXPOSURE_STAGE, STAGE_WITHIN_A_FRAME),
        (LENS_SHADING, 0),
    ]);
}

pub(super) fn apply(registers: &mut Registers, _: &Plan, settings: &Settings, control: Control) {
    const EXPOSURE_ENABLE: u32 = 1 << 4;
    const MAINS_AT_60_HZ: u32 = 1 << 0;
    const FAST: u32 = 1 << 0;
    const DOUBLED: u32 = 1 << 1;
    /// Unconfirmed: that the reset value leaves colours as they are.
    const NEUTRAL_SATURATION: i32 = 0x16;
    const FIVE_BITS: u32 = 0x1F;
    /// Cb and Cr, as in a vendor's driver for the PAS6327.
    const SEPIA: u32 = 0x6898;
    let value = settings.get(control);
    match control {
        Control::AutoExposure => registers.write_bits(AUTO_EXPOSURE, EXPOSURE_ENABLE, value * EXPOSURE_ENABLE),
        Control::Flicker => registers.write_bits(AUTO_EXPOSURE, MAINS_AT_60_HZ, (value == FLICKER_60_HZ).into()),
        Control::AutoWhiteBalance => registers.write(AUTO_WHITE_BALANCE, value),
        Control::Brightness => registers.write_run(BRIGHTNESSES, &[settings.share_of(control, 127) as u8; 2]),
        Control::Contrast => registers.write(CONTRAST, settings.share_of(control, 0x40)),
        Control::Sharpness => registers.write_run(EDGE_RATIOS, &[settings.share_of(control, 20) as u8; 2]),
        Control::Saturation => {
            let level = settings.share_of(control, NEUTRAL_SATURATION);
            let doubling = u32::from(level > FIVE_BITS);
            registers.write(SATURATION_MODE, FAST | (doubling * DOUBLED));
            registers.write_run(SATURATIONS, &[(level >> doubling) as u8; 2]);
        }
        Control::Gamma => write_gamma(registers, GAMMA, &GAMMA_AT_RESET, value),
        Control::Effect => {
            let (effect, parameters) = match value {
                EFFECT_NEGATIVE => (1, 0),
                EFFECT_SEPIA => (3, SEPIA),
                _ => (0, 0),
            };
            registers.write_wide(EFFECT_PARAMETERS, 2, parameters);
            registers.write_run(EFFECT, &[effect, (value != 0).into()]);
        }
        _ => {}
    }
}

pub(super) fn commit(registers: &mut Registers) {
    registers.write_each(&[(BANK_2_UPDATE, 1), (BANK_0_UPDATE, 1)]);
}

/// The code for the plan's source in the format field.
fn format_code(plan: &Plan) -> u8 {
    match plan.source {
        Source::Rgb565 => 1,
        Source::Rgb555 => 2,
        Source::Rgb444 => 3,
        _ => 0,
    }
}

/// Writes the timing, window and format, and has every bank take over what was written to it.
pub(super) fn write_mode(registers: &mut Registers, plan: &Plan) {
    const SWAP_CHROMA: u8 = 1 << 1;
    const SWAP_BYTES: u8 = 1 << 2;
    /// Unconfirmed: that this means high while valid.
    const SYNCS_HIGH: u8 = 0x03;
    /// The reset value of the field that shares a register with the row count.
    const SHORTEST_EXPOSURE: u8 = 0x20;

    let order = if plan.source == Source::Yuv { plan.yuv_order.code() } else { plan.low_byte_first.into() };
    let swaps = (order & 1) * SWAP_BYTES + (order >> 1) * SWAP_CHROMA;
    let clock_rate = plan.clock_khz * 1000 / 2048;
    let [rows_low, rows_high] = (plan.rows as u16).to_le_bytes();

    registers.write_words(OUTPUT_WINDOW, &[plan.width(), plan.height(), plan.left, plan.top]);
    registers.write_run(OUTPUT, &[swaps, format_code(plan) << 4, SYNCS_HIGH]);
    registers.write(BANK_2_UPDATE, 1);
    registers.write_run(ROWS_LOW, &[rows_low, rows_high]);
    registers.write(BANK_1_UPDATE, 1);
    registers.write_run(FEWEST_ROWS_LOW, &[rows_low, SHORTEST_EXPOSURE | rows_high]);
    registers.write(CLOCK_RATE_LOW, clock_rate);
    registers.write(CLOCK_RATE_HIGH, clock_rate >> 8);
    registers.write(BANK_0_UPDATE, 1);
}
