//! OmniVision OV7670, from its datasheet 1.3 and from what Linux, OpenMV and Adafruit do with it.

mod facts;
mod picture;
mod tuning;

pub(crate) use facts::FACTS;

use super::omnivision::{
    HIGHEST_GAIN, SETTLE_FRAMES, WINDOWED_CONTROLS, from_doubling_code, slow_enough, to_doubling_code,
};
use crate::chip::{Automatic, Chip, Guard, Harm, Index};
use crate::exposure::UNMIXED_COLOURS;
use crate::plan::Raster;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::tone::from_sixty_fourths;
use crate::{Bayer, ClockRate, Control, Error, Exposure, Limits, Mode, Plan, Range, RawProfile, Sensor, Source};

pub(crate) const ADDRESS: u8 = 0x21;

const GAIN: Register = 0x00;
const BLUE_GAIN: Register = 0x01;
const RED_GAIN: Register = 0x02;
/// The low bits of the window's first and last row.
const VREF: Register = 0x03;
const EXPOSURE_LOW: Register = 0x04;
const EXPOSURE_HIGH: Register = 0x07;
const SLEEP_AND_DRIVE: Register = 0x09;
const PRODUCT_ID: Register = 0x0A;
const SCALING_ENABLES: Register = 0x0C;
const EXPOSURE_MIDDLE: Register = 0x10;
const CLOCK_DIVIDER: Register = 0x11;
const RESET_AND_FORMAT: Register = 0x12;
const GAIN_CEILING: Register = 0x14;
const SYNCS: Register = 0x15;
/// The high bits of the window's first and last column, then of its first and last row.
const WINDOW: Register = 0x17;
const ORIENTATION: Register = 0x1E;
const DUMMY_PIXELS: Register = 0x2A;
const ROWS_IN_VSYNC: Register = 0x2D;
const MEAN_LUMINANCE: Register = 0x2F;
/// HREF's offset from the data, and the low bits of the window's last and first column.
const HREF: Register = 0x32;
const SCALING_CLOCK: Register = 0x3E;
const RANGE_AND_RGB: Register = 0x40;
const GREEN_GAIN: Register = 0x6A;
const PLL: Register = 0x6B;
/// The ratios of down-sampling, then the divider of its clock.
const DOWN_SAMPLING: Register = 0x72;
const RGB444: Register = 0x8C;
/// Low byte first.
const DUMMY_ROWS: Register = 0x92;
const SCALING_DELAY: Register = 0xA2;

const SOFT_RESET: u8 = 0x80;
/// The datasheet asks for 1 ms, and Linux waits this long.
const RESET_US: u32 = 5_000;
const DOUBLE_DRIVE: u32 = 0x01;
const SLEEP: u32 = 0x10;
const PLL_AT_RESET: u8 = 0x0A;
/// In pixel times, which the window's columns count too.
const ROW_LENGTH: u32 = 784;
const FEWEST_ROWS: u32 = 510;
/// The internal clock gives a pixel time in two periods.
const FASTEST_PIXELS_KHZ: u32 = 12_000;
/// Periods of XCLK in a pixel time, with the PLL at four times. Sources disagree on 1.
static DIVIDERS: [u8; 19] = [2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 36, 40, 48, 56, 64];

static CHIP: Chip = Chip {
    sensor: Sensor::Ov7670,
    id: 0x7673,
    clock: ClockRate::Mhz24,
    oscillator_khz: None,
    boot_us: RESET_US,
    fastest_i2c_hz: 400_000,
    index: Index::Byte,
    takes_bursts: false,
    stop_before_read: true,
    witness: (PLL, PLL_AT_RESET),
    guards: &[Guard { register: RESET_AND_FORMAT, mask: SOFT_RESET, safe: 0, harm: Harm::SoftReset }],
    modes: &[
        Mode::new(Source::Yuv, 640, 480),
        Mode::new(Source::Yuv, 320, 240),
        Mode::new(Source::Yuv, 160, 120),
        Mode::new(Source::Raw, 640, 480),
        Mode::new(Source::Rgb565, 640, 480),
        Mode::new(Source::Rgb565, 320, 240),
        Mode::new(Source::Rgb565, 160, 120),
        Mode::new(Source::Rgb555, 640, 480),
        Mode::new(Source::Rgb555, 320, 240),
        Mode::new(Source::Rgb555, 160, 120),
        Mode::new(Source::Rgb444, 640, 480),
        Mode::new(Source::Rgb444, 320, 240),
        Mode::new(Source::Rgb444, 160, 120),
    ],
    trials: &[Mode::new(Source::Yuv, 640, 480)],
    controls: WINDOWED_CONTROLS.with(&[Control::Resolution, Control::YuvOrder]),
    ranges: &[
        (Control::Gain, Range::new(1000, HIGHEST_GAIN as i32, 1000)),
        (Control::RedGain, Range::new(250, 3980, 1500)),
        (Control::BlueGain, Range::new(250, 3980, 1000)),
        (Control::TestPattern, Range::new(0, 3, 0)),
    ],
    // The gains are those from which public drivers start the chip's own white balance.
    raw: Some(RawProfile {
        highest_gain: HIGHEST_GAIN,
        delay_frames: 2,
        red_gain: 1500,
        blue_gain: 1000,
        colour_matrix: UNMIXED_COLOURS,
        bits: 8,
        gain_delay_frames: 2,
        tuning: None,
    }),
    identify: |registers| registers.read_word(PRODUCT_ID) as u16,
    plan,
    // Every set-up begins with one, since many modules have no reset pin.
    soft_reset: |_| {},
    tune,
    apply: picture::apply,
    commit: |_| {},
    start,
    stop: |registers| registers.write(SLEEP_AND_DRIVE, SLEEP | DOUBLE_DRIVE),
    expose: Some(expose),
    read_automatic: Some(read_automatic),
};

/// How many times the chip halves its picture.
fn halvings(plan: &Plan) -> u32 {
    u32::from(plan.whole.width <= 320) + u32::from(plan.whole.width <= 160)
}

fn plan(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    // An odd start would exchange Cb and Cr, and the scaled sizes' windows are known only by trial.
    if (!plan.left.is_multiple_of(2) && !plan.is_raw()) || (plan.is_window() && halvings(plan) != 0) {
        return Err(Error::BadSize);
    }
    plan.clock_khz = settings.measured_khz[0].unwrap_or(plan.clock_khz);
    (plan.settle_frames, plan.rests_after_start) = (SETTLE_FRAMES, true);
    // Unconfirmed: that the order follows flips and odd windows, and that black is 0.
    plan.follow_bayer_phase(Bayer::Bggr, settings);
    let raster = Raster {
        dividers: slow_enough(&DIVIDERS, plan, FASTEST_PIXELS_KHZ),
        // The window wraps round the row's end, so dummy pixels would fall inside the line.
        shortest_row: ROW_LENGTH,
        longest_row: ROW_LENGTH,
        fewest_rows: FEWEST_ROWS,
        // Enough to reach the next divider's rate.
        most_rows: 2 * FEWEST_ROWS,
        rows_per_line: 1 << halvings(plan),
    };
    plan.fit(&raster, settings, limits)
}

/// The divider comes first, so that the clock is never too fast in between.
fn write_clock(registers: &mut Registers, plan: &Plan) {
    const FOUR_TIMES: u8 = 0x40;
    registers.write_each(&[(CLOCK_DIVIDER, (plan.divider - 1) as u8), (PLL, PLL_AT_RESET | FOUR_TIMES)]);
}

fn tune(registers: &mut Registers, plan: &Plan) {
    /// The nearest to the range of the gain control.
    const UP_TO_16_TIMES: u32 = 0x38;
    registers.write(RESET_AND_FORMAT, SOFT_RESET.into());
    registers.wait_us(RESET_US);
    write_clock(registers, plan);
    registers.write(picture::AUTOMATIC, picture::AUTOMATIC_OFF);
    for table in [tuning::ANALOGUE, tuning::WHITE_BALANCE, tuning::EXPOSURE, tuning::EDGES_AND_NOISE] {
        registers.write_runs(table);
    }
    for (index, value) in tuning::BEHIND_PORT {
        registers.write_each(&[(tuning::PORT_INDEX, index), (tuning::PORT_DATA, value)]);
    }
    registers.write(tuning::PORT_INDEX, tuning::LAST_INDEX.into());
    registers.write(GAIN_CEILING, UP_TO_16_TIMES);
}

fn write_window(registers: &mut Registers, plan: &Plan) {
    // The first column, HREF's offset and the first row, as Linux and Adafruit found them.
    let (column, offset, row) = match halvings(plan) {
        0 => (158 + plan.left, 2, 10 + plan.top),
        1 => (174, 0, 10),
        _ => (186, 2, 11),
    };
    let (end_column, end_row) = (column + (plan.width() << halvings(plan)), row + (plan.height() << halvings(plan)));
    let [column, end_column] = [column, end_column].map(|column| column % ROW_LENGTH);
    registers.write_run(WINDOW, &[column >> 3, end_column >> 3, row >> 2, end_row >> 2].map(|bits| bits as u8));
    registers.write(HREF, offset << 6 | (end_column & 7) << 3 | column & 7);
    registers.write(VREF, (end_row & 3) << 2 | row & 3);
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const RAW: u8 = 0x01;
    const RGB: u8 = 0x04;
    const FULL_RANGE: u8 = 0xC0;
    const DOWN_SAMPLE: u8 = 0x04;
    const DIVIDE_PCLK_BY_HAND: u8 = 0x18;
    const RESERVED_BITS: u8 = 0xF0;
    /// A chip that has reset itself streams on with a high pulse. Its frames then cannot pass for whole ones.
    const VSYNC_PULSES_LOW: u8 = 0x02;
    /// The correction of a black sun, and two reserved bits, as in Linux.
    const ORIENTATION_BASE: u32 = 0x07;

    let (format, rgb_layout, rgb444) = match plan.source {
        Source::Raw => (RAW, 0x00, 0x00),
        Source::Rgb565 => (RGB, 0x10, 0x00),
        Source::Rgb555 => (RGB, 0x30, 0x00),
        Source::Rgb444 => (RGB, 0x10, 0x02),
        _ => (0x00, 0x00, 0x00),
    };
    let halvings = halvings(plan) as u8;
    let (enables, clock) = if halvings == 0 { (0, 0) } else { (DOWN_SAMPLE, DIVIDE_PCLK_BY_HAND | halvings) };

    registers.write(SLEEP_AND_DRIVE, DOUBLE_DRIVE);
    // This also keeps the chip from choosing a window by itself.
    picture::write_order_and_effect(registers, plan, settings);
    registers.write_each(&[(RESET_AND_FORMAT, format), (RANGE_AND_RGB, FULL_RANGE | rgb_layout), (RGB444, rgb444)]);
    registers.write_each(&[(SCALING_ENABLES, enables), (SCALING_CLOCK, clock), (SCALING_DELAY, 2)]);
    registers.write_run(DOWN_SAMPLING, &[0x11 * halvings.max(1), RESERVED_BITS | halvings]);
    write_window(registers, plan);
    registers
        .write(ORIENTATION, ORIENTATION_BASE | settings.get(Control::Mirror) << 5 | settings.get(Control::Flip) << 4);
    registers.write_runs(&[(SYNCS, &[VSYNC_PULSES_LOW]), (DUMMY_PIXELS, &[0, 0]), (ROWS_IN_VSYNC, &[0, 0])]);
    registers.write_run(DUMMY_ROWS, &((plan.rows - FEWEST_ROWS) as u16).to_le_bytes());
    picture::write_bands(registers, plan, settings);
    if plan.is_raw() {
        picture::leave_raw(registers);
    }
    // Linux finds that the divider must follow the format.
    write_clock(registers, plan);
    // The frame under way has mixed settings. Unconfirmed: that a moment's sleep drops it; nothing depends on that.
    registers.write(SLEEP_AND_DRIVE, SLEEP | DOUBLE_DRIVE);
    registers.write(SLEEP_AND_DRIVE, DOUBLE_DRIVE);
}

fn expose(registers: &mut Registers, plan: &Plan, wanted: Exposure) -> Exposure {
    let (rows, code) = (plan.rows_in(wanted.time_us), to_doubling_code(wanted.gain));
    registers.write(EXPOSURE_HIGH, rows >> 10);
    registers.write(EXPOSURE_MIDDLE, rows >> 2);
    registers.write(EXPOSURE_LOW, rows & 3);
    registers.write(GAIN, code);
    Exposure { time_us: plan.time_of(rows), gain: from_doubling_code(code) }
}

fn read_automatic(registers: &mut Registers, _: &Plan) -> Automatic {
    /// Noise moves the mean by less than this.
    const LUMINANCE_STEP: u32 = 8;
    Automatic {
        // The chip does not tell.
        exposure: 0,
        gain: from_doubling_code(registers.read(GAIN)),
        red_gain: from_sixty_fourths(registers.read(RED_GAIN)),
        blue_gain: from_sixty_fourths(registers.read(BLUE_GAIN)),
        brightness: registers.read(MEAN_LUMINANCE) / LUMINANCE_STEP,
    }
}
