//! OmniVision OV2640, from its datasheet 1.6 and from what Linux, Espressif and OpenMV do with it.
//!
//! Sources dispute its clock formula. This driver follows Espressif's, and scales it by what each readout's trial shows.

mod facts;
mod picture;
mod tuning;

pub(crate) use facts::FACTS;

use super::omnivision::{CONTROLS, HIGHEST_GAIN, SETTLE_FRAMES, slow_enough};
use super::omnivision::{from_doubling_code, to_doubling_code};
use crate::arithmetic::divide_up;
use crate::chip::{Automatic, Chip, Guard, Harm, Index};
use crate::plan::{FieldOfView, Raster};
use crate::registers::{Register, Registers, Runs};
use crate::settings::Settings;
use crate::{ClockRate, Control, Error, Exposure, Limits, Mode, Plan, Range, Sensor, Size, Source};

pub(crate) const ADDRESS: u8 = 0x30;

// Bank 0 is the DSP's.
const BYPASS_DSP: Register = 0x005;
/// The pre-dividers; the crop's size, its corner and their high bits.
const CROP: Register = 0x050;
const CROP_HIGHEST_BIT: Register = 0x057;
/// Width, height and their high bits.
const OUTPUT_SIZE: Register = 0x05A;
const SCALER_ENABLES: Register = 0x086;
const INPUT_SIZE_LOW: Register = 0x08C;
const INPUT_SIZE: Register = 0x0C0;
const OUTPUT_ENABLES: Register = 0x0C2;
const PCLK_DIVIDER: Register = 0x0D3;
/// This one and `FORMAT_TRIM` are undocumented, and go with the format.
const FORMAT_MODE: Register = 0x0D7;
const FORMAT: Register = 0x0DA;
const BLOCK_RESETS: Register = 0x0E0;
const FORMAT_TRIM: Register = 0x0E1;
const I2C_ADDRESS: Register = 0x0F7;
const BANK_SELECTOR: u8 = 0xFF;
// Bank 1 is the sensor's.
const GAIN: Register = 0x100;
/// The flips, and the exposure's lowest bits.
const ORIENTATION: Register = 0x104;
const STANDBY_AND_DRIVE: Register = 0x109;
const PRODUCT_ID: Register = 0x10A;
const EXPOSURE_MIDDLE: Register = 0x110;
const CLOCK_DIVIDER: Register = 0x111;
const RESET_AND_READOUT: Register = 0x112;
const GAIN_CEILING: Register = 0x114;
const SYNCS: Register = 0x115;
const DUMMY_PIXELS: Register = 0x12A;
const ROWS_IN_VSYNC: Register = 0x12D;
const EXPOSURE_HIGH: Register = 0x145;
/// Low byte first.
const DUMMY_ROWS: Register = 0x146;

const SOFT_RESET: u8 = 0x80;
const BUS_RESET: u8 = 0x20;
/// Espressif waits this long after a reset, and for the DSP to take a new size.
const PAUSE_US: u32 = 10_000;
const STRONGER_DRIVE: u32 = 0x02;
const STANDBY: u32 = 0x10;
const EXPOSURE_LOW_BITS: u32 = 0x03;
/// The top rate for 800x600. Unconfirmed: that PCLK is never more than twice this, which the boards just take.
const FASTEST_PIXELS_KHZ: u32 = 24_000;
/// JPEG has a slower PCLK, so each readout can have its top rate, which is this times its multiplier.
const NOMINAL_HALF_XCLK_KHZ: u32 = 12_000;
/// In halves, since the clock can be doubled first.
static DIVIDERS: [u8; 21] = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 80, 96, 128];

/// One way to read the whole array. The DSP shrinks that to the size that is sent.
struct Readout {
    size: Size,
    code: u8,
    row_length: u32,
    rows: u32,
    /// Pixel times in a period of XCLK, with the clock doubled and not divided.
    multiplier: u32,
    registers: Runs,
}

/// In the order of the chip's trials.
static READOUTS: [Readout; 2] = [
    Readout {
        size: Size { width: 800, height: 600 },
        code: 0x40,
        row_length: 1190,
        rows: 672,
        multiplier: 2,
        registers: tuning::HALF_READOUT,
    },
    Readout {
        size: Size { width: 1600, height: 1200 },
        code: 0x00,
        row_length: 1922,
        rows: 1248,
        multiplier: 3,
        registers: tuning::FULL_READOUT,
    },
];

/// Every size sees the whole width, and as much of the height as its shape allows.
const fn mode(source: Source, width: u16, height: u16) -> Mode {
    let field = FieldOfView { width: 1000, height: (4000 * height as u32 / (3 * width as u32)) as u16 };
    Mode { field, ..Mode::new(source, width, height) }
}

static CHIP: Chip = Chip {
    sensor: Sensor::Ov2640,
    id: 0x2642,
    clock: ClockRate::Mhz24,
    oscillator_khz: None,
    boot_us: 5_000,
    fastest_i2c_hz: 400_000,
    index: Index::Banked { selector: BANK_SELECTOR, shared: (BANK_SELECTOR, BANK_SELECTOR) },
    takes_bursts: false,
    stop_before_read: true,
    witness: (STANDBY_AND_DRIVE, 0x00),
    guards: &[
        Guard { register: RESET_AND_READOUT, mask: SOFT_RESET, safe: 0, harm: Harm::SoftReset },
        Guard { register: BLOCK_RESETS, mask: BUS_RESET, safe: 0, harm: Harm::SoftReset },
        Guard { register: I2C_ADDRESS, mask: 0xFE, safe: ADDRESS << 1, harm: Harm::NewAddress },
    ],
    modes: &[
        mode(Source::Yuv, 640, 480),
        mode(Source::Yuv, 320, 240),
        mode(Source::Yuv, 160, 120),
        mode(Source::Yuv, 800, 600),
        mode(Source::Yuv, 1024, 768),
        mode(Source::Yuv, 1280, 720),
        mode(Source::Yuv, 1600, 1200),
        mode(Source::Rgb565, 640, 480),
        mode(Source::Rgb565, 320, 240),
        mode(Source::Rgb565, 160, 120),
        mode(Source::Rgb565, 800, 600),
        mode(Source::Rgb565, 1024, 768),
        mode(Source::Rgb565, 1280, 720),
        mode(Source::Rgb565, 1600, 1200),
        mode(Source::Jpeg, 640, 480),
        mode(Source::Jpeg, 320, 240),
        mode(Source::Jpeg, 800, 600),
        mode(Source::Jpeg, 1280, 720),
        mode(Source::Jpeg, 1600, 1200),
    ],
    trials: &[mode(Source::Yuv, 800, 600), mode(Source::Yuv, 1600, 1200)],
    controls: CONTROLS.with(&[Control::Resolution]),
    ranges: &[
        (Control::Gain, Range::new(1000, HIGHEST_GAIN as i32, 1000)),
        // Espressif's figures for sunlight.
        (Control::RedGain, Range::new(250, 3980, 1446)),
        (Control::BlueGain, Range::new(250, 3980, 1292)),
    ],
    raw: None,
    identify,
    plan,
    // Every set-up begins with one, since many modules have no reset pin.
    soft_reset: |_| {},
    tune,
    apply: picture::apply,
    commit: |_| {},
    start,
    stop: |registers| registers.write(STANDBY_AND_DRIVE, STANDBY | STRONGER_DRIVE),
    expose: Some(expose),
    read_automatic: Some(read_automatic),
};

/// The ID is in the sensor's bank, so this writes the selector. Its low byte is the revision.
fn identify(registers: &mut Registers) -> u16 {
    match registers.read_word(PRODUCT_ID) as u16 {
        0x2640..=0x2642 => CHIP.id,
        other => other,
    }
}

fn readout_index(plan: &Plan) -> usize {
    usize::from(plan.size.width > READOUTS[0].size.width)
}

/// The rows of the readout that have the picture's shape.
fn rows_shown(plan: &Plan) -> u32 {
    u32::from(READOUTS[readout_index(plan)].size.width) * plan.height() / plan.width().max(1)
}

fn plan(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    const LARGEST_PCLK_DIVIDER: u32 = 0x7F;
    let readout = &READOUTS[readout_index(plan)];
    plan.clock_khz = settings.measured_khz[readout_index(plan)].unwrap_or(plan.clock_khz) * readout.multiplier;
    (plan.settle_frames, plan.rests_after_start) = (SETTLE_FRAMES, true);
    let fastest_khz = if plan.is_jpeg() { readout.multiplier * NOMINAL_HALF_XCLK_KHZ } else { FASTEST_PIXELS_KHZ };
    let raster = Raster {
        dividers: slow_enough(&DIVIDERS, plan, fastest_khz),
        shortest_row: readout.row_length,
        longest_row: readout.row_length,
        fewest_rows: readout.rows,
        // Enough to reach the next divider's rate.
        most_rows: 2 * readout.rows + 8,
        rows_per_line: rows_shown(plan) / plan.height().max(1),
    };
    plan.fit(&raster, settings, limits)?;
    if plan.is_jpeg() {
        // HREF is high whenever there are bytes.
        plan.line_bytes = 0;
        // Unconfirmed: the port's clock is twice the pixel rate.
        plan.divide_jpeg_clock(divide_up(2 * plan.clock_khz, plan.divider), LARGEST_PCLK_DIVIDER, limits)?;
    }
    Ok(())
}

fn tune(registers: &mut Registers, _: &Plan) {
    /// Public drivers stop at 8 times, which leaves a living room dark.
    const UP_TO_16_TIMES: u32 = 0x68;
    registers.write(RESET_AND_READOUT, SOFT_RESET.into());
    registers.wait_us(PAUSE_US);
    registers.select(0);
    registers.write_runs(tuning::FIRST);
    registers.write(STANDBY_AND_DRIVE, STRONGER_DRIVE);
    registers.write(picture::AUTOMATIC, picture::AUTOMATIC_OFF);
    registers.write(GAIN_CEILING, UP_TO_16_TIMES);
    registers.write_runs(tuning::SENSOR);
    registers.write_runs(tuning::DSP);
    picture::write_port(registers, picture::EDGES_PORT, 0, &tuning::EDGES_AND_NOISE);
    picture::write_port(registers, picture::MATRIX_PORT, 0, &tuning::MATRIX);
    registers.write_runs(tuning::WHITE_BALANCE);
}

fn write_sensor_mode(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    /// A reserved bit, and the one that moves the columns by one, as in every public driver.
    const ORIENTATION_BASE: u32 = 0x28;
    const MIRROR: u32 = 0x80;
    /// With the bit that moves the rows by one, so that the colours keep their phase.
    const FLIP: u32 = 0x50;
    const DOUBLED: u32 = 0x80;
    let readout = &READOUTS[readout_index(plan)];
    picture::write_readout_and_pattern(registers, plan, settings);
    registers.write_runs(readout.registers);
    let orientation = ORIENTATION_BASE | settings.bits(&[(Control::Mirror, MIRROR), (Control::Flip, FLIP)]);
    registers.write_bits(ORIENTATION, !EXPOSURE_LOW_BITS, orientation);
    let is_whole = plan.divider.is_multiple_of(2);
    registers.write(CLOCK_DIVIDER, if is_whole { plan.divider / 2 - 1 } else { DOUBLED | (plan.divider - 1) });
    registers.write_runs(&[(SYNCS, &[0]), (DUMMY_PIXELS, &[0, 0]), (ROWS_IN_VSYNC, &[0, 0])]);
    registers.write_run(DUMMY_ROWS, &((plan.rows - readout.rows) as u16).to_le_bytes());
    picture::write_bands(registers, plan, settings);
}

fn write_scaler(registers: &mut Registers, plan: &Plan) {
    const LOW_PASS: u32 = 0x80;
    const SCALER_AND_COLOUR_BLOCKS: u8 = 0x3D;
    let Size { width, height } = READOUTS[readout_index(plan)].size;
    let top = (u32::from(height) - rows_shown(plan)) / 2;
    // Halving first leaves the zoom a ratio under 2, as in OpenMV's driver.
    let halvings = (u32::from(width) / plan.width().max(1)).checked_ilog2().unwrap_or(0);
    let before_zoom = if readout_index(plan) == 0 { LOW_PASS | halvings << 3 | halvings } else { 0 };
    // Sizes are counted in fours.
    let [across, down, out_across, out_down] =
        [width.into(), rows_shown(plan), plan.width(), plan.height()].map(|it| it / 4);
    let crop = [before_zoom, across, down, 0, top, down >> 8 << 7 | top >> 8 << 4 | across >> 8 << 3];
    registers.write_run(INPUT_SIZE, &[(width / 8) as u8, (height / 8) as u8]);
    registers.write_each(&[(INPUT_SIZE_LOW, 0), (SCALER_ENABLES, SCALER_AND_COLOUR_BLOCKS), (CROP_HIGHEST_BIT, 0)]);
    registers.write_run(CROP, &crop.map(|value| value as u8));
    registers
        .write_run(OUTPUT_SIZE, &[out_across, out_down, out_down >> 8 << 2 | out_across >> 8].map(|value| value as u8));
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    const PORT_RESET: u8 = 0x04;
    const JPEG_RESET: u8 = 0x10;
    const AUTOMATIC_PCLK: u8 = 0x82;
    const YUV_422: u8 = 0x0C;
    let [format, mode, trim] = match plan.source {
        Source::Yuv => [0x00, 0x01, 0x67],
        Source::Jpeg => [0x10, 0x03, 0x77],
        _ => [0x08, 0x03, 0x77],
    };
    let (resets, pclk) =
        if plan.is_jpeg() { (PORT_RESET | JPEG_RESET, plan.pclk_divider as u8) } else { (PORT_RESET, AUTOMATIC_PCLK) };

    registers.write(STANDBY_AND_DRIVE, STRONGER_DRIVE);
    registers.write_each(&[(BLOCK_RESETS, resets), (BYPASS_DSP, 1)]);
    write_sensor_mode(registers, plan, settings);
    write_scaler(registers, plan);
    if plan.is_jpeg() {
        picture::apply(registers, plan, settings, Control::JpegQuality);
    }
    registers.write_each(&[(PCLK_DIVIDER, pclk), (OUTPUT_ENABLES, YUV_422), (BYPASS_DSP, 0)]);
    registers.wait_us(PAUSE_US);
    registers.write_each(&[(FORMAT, format), (FORMAT_MODE, mode), (FORMAT_TRIM, trim), (BLOCK_RESETS, 0)]);
}

fn expose(registers: &mut Registers, plan: &Plan, wanted: Exposure) -> Exposure {
    let (rows, code) = (plan.rows_in(wanted.time_us), to_doubling_code(wanted.gain));
    registers.write(EXPOSURE_HIGH, rows >> 10);
    registers.write(EXPOSURE_MIDDLE, rows >> 2);
    registers.write_bits(ORIENTATION, EXPOSURE_LOW_BITS, rows);
    registers.write(GAIN, code);
    Exposure { time_us: plan.time_of(rows), gain: from_doubling_code(code) }
}

/// The chip does not tell its white balance.
fn read_automatic(registers: &mut Registers, plan: &Plan) -> Automatic {
    const HIGH_BITS: u32 = 0x3F;
    let upper = (registers.read(EXPOSURE_HIGH) & HIGH_BITS) << 8 | registers.read(EXPOSURE_MIDDLE);
    let rows = upper << 2 | registers.read(ORIENTATION) & EXPOSURE_LOW_BITS;
    Automatic { exposure: plan.time_of(rows), gain: from_doubling_code(registers.read(GAIN)), ..Automatic::default() }
}
