//! PixArt PAS6329, from its datasheet and from what Beken's SDK writes.

mod facts;

pub(crate) use facts::FACTS;

use super::pixart;
use crate::chip::{Automatic, Chip, Index};
use crate::plan::Raster;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{ClockRate, Control, Plan, Range, Sensor};

pub(crate) const ADDRESS: u8 = pixart::ADDRESS;

const TEST_MODE: Register = 0x00C;
const PROCESSING: Register = 0x063;
const GAIN_STAGE: Register = 0x0BC;
const EXPOSURE_ROWS_LOW: Register = 0x0C0;
const RED_GAIN_LOW: Register = 0x0CC;
const BLUE_GAIN_LOW: Register = 0x0D0;
const TRISTATE: Register = 0x0EB;
/// Known from two vendors' drivers. Bit 2 mirrors and bit 3 flips.
const ORIENTATION: Register = 0x121;

/// The chip's code for each test pattern: none, colour bars, white, black, red, green, blue, noise, two grey scales.
const TEST_PATTERNS: [u8; 10] = [0, 6, 1, 2, 3, 4, 5, 7, 8, 9];

/// Unconfirmed: a vendor's row counts for 30 frames a second at 24 and 27 MHz imply this row.
static RASTER: Raster = pixart::raster(1311, 610);

static CHIP: Chip = Chip {
    sensor: Sensor::Pas6329,
    id: 0x6327,
    clock: ClockRate::Mhz24,
    oscillator_khz: None,
    boot_us: pixart::BOOT_US,
    fastest_i2c_hz: pixart::FASTEST_I2C_HZ,
    index: Index::Banked { selector: pixart::BANK_SELECTOR, shared: (pixart::BANK_SELECTOR, pixart::BANK_SELECTOR) },
    takes_bursts: true,
    stop_before_read: true,
    witness: pixart::WITNESS,
    guards: &[pixart::RESET_GUARD],
    modes: pixart::MODES,
    trials: &[],
    controls: pixart::CONTROLS.with(&[Control::Contrast, Control::TestPattern, Control::YuvOrder]),
    ranges: &[
        pixart::FLICKER_IS_NEVER_OFF,
        // The chip streams this order from reset, so its colours stay right until a reset of its own is noticed.
        (Control::YuvOrder, Range::new(0, 3, crate::YuvOrder::Uyvy as i32)),
        (Control::TestPattern, Range::new(0, TEST_PATTERNS.len() as i32 - 1, 0)),
    ],
    raw: None,
    // Unconfirmed: the datasheet's ID is not the part number, so either will do.
    identify: |registers| match pixart::read_id(registers) {
        0x6329 => CHIP.id,
        id => id,
    },
    plan: |plan, settings, limits| plan.fit(&RASTER, settings, limits),
    soft_reset: |_| {},
    tune: pixart::tune,
    apply,
    commit: pixart::commit,
    start,
    stop: |registers| registers.write(TRISTATE, 1),
    expose: None,
    read_automatic: Some(read_automatic),
};

fn apply(registers: &mut Registers, plan: &Plan, settings: &Settings, control: Control) {
    if control == Control::TestPattern {
        let code = TEST_PATTERNS.get(settings.get(control) as usize).unwrap_or(&0);
        registers.write(TEST_MODE, (*code).into());
    }
    pixart::apply(registers, plan, settings, control);
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const ENABLE_AND_UPDATE: u8 = 0x30;
    registers.write(ORIENTATION, settings.orientation() << 2);
    pixart::write_mode(registers, plan);
    registers.write_each(&[(PROCESSING, ENABLE_AND_UPDATE), (TRISTATE, 0)]);
}

/// The units are undocumented, and no control shows these. They only tell whether anything moves.
fn read_automatic(registers: &mut Registers, _: &Plan) -> Automatic {
    Automatic {
        exposure: registers.read_word(EXPOSURE_ROWS_LOW),
        gain: registers.read_word(GAIN_STAGE),
        red_gain: registers.read(RED_GAIN_LOW),
        blue_gain: registers.read(BLUE_GAIN_LOW),
        ..Automatic::default()
    }
}
