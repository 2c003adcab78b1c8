//! What the tools know of the IMX219, on a Raspberry Pi camera v2.

use camgate_abi::names::Format;

use super::{CHIP, LANES};
use crate::Source;
use crate::facts::Signal::*;
use crate::facts::{Facts, GROUND, Input, Shot};

/// The least that the datasheet allows.
const RAW_SCENE: Shot = Shot { source: Source::Raw, format: Format::Raw, size: (256, 256), ..Shot::SCENE };

pub(crate) static FACTS: Facts = Facts {
    chip: &CHIP,

    input: Input::Csi2,
    lanes: LANES,
    // Unconfirmed: the module's tolerance.
    io_millivolts: 3300..=3300,
    supplies: &[("3V3 (pin 15)", "3.3 V"), ("GND (pins 1, 4, 7, 10)", GROUND)],
    // Unconfirmed: a Raspberry Pi pulls both up itself, so the module is taken to have none.
    has_pull_ups: false,
    pins: &[
        (LaneN(0), "D0- (pin 2)"),
        (LaneP(0), "D0+ (pin 3)"),
        (LaneN(1), "D1- (pin 5)"),
        (LaneP(1), "D1+ (pin 6)"),
        (ClockN, "CLK- (pin 8)"),
        (ClockP, "CLK+ (pin 9)"),
        (Reset, "ENABLE (pin 11)"),
        (Scl, "SCL (pin 13)"),
        (Sda, "SDA (pin 14)"),
    ],

    register_table: include_str!("registers.txt"),
    optional_prefix: None,
    banks: 1,
    bank_bits: 0,
    update_flags: &[],
    reads_eeprom: false,

    shots: &[RAW_SCENE],
};
