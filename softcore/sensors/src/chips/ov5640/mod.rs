//! OmniVision OV5640 on either of its ports, from its datasheet 2.03 and from what Linux and Digilent do with it.
//!
//! Its clock tree is known only from those drivers, so the dividers stay as they have them, and only the multiplier and
//! the system divider move, and for JPEG the divider of PCLK.

mod facts;
mod picture;
mod timing;
mod tuning;

pub(crate) use facts::{CSI2_FACTS, PARALLEL_FACTS};
use timing::{BINNED_VGA, FULL_HD, HD, SCALED_VGA, WHOLE_ARRAY};
use timing::{is_binned, is_scaled, plan_parallel, plan_serial, readout};

use super::omnivision::large_array::{self, CHIP_ID, TEST_PATTERNS, reversals};
use super::omnivision::{HIGHEST_GAIN, WINDOWED_CONTROLS};
use crate::chip::{Chip, Guard, Harm, Index};
use crate::exposure::UNMIXED_COLOURS;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{ClockRate, Control, Link, Plan, Range, RawProfile, Sensor, Source, YuvOrder};

pub(crate) const ADDRESS: u8 = 0x3C;

const SYSTEM: Register = 0x3008;
const PORT: Register = 0x300E;
/// The syncs and the four highest data pins, then the six lowest.
const PAD_ENABLES: Register = 0x3017;
const LANES_IN_STANDBY: Register = 0x3019;
/// Undocumented. Every driver for CSI-2 sets it.
const LANE_SETTING: Register = 0x302E;
const CONVERTER_PLL: Register = 0x303D;
const I2C_ADDRESS: Register = 0x3100;
const CLOCK_SOURCE: Register = 0x3103;
const ROOT_DIVIDERS: Register = 0x3108;
/// For rows, then for columns.
const FLIPS_AND_BINNING: Register = 0x3820;
const PCLK_DIVIDER: Register = 0x3824;
const FRAME_GATE: Register = 0x4202;
const FORMAT: Register = 0x4300;
const JPEG_LINE_BYTES: Register = 0x4602;
/// An undocumented register, then the choice of PCLK's divider.
const OUTPUT_FIFO: Register = 0x460B;
const TIMING_CODES: Register = 0x4730;
const POLARITIES: Register = 0x4740;
const LANE_MODE: Register = 0x4800;
/// Two registers of enables.
const PROCESSING: Register = 0x5000;
const PROCESSING_OUTPUT: Register = 0x501F;

const SOFT_RESET: u8 = 0x80;
const RUNNING: u8 = 0x02;
const STANDBY: u8 = 0x42;
const CLOCK_FROM_PAD: u8 = 0x11;
const CLOCK_FROM_PLL: u8 = 0x03;
/// In the PLL's last register.
const HALVED_ROOT: u8 = 0x10;
/// In [`ROOT_DIVIDERS`].
const HALVED_PIXEL_CLOCK: u8 = 0x01;

const CHIP: Chip = Chip {
    sensor: Sensor::Ov5640,
    id: 0x5640,
    clock: ClockRate::Mhz24,
    oscillator_khz: None,
    boot_us: large_array::BOOT_US,
    fastest_i2c_hz: 400_000,
    index: Index::Word,
    takes_bursts: false,
    stop_before_read: false,
    witness: (CLOCK_SOURCE, CLOCK_FROM_PAD),
    guards: &[
        Guard { register: SYSTEM, mask: SOFT_RESET, safe: 0, harm: Harm::SoftReset },
        Guard { register: I2C_ADDRESS, mask: 0xFE, safe: ADDRESS << 1, harm: Harm::NewAddress },
    ],
    modes: &[
        SCALED_VGA.mode(Source::Yuv),
        HD.mode(Source::Yuv),
        FULL_HD.mode(Source::Yuv),
        SCALED_VGA.mode(Source::Rgb565),
        HD.mode(Source::Rgb565),
        FULL_HD.mode(Source::Rgb565),
        SCALED_VGA.jpeg(640, 480),
        SCALED_VGA.jpeg(320, 240),
        SCALED_VGA.jpeg(800, 600),
        HD.jpeg(1280, 720),
        WHOLE_ARRAY.jpeg(1600, 1200),
        FULL_HD.jpeg(1920, 1080),
        WHOLE_ARRAY.jpeg(2592, 1944),
    ],
    trials: &[],
    controls: WINDOWED_CONTROLS.with(&[Control::SensorClock]),
    ranges: &[
        (Control::WindowX, Range::new(-1, 1904, -1)),
        (Control::WindowY, Range::new(-1, 1072, -1)),
        (Control::WindowWidth, Range::new(0, 1920, 0)),
        (Control::WindowHeight, Range::new(0, 1080, 0)),
        (Control::Gain, Range::new(1000, HIGHEST_GAIN as i32, 1000)),
        (Control::RedGain, Range::new(250, 3980, 1500)),
        (Control::TestPattern, Range::new(0, TEST_PATTERNS.len() as i32 - 1, 0)),
    ],
    raw: None,
    identify: |registers| registers.read_word(CHIP_ID) as u16,
    plan: plan_parallel,
    // Every set-up begins with one, since many modules have no reset pin.
    soft_reset: |_| {},
    tune,
    apply: picture::apply,
    commit: |_| {},
    start,
    stop: |registers| registers.write(SYSTEM, STANDBY.into()),
    expose: Some(large_array::expose),
    read_automatic: Some(picture::read_automatic),
};

static PARALLEL_CHIP: Chip = CHIP;
static CSI2_CHIP: Chip = Chip {
    sensor: Sensor::Ov5640Csi2,
    oscillator_khz: Some(12_000),
    boot_us: large_array::MODULE_BOOT_US,
    modes: &[
        SCALED_VGA.mode(Source::Yuv),
        HD.mode(Source::Yuv),
        FULL_HD.mode(Source::Yuv),
        BINNED_VGA.mode(Source::Raw),
        HD.mode(Source::Raw),
        FULL_HD.mode(Source::Raw),
        SCALED_VGA.mode(Source::Rgb565),
        HD.mode(Source::Rgb565),
        FULL_HD.mode(Source::Rgb565),
        SCALED_VGA.jpeg(640, 480),
        SCALED_VGA.jpeg(320, 240),
        SCALED_VGA.jpeg(800, 600),
        HD.jpeg(1280, 720),
        WHOLE_ARRAY.jpeg(1600, 1200),
        FULL_HD.jpeg(1920, 1080),
        WHOLE_ARRAY.jpeg(2592, 1944),
    ],
    raw: Some(RawProfile {
        highest_gain: HIGHEST_GAIN,
        delay_frames: 2,
        red_gain: 1500,
        blue_gain: 1250,
        colour_matrix: UNMIXED_COLOURS,
        bits: 10,
        gain_delay_frames: 2,
        tuning: None,
    }),
    plan: plan_serial,
    ..CHIP
};

fn tune(registers: &mut Registers, plan: &Plan) {
    const RESET_US: u32 = 5_000;
    registers.write_each(&[(CLOCK_SOURCE, CLOCK_FROM_PAD), (SYSTEM, SOFT_RESET | RUNNING)]);
    registers.wait_us(RESET_US);
    registers.write_each(&[(SYSTEM, STANDBY), (CLOCK_SOURCE, CLOCK_FROM_PLL), large_array::MANUAL_EXPOSURE_AND_GAIN]);
    registers.write_runs(tuning::ANALOGUE);
    registers.write_runs(if is_binned(plan) { tuning::BINNED } else { tuning::UNBINNED });
    if !plan.is_raw() {
        [tuning::EXPOSURE, tuning::WHITE_BALANCE, tuning::COLOUR]
            .into_iter()
            .for_each(|table| registers.write_runs(table));
    }
}

fn write_parallel_port(registers: &mut Registers, plan: &Plan) {
    const PARALLEL: u8 = 0x58;
    const DATA_AND_SYNCS: [u8; 2] = [0x7F, 0xFC];
    /// HREF is high for data, VSYNC pulses high, and data is sampled on the rise.
    const AS_AT_RESET: u8 = 0x20;
    large_array::write_pll(registers, plan, 10, HALVED_ROOT, true);
    registers.write_each(&[(ROOT_DIVIDERS, HALVED_PIXEL_CLOCK), (POLARITIES, AS_AT_RESET)]);
    registers.write_each(&[(TIMING_CODES, 0), (PORT, PARALLEL)]);
    registers.write_run(PAD_ENABLES, &DATA_AND_SYNCS);
}

fn write_serial_port(registers: &mut Registers, plan: &Plan, lanes: u8, lane_mbps: u16) {
    /// The datasheet has other codes for the lanes, which do not work.
    const SERIAL: u8 = 0x05;
    const CLOCK_STOPS_AND_LANES_IDLE_HIGH: u8 = 0x24;
    const IDLE_HIGH: u8 = 0x70;
    const HALVED_PCLK: u8 = 0x10;
    let (root, pclk) = if plan.is_raw() || plan.is_jpeg() { (0, HALVED_PCLK) } else { (HALVED_ROOT, 0) };
    large_array::write_pll(registers, plan, plan.bits, root, true);
    large_array::write_lane_timing(registers, plan.bits, lanes, lane_mbps);
    registers.write_run(PAD_ENABLES, &[0, 0]);
    registers.write_each(&[
        (ROOT_DIVIDERS, HALVED_PIXEL_CLOCK | pclk),
        (LANE_SETTING, 0x08),
        (PORT, lanes << 5 | SERIAL),
    ]);
    registers.write_each(&[(LANE_MODE, CLOCK_STOPS_AND_LANES_IDLE_HIGH), (LANES_IN_STANDBY, IDLE_HIGH)]);
}

fn start(registers: &mut Registers, plan: &Plan, settings: &Settings) {
    /// In the array and in the processing, which keeps the colours' phase.
    const REVERSED: u8 = 0x06;
    const RESERVED: u8 = 0x40;
    /// Gamma, defect correction and interpolation; then effects, the matrix and white balance. Lens correction would
    /// need a table for the lens.
    const DEVELOPED: [u8; 2] = [0x27, 0x83];
    const SCALER: u8 = 0x20;
    const COMPRESSED: u8 = 0x20;
    const DEFECTS_ALONE: [u8; 2] = [0x06, 0x00];
    /// Its pre-divider, so that the converter's clock is about 200 MHz: 1.5 for a slow input, and otherwise 3.
    const CONVERTER_DIVIDERS: [u8; 2] = [0x10, 0x30];

    let ([mirror, flip], binning) = (reversals(settings).map(u8::from), u8::from(is_binned(plan)));
    let (format, output) = match plan.source {
        Source::Raw => (0x00, 0x03),
        Source::Jpeg => (0x30, 0x00),
        Source::Rgb565 => (if plan.low_byte_first { 0x6F } else { 0x61 }, 0x01),
        _ => (if plan.yuv_order == YuvOrder::Uyvy { 0x3F } else { 0x30 }, 0x00),
    };
    // As Linux and Digilent have them: the scaled picture halves PCLK by hand, and the others leave it to the chip.
    // JPEG divides it by hand too, and further on the parallel port.
    let (fifo, pclk_divider) = match (is_scaled(plan) || plan.is_jpeg(), plan.is_raw()) {
        (true, _) => ([0x35, 0x22], plan.pclk_divider.max(2)),
        (_, true) => ([0x35, 0x20], 1),
        _ => ([0x37, 0x20], 4),
    };
    let (scaler, compressed) = (u8::from(is_scaled(plan)) * SCALER, u8::from(plan.is_jpeg()) * COMPRESSED);

    registers.write_each(&[(SYSTEM, STANDBY), (CLOCK_SOURCE, CLOCK_FROM_PLL)]);
    registers.write_runs(if plan.is_jpeg() { tuning::JPEG_BLOCKS } else { tuning::BLOCKS });
    if plan.is_jpeg() {
        registers.write_wide(JPEG_LINE_BYTES, 2, plan.line_bytes.into());
        picture::apply(registers, plan, settings, Control::JpegQuality);
    }
    registers.write(CONVERTER_PLL, CONVERTER_DIVIDERS[usize::from(!large_array::has_slow_input(plan))].into());
    match plan.link {
        Link::Csi2 { lanes, lane_mbps, .. } => write_serial_port(registers, plan, lanes, lane_mbps),
        _ => write_parallel_port(registers, plan),
    }
    registers.write_run(OUTPUT_FIFO, &fifo);
    registers.write(PCLK_DIVIDER, pclk_divider);
    readout(plan).write(registers, plan, settings);
    registers.write_run(
        FLIPS_AND_BINNING,
        &[RESERVED | (flip * REVERSED) | binning, (mirror * REVERSED) | binning | compressed],
    );
    registers.write_run(PROCESSING, &if plan.is_raw() { DEFECTS_ALONE } else { [DEVELOPED[0], DEVELOPED[1] | scaler] });
    registers.write_each(&[(FORMAT, format), (PROCESSING_OUTPUT, output), (FRAME_GATE, 0)]);
    if plan.is_raw() {
        registers.write_each(&[large_array::MANUAL_EXPOSURE_AND_GAIN]);
    }
    picture::write_bands(registers, plan, settings);
    registers.write(SYSTEM, RUNNING.into());
}
