//! Sony IMX219 (Raspberry Pi camera v2) on two lanes, from what Linux's driver and libcamera do with it.

mod facts;

pub(crate) use facts::FACTS;

use crate::chip::{Chip, Guard, Harm};
use crate::plan::{Raster, divide_up};
use crate::registers::{Register, Registers};
use crate::settings::{Settings, WINDOW};
use crate::{Bayer, ClockRate, Control, Error, Exposure, Limits, Link, Mode, Plan, Range, RawProfile, Sensor, Source};

pub(crate) const ADDRESS: u8 = 0x10;
/// From the end of a reset to the first transfer.
pub(crate) const BOOT_US: u32 = 6_200;

const MODEL_ID: Register = 0x0000;
const STREAMING: Register = 0x0100;
const SOFT_RESET: Register = 0x0103;
const LANES_LESS_ONE: Register = 0x0114;
const MANUAL_LINK_TIMING: Register = 0x0128;
const INPUT_CLOCK_MHZ: Register = 0x012A;
const ANALOGUE_GAIN: Register = 0x0157;
const DIGITAL_GAIN: Register = 0x0158;
const EXPOSURE: Register = 0x015A;
/// Rows in a frame and a row's length; first and last column, first and last row; the output's width and height.
const FRAME_AND_WINDOW: Register = 0x0160;
/// The step between columns and between rows, then the flips.
const READOUT: Register = 0x0170;
const BINNING: Register = 0x0174;
const SAMPLE_BITS: Register = 0x018C;
const PIXEL_DIVIDER: Register = 0x0301;
/// The array's system divider, then both PLLs' input dividers.
const PLL_DIVIDERS: Register = 0x0303;
const ARRAY_MULTIPLIER: Register = 0x0306;
const LINK_PIXEL_DIVIDER: Register = 0x0309;
const LINK_DIVIDER: Register = 0x030B;
const LINK_MULTIPLIER: Register = 0x030C;
const TEST_PATTERN: Register = 0x0600;
const TEST_PATTERN_SIZE: Register = 0x0624;

/// Opens the maker's registers, 0x3000 to 0x5FFF.
const UNLOCK: [(Register, u8); 6] =
    [(0x30EB, 0x05), (0x30EB, 0x0C), (0x300A, 0xFF), (0x300B, 0xFF), (0x30EB, 0x05), (0x30EB, 0x09)];
/// Undocumented, and in every driver.
const MAKERS_TUNING: [(Register, u8); 12] = [
    (0x455E, 0x00),
    (0x471E, 0x4B),
    (0x4767, 0x0F),
    (0x4750, 0x14),
    (0x4540, 0x00),
    (0x47B4, 0x14),
    (0x4713, 0x30),
    (0x478B, 0x10),
    (0x478F, 0x10),
    (0x4793, 0x10),
    (0x4797, 0x0E),
    (0x479B, 0x0E),
];
/// The chip's code for each test pattern: none, colour bars, one colour, bars that fade to grey, noise.
const TEST_PATTERNS: [u8; 5] = [0, 2, 1, 3, 4];

const ARRAY_WIDTH: u32 = 3280;
const ARRAY_HEIGHT: u32 = 2464;
const LANES: u8 = 2;
/// Both PLLs run from 24 MHz divided by this.
const PLL_INPUT_DIVIDER: u8 = 3;
const PLL_INPUT_MHZ: u32 = 8;
/// From the chip's own limit registers. The array's PLL runs at half the lanes' rate, so they should have twice this.
const SLOWEST_PLL_MHZ: u32 = 400;
/// Lane rates are multiples of this, which makes the pixel clock a whole number of megahertz.
const LANE_STEP_MBPS: u32 = 80;
const HIGHEST_GAIN: u32 = 10_666;

static CHIP: Chip = Chip {
    sensor: Sensor::Imx219,
    id: 0x0219,
    clock: ClockRate::Mhz24,
    fastest_i2c_hz: 400_000,
    bank_selector: None,
    in_every_bank: (0x00, 0xFF),
    stop_before_read: false,
    witness: (LANES_LESS_ONE, 3),
    guards: &[Guard { register: SOFT_RESET, mask: 1, safe: 0, harm: Harm::SoftReset }],
    modes: &[Mode::new(Source::Raw, 640, 480), Mode::new(Source::Raw, 1280, 720), Mode::new(Source::Raw, 1920, 1080)],
    controls: {
        use Control::*;
        WINDOW.with(&[FrameRate, Mirror, Flip, Exposure, Gain, TestPattern, Standby, RawBits])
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
    raw: Some(RawProfile {
        highest_gain: HIGHEST_GAIN,
        delay_frames: 2,
        red_gain: 1818,
        blue_gain: 1538,
        colour_matrix: [[1600, -400, -200], [-300, 1600, -300], [-100, -500, 1600]],
    }),
    identify: |registers| registers.read_word(MODEL_ID) as u16,
    plan,
    soft_reset: |registers| {
        registers.write(SOFT_RESET, 1);
        registers.wait_us(BOOT_US);
    },
    tune: |registers, _| {
        registers.write_each(&UNLOCK);
        registers.write_each(&MAKERS_TUNING);
        registers.write_wide(DIGITAL_GAIN, 2, 0x100);
    },
    apply: |registers, _, settings, control| {
        if control == Control::TestPattern {
            let code = TEST_PATTERNS.get(settings.get(control) as usize).unwrap_or(&0);
            registers.write_wide(TEST_PATTERN, 2, (*code).into());
        }
    },
    commit: |_| {},
    start,
    stop: |registers| registers.write(STREAMING, 0),
    expose: Some(expose),
    read_automatic: None,
};

fn plan(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    const RAW8: u8 = 0x2A;
    const RAW10: u8 = 0x2B;

    let lane_mbps = u32::from(limits.fastest_lane_mbps).min(2 * SLOWEST_PLL_MHZ) / LANE_STEP_MBPS * LANE_STEP_MBPS;
    if limits.lanes < LANES || lane_mbps < SLOWEST_PLL_MHZ.max(limits.slowest_lane_mbps.into()) {
        return Err(Error::Unsupported);
    }
    // RAW10 packs four pixels, and the array is cut between whole Bayer cells.
    if !plan.width().is_multiple_of(4) || (plan.left | plan.top) & 1 != 0 {
        return Err(Error::BadSize);
    }
    plan.bits = settings.get(Control::RawBits) as u8;
    plan.link =
        Link::Csi2 { data_type: if plan.bits == 8 { RAW8 } else { RAW10 }, lanes: LANES, lane_mbps: lane_mbps as u16 };
    plan.line_bytes = plan.size.width * u16::from(plan.bits) / 8;
    plan.black_level = 16 << (plan.bits - 8);
    // As in Linux, the array gives ten-bit pixels just as fast as the lanes can take them.
    plan.clock_mhz = lane_mbps * u32::from(LANES) / 10;
    plan.follow_bayer_phase(Bayer::Rggb, settings);
    let raster = Raster {
        dividers: &[1],
        shortest_row: 3448,
        longest_row: 0x7FF0,
        fewest_rows: plan.height() + 32,
        most_rows: 0xFFFE,
        rows_per_line: 1,
    };
    plan.fit(&raster, settings, limits)
}

/// The first and last array pixel along one axis, with the whole picture in the middle of the array.
fn span(array: u32, whole: u16, offset: u32, size: u32, binning: u32, is_flipped: bool) -> [u32; 2] {
    let whole = u32::from(whole);
    let offset = if is_flipped { whole - offset - size } else { offset };
    let first = (array - whole * binning) / 2 + offset * binning;
    [first, first + size * binning - 1]
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    // Binning widens the view. Linux's history says that it spoils RAW8.
    let is_binned = plan.bits == 10 && plan.whole.width <= 1280;
    let binning = 1 + u32::from(is_binned);
    let columns =
        span(ARRAY_WIDTH, plan.whole.width, plan.left, plan.width(), binning, settings.is_on(Control::Mirror));
    let rows = span(ARRAY_HEIGHT, plan.whole.height, plan.top, plan.height(), binning, settings.is_on(Control::Flip));
    // The array reads two pixels in five clocks of its PLL.
    let array_mhz = plan.clock_mhz * 5 / 2;
    // Unconfirmed: divided, the PLL stays in its range, but the pixel clock is below what the chip states.
    let array_divider = 1 + u32::from(array_mhz < SLOWEST_PLL_MHZ);

    registers.write(LANES_LESS_ONE, u32::from(LANES) - 1);
    registers.write_each(&[(MANUAL_LINK_TIMING, 0), (PIXEL_DIVIDER, 5), (LINK_DIVIDER, 1)]);
    registers.write_run(INPUT_CLOCK_MHZ, &[24, 0]);
    registers.write_words(
        FRAME_AND_WINDOW,
        &[plan.rows, plan.row_length, columns[0], columns[1], rows[0], rows[1], plan.width(), plan.height()],
    );
    registers.write_run(READOUT, &[1, 1, settings.orientation() as u8]);
    registers.write_run(BINNING, &[is_binned.into(); 2]);
    registers.write_run(SAMPLE_BITS, &[plan.bits; 2]);
    registers.write_run(PLL_DIVIDERS, &[array_divider as u8, PLL_INPUT_DIVIDER, PLL_INPUT_DIVIDER]);
    registers.write_wide(ARRAY_MULTIPLIER, 2, array_mhz * array_divider / PLL_INPUT_MHZ);
    registers.write(LINK_PIXEL_DIVIDER, plan.bits.into());
    registers.write_wide(LINK_MULTIPLIER, 2, 2 * array_mhz / PLL_INPUT_MHZ);
    registers.write_words(TEST_PATTERN_SIZE, &[plan.width(), plan.height()]);
    registers.write(STREAMING, 1);
}

fn expose(registers: &mut Registers, plan: &Plan, wanted: Exposure) -> Exposure {
    let rows = plan.rows_in(wanted.time_us);
    // The gain is 256 / (256 - code).
    let divisor = divide_up(2 * 256_000 + 1, wanted.gain) / 2;
    registers.write(ANALOGUE_GAIN, 256 - divisor);
    registers.write_wide(EXPOSURE, 2, rows);
    Exposure { time_us: plan.time_of(rows), gain: divide_up(256_000, divisor) }
}
