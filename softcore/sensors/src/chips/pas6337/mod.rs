//! PixArt PAS6337, from its datasheet V1.0.
//!
//! Unconfirmed: no public driver is known. The update flags and the window are the PAS6329's.

mod facts;

pub(crate) use facts::FACTS;

use super::pixart;
use crate::chip::{Chip, Guard, Harm, Index};
use crate::plan::Raster;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{ClockRate, Control, Error, Limits, Link, Plan, Sensor, YuvOrder};

pub(crate) const ADDRESS: u8 = pixart::ADDRESS;

/// Bit 4 flips and bit 5 mirrors.
const READOUT: Register = 0x098;
/// Lines, format and pixels of the packets, low bytes first. They do not follow the picture's own.
const PACKETS: Register = 0x304;
const CSI2_ENABLE: Register = 0x30F;
const PADS_OFF: Register = 0x33C;
/// The reference divider, then the feedback divider.
const PLL_DIVIDERS: Register = 0x340;
const FAST_LANE: Register = 0x34E;
const BANK_3_UPDATE: Register = 0x3ED;
const LINK_RESET: Register = 0x3F1;
const BANK_3_RESET: Register = 0x3F2;

const LANES: u8 = 1;
/// Unconfirmed: the datasheet's slow link is 208 Mbit/s, which is 8 times the 26 MHz that the chip expects.
const BITS_PER_CLOCK: u32 = 8;
/// Only this packet format's code is documented. RGB has two bytes a pixel too, and travels in the same packets.
const YUV_PACKETS: u8 = 0;
const YUV_DATA_TYPE: u8 = 0x1E;
const PLL_AT_RESET: [u8; 2] = [0x18, 0x32];

/// Unconfirmed: the row that makes the reset value's rows 30 frames a second at 24 MHz.
static RASTER: Raster = pixart::raster(1592, 502);

static CHIP: Chip = Chip {
    sensor: Sensor::Pas6337,
    id: 0x6335,
    clock: ClockRate::Mhz24,
    oscillator_khz: None,
    boot_us: pixart::BOOT_US,
    fastest_i2c_hz: pixart::FASTEST_I2C_HZ,
    index: Index::Banked { selector: pixart::BANK_SELECTOR, shared: (pixart::BANK_SELECTOR, pixart::BANK_SELECTOR) },
    takes_bursts: true,
    stop_before_read: true,
    witness: pixart::WITNESS,
    guards: &[
        pixart::RESET_GUARD,
        Guard { register: LINK_RESET, mask: 1, safe: 1, harm: Harm::SoftReset },
        Guard { register: BANK_3_RESET, mask: 1, safe: 1, harm: Harm::SoftReset },
    ],
    modes: pixart::MODES,
    trials: &[],
    controls: pixart::CONTROLS,
    ranges: &[pixart::FLICKER_IS_NEVER_OFF],
    raw: None,
    identify: pixart::read_id,
    plan,
    soft_reset: |_| {},
    tune: pixart::tune,
    apply: pixart::apply,
    commit: pixart::commit,
    start,
    stop: |registers| registers.write(CSI2_ENABLE, 0),
    expose: None,
    read_automatic: None,
};

fn plan(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    /// Its automatic exposure does not tell when it is done.
    const SETTLE_FRAMES: u8 = 4;
    let lane_mbps = (plan.clock_khz * BITS_PER_CLOCK / 1000) as u16;
    if limits.lanes < LANES || lane_mbps < limits.slowest_lane_mbps {
        return Err(Error::Unsupported);
    }
    if lane_mbps > limits.fastest_lane_mbps {
        return Err(Error::TooFast);
    }
    plan.link = Link::Csi2 { data_type: YUV_DATA_TYPE, lanes: LANES, lane_mbps };
    (plan.yuv_order, plan.low_byte_first, plan.settle_frames) = (YuvOrder::Uyvy, true, SETTLE_FRAMES);
    plan.fit(&RASTER, settings, limits)
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    let [width, height] = [plan.size.width, plan.size.height].map(u16::to_le_bytes);
    registers.write(READOUT, settings.get(Control::Flip) << 4 | settings.get(Control::Mirror) << 5);
    pixart::write_mode(registers, plan);
    // Both are 0 at reset, and the datasheet does not say whether they are levels or strobes.
    registers.write_each(&[(BANK_3_RESET, 1), (LINK_RESET, 1)]);
    registers.write_run(PACKETS, &[height[0], height[1], YUV_PACKETS, width[0], width[1]]);
    registers.write_run(PLL_DIVIDERS, &PLL_AT_RESET);
    registers.write_each(&[(FAST_LANE, 0), (PADS_OFF, 0), (BANK_3_UPDATE, 1), (CSI2_ENABLE, 1)]);
}
