//! OmniVision OV5647 (Raspberry Pi camera v1) on two lanes, from its datasheet 1.0 and from what Linux does with it.

mod facts;
mod measured;

pub(crate) use facts::FACTS;

use super::omnivision::large_array::{self, CHIP_ID, LONGEST_ROW, Readout, TEST_PATTERNS, reversals};
use super::omnivision::{HIGHEST_GAIN, SETTLE_FRAMES};
use crate::chip::{Chip, Guard, Harm, Index};
use crate::plan::Raster;
use crate::registers::{Register, Registers, Runs};
use crate::settings::{Settings, WINDOW};
use crate::{Bayer, ClockRate, Control, Error, Limits, Link, Plan, Range, RawProfile, Sensor, Size, Source};

pub(crate) const ADDRESS: u8 = 0x36;

const STREAMING: Register = 0x0100;
const SOFT_RESET: Register = 0x0103;
const PADS_OFF: Register = 0x300D;
const LANE_COUNT: Register = 0x3018;
/// For rows, then for columns.
const FLIPS_AND_BINNING: Register = 0x3820;
const FRAME_GATE: Register = 0x4202;
const LANE_MODE: Register = 0x4800;
const CHANNEL: Register = 0x4814;
const PROCESSING: Register = 0x5000;

const LANES: u8 = 2;
const TWO_LANES: u8 = 0x44;
const SAMPLE_BITS: u8 = 10;

/// The clocks' roots, the pads and the lanes' drivers, as Linux and Espressif set them.
const SYSTEM: Runs = &[
    (0x3000, &[0x00, 0x00, 0x00]),
    (0x3016, &[0x08, 0xE0]),
    (0x301C, &[0xF8, 0xF0]),
    (0x303C, &[0x11]),
    (0x3106, &[0xF5]),
];
/// The analogue circuits, the gain's ceiling and the black level, likewise. The datasheet leaves most of these out.
const ANALOGUE: Runs = &[
    (0x3600, &[0x37]),
    (0x3620, &[0x64, 0xE0]),
    (0x3630, &[0x2E]),
    (0x3632, &[0xE2, 0x23, 0x44]),
    (0x3636, &[0x06]),
    (0x3703, &[0x5A, 0xA0, 0x1A]),
    (0x3708, &[0x64]),
    (0x370B, &[0x60, 0x03]),
    (0x3715, &[0x78]),
    (0x3717, &[0x01]),
    (0x3731, &[0x02]),
    (0x3827, &[0xEC]),
    (0x3A18, &[0x00, 0xF8]),
    (0x3B07, &[0x0C]),
    (0x3F01, &[0x0A]),
    (0x3F05, &[0x02, 0x10]),
    (0x4000, &[0x09, 0x02]),
    (0x5A00, &[0x08]),
];
/// What those need for reading every pixel, for binning, and for binning and skipping.
const UNBINNED: Runs = &[(0x3612, &[0x5B]), (0x3618, &[0x04]), (0x3709, &[0x12]), (0x4004, &[0x04])];
const BINNED: Runs = &[(0x3612, &[0x59]), (0x3618, &[0x00]), (0x3709, &[0x52]), (0x4004, &[0x04])];
const SKIPPED: Runs = &[(0x3612, &[0x59]), (0x3618, &[0x00]), (0x3709, &[0x52]), (0x4004, &[0x02])];

const VGA: Readout = Readout {
    size: Size { width: 640, height: 480 },
    step: 4,
    increments: 0x35,
    first: [16, 0],
    border: [32, 32],
    margins: [4, 2],
    shortest_row: 1852,
};
const WHOLE: Readout = Readout {
    size: Size { width: 1296, height: 972 },
    step: 2,
    increments: 0x31,
    first: [0, 0],
    border: [32, 12],
    margins: [12, 6],
    shortest_row: 1896,
};
/// The middle of `WHOLE`.
const HD: Readout = Readout {
    size: Size { width: 1280, height: 720 },
    step: 2,
    increments: 0x31,
    first: [16, 252],
    border: [32, 12],
    margins: [12, 6],
    shortest_row: 1896,
};
const FULL_HD: Readout = Readout {
    size: Size { width: 1920, height: 1080 },
    step: 1,
    increments: 0x11,
    first: [348, 434],
    border: [8, 8],
    margins: [4, 2],
    shortest_row: 2416,
};

static CHIP: Chip = Chip {
    sensor: Sensor::Ov5647,
    id: 0x5647,
    clock: ClockRate::Mhz24,
    oscillator_khz: Some(25_000),
    boot_us: large_array::MODULE_BOOT_US,
    fastest_i2c_hz: 400_000,
    index: Index::Word,
    takes_bursts: false,
    stop_before_read: false,
    witness: (LANE_COUNT, 0x58),
    guards: &[Guard { register: SOFT_RESET, mask: 1, safe: 0, harm: Harm::SoftReset }],
    modes: &[VGA.mode(Source::Raw), HD.mode(Source::Raw), FULL_HD.mode(Source::Raw), WHOLE.mode(Source::Raw)],
    trials: &[],
    controls: {
        use Control::*;
        WINDOW.with(&[FrameRate, Mirror, Flip, Exposure, Gain, TestPattern, Standby, SensorClock])
    },
    ranges: &[
        (Control::FrameRate, Range::new(0, 60_000, 0)),
        (Control::WindowX, Range::new(-1, 1904, -1)),
        (Control::WindowY, Range::new(-1, 1072, -1)),
        (Control::WindowWidth, Range::new(0, 1920, 0)),
        (Control::WindowHeight, Range::new(0, 1080, 0)),
        (Control::Gain, Range::new(1000, HIGHEST_GAIN as i32, 1000)),
        (Control::TestPattern, Range::new(0, TEST_PATTERNS.len() as i32 - 1, 0)),
    ],
    // The gains and the matrix are the tuning's, at 6500 K.
    raw: Some(RawProfile {
        highest_gain: HIGHEST_GAIN,
        delay_frames: 2,
        red_gain: 1619,
        blue_gain: 1150,
        colour_matrix: [[2107, -544, -563], [-494, 2075, -581], [-137, -595, 1732]],
        bits: SAMPLE_BITS,
        // Unconfirmed: libcamera has this, and doubts it.
        gain_delay_frames: 2,
        tuning: Some(&measured::TUNING),
    }),
    identify: |registers| registers.read_word(CHIP_ID) as u16,
    plan,
    // Every set-up begins with one, since the enable pin may be tied high.
    soft_reset: |_| {},
    tune,
    apply: |registers, _, settings, control| {
        if control == Control::TestPattern {
            large_array::write_pattern(registers, settings.get(control));
        }
    },
    commit: |_| {},
    start,
    stop,
    expose: Some(large_array::expose),
    read_automatic: None,
};

/// The readout, its analogue settings, and the PLL's rate that Linux has for it.
fn readout(plan: &Plan) -> (&'static Readout, Runs, u32) {
    match plan.whole.width {
        1920 => (&FULL_HD, UNBINNED, 816_667),
        1296 => (&WHOLE, BINNED, 875_000),
        1280 => (&HD, BINNED, 875_000),
        _ => (&VGA, SKIPPED, 583_334),
    }
}

fn plan(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    const SPARE_ROWS: u32 = 24;
    if limits.lanes < LANES {
        return Err(Error::Unsupported);
    }
    plan.pack_raw(SAMPLE_BITS)?;
    (plan.black_level, plan.settle_frames) = (large_array::BLACK_LEVEL, SETTLE_FRAMES);
    // The array starts with blue, and with the mirror that makes it upright, with green.
    plan.follow_bayer_phase(Bayer::Gbrg, settings);
    let (readout, _, wanted_khz) = readout(plan);
    plan.is_binned = readout.step > 1;
    let vco_khz = large_array::tune_pll(plan, wanted_khz, false);
    plan.clock_khz = vco_khz * u32::from(LANES) / u32::from(SAMPLE_BITS);
    let raster = Raster {
        dividers: large_array::lane_dividers(vco_khz, limits)?,
        shortest_row: readout.shortest_row,
        longest_row: LONGEST_ROW,
        fewest_rows: plan.height() + SPARE_ROWS,
        most_rows: 0x7FFF,
        rows_per_line: 1,
    };
    plan.fit(&raster, settings, limits)?;
    plan.send_on_lanes(LANES, vco_khz / (1000 * plan.divider.max(1)));
    Ok(())
}

fn tune(registers: &mut Registers, plan: &Plan) {
    /// Twice what the datasheet asks for.
    const RESET_US: u32 = 2_000;
    registers.write_each(&[(STREAMING, 0), (SOFT_RESET, 1)]);
    registers.wait_us(RESET_US);
    registers.write_each(&[(LANE_COUNT, TWO_LANES), large_array::MANUAL_EXPOSURE_AND_GAIN]);
    registers.write_runs(ANALOGUE);
    registers.write_runs(readout(plan).1);
    // This also brings the lanes to their idle state.
    stop(registers);
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const RESERVED: u8 = 0x40;
    /// Defect correction alone, with no white balance, and two registers as in Linux.
    const LINEAR: [u8; 4] = [0x06, 0x00, 0x41, 0x08];
    const CHANNEL_0: u8 = 0x2A;
    /// The clock stops between packets, each line has short packets around it, and the lanes idle high.
    const GATED_CLOCK: u8 = 0x34;
    let (readout, [mirror, flip]) = (readout(plan).0, reversals(settings).map(u8::from));
    let binning = u8::from(readout.step > 1);

    registers.write_runs(SYSTEM);
    large_array::write_pll(registers, plan, SAMPLE_BITS, 0, false);
    if let Link::Csi2 { lane_mbps, .. } = plan.link {
        large_array::write_lane_timing(registers, SAMPLE_BITS, LANES, lane_mbps);
    }
    readout.write(registers, plan, settings);
    registers.write_run(FLIPS_AND_BINNING, &[(binning * RESERVED) | flip << 1 | binning, mirror << 1 | binning]);
    registers.write_run(PROCESSING, &LINEAR);
    registers.write_each(&[large_array::MANUAL_EXPOSURE_AND_GAIN, (LANE_COUNT, TWO_LANES), (CHANNEL, CHANNEL_0)]);
    registers.write_each(&[(LANE_MODE, GATED_CLOCK), (FRAME_GATE, 0), (PADS_OFF, 0), (STREAMING, 1)]);
}

fn stop(registers: &mut Registers) {
    const LANES_AND_CLOCK_IDLE: u8 = 0x25;
    const NO_FRAMES: u8 = 0x0F;
    registers.write_each(&[(LANE_MODE, LANES_AND_CLOCK_IDLE), (FRAME_GATE, NO_FRAMES), (PADS_OFF, 1), (STREAMING, 0)]);
}
