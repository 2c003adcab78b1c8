//! OmniVision OV5640 on either of its ports, from its datasheet 2.03 and from what Linux and Digilent do with it.
//!
//! Its clock tree is known only from those drivers, so the dividers stay as they have them, and only the multiplier and
//! the system divider move.

mod facts;
mod picture;
mod tuning;

pub(crate) use facts::{CSI2_FACTS, PARALLEL_FACTS};

use super::omnivision::large_array::{self, CHIP_ID, LONGEST_ROW, Readout, TEST_PATTERNS, reversals, tune_pll};
use super::omnivision::{HIGHEST_GAIN, SETTLE_FRAMES, WINDOWED_CONTROLS};
use crate::arithmetic::divide_up;
use crate::chip::{Chip, Guard, Harm, Index};
use crate::exposure::UNMIXED_COLOURS;
use crate::jpeg;
use crate::plan::Raster;
use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{Bayer, ClockRate, Control, Error, Limits, Link, Plan, Range, RawProfile, Sensor, Size, Source, YuvOrder};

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
const BINNED: u8 = 0x31;

/// Binned, and halved again by the scaler.
const SCALED_VGA: Readout = Readout {
    size: Size { width: 640, height: 480 },
    step: 4,
    increments: BINNED,
    first: [0, 4],
    border: [64, 24],
    margins: [16, 6],
    shortest_row: 1600,
};
/// Raw samples cannot be scaled. Unconfirmed: public drivers have no raw picture so small.
const BINNED_VGA: Readout = Readout {
    size: Size { width: 640, height: 480 },
    step: 2,
    increments: BINNED,
    first: [640, 490],
    border: [64, 16],
    margins: [16, 4],
    shortest_row: 1600,
};
const HD: Readout = Readout {
    size: Size { width: 1280, height: 720 },
    step: 2,
    increments: BINNED,
    first: [0, 250],
    border: [64, 16],
    margins: [16, 4],
    shortest_row: 1600,
};
const FULL_HD: Readout = Readout {
    size: Size { width: 1920, height: 1080 },
    step: 1,
    increments: 0x11,
    first: [336, 434],
    border: [32, 8],
    margins: [16, 4],
    shortest_row: 2234,
};
/// Only JPEG is small enough for the ports.
const WHOLE_ARRAY: Readout = Readout {
    size: Size { width: 2592, height: 1944 },
    step: 1,
    increments: 0x11,
    first: [0, 0],
    border: [32, 8],
    margins: [16, 4],
    shortest_row: 2844,
};
/// The vendor's pixel clock for readouts that are not binned: 15 frames a second from the whole array.
const UNBINNED_JPEG_PIXELS_KHZ: u32 = 84_000;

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
    }),
    plan: plan_serial,
    ..CHIP
};

fn readout(plan: &Plan) -> &'static Readout {
    match plan.whole.width {
        1600 | 2592 => &WHOLE_ARRAY,
        1920 => &FULL_HD,
        1280 => &HD,
        _ if plan.is_raw() => &BINNED_VGA,
        _ => &SCALED_VGA,
    }
}

fn is_scaled(plan: &Plan) -> bool {
    readout(plan).step == SCALED_VGA.step || readout(plan).size != plan.whole
}

fn is_binned(plan: &Plan) -> bool {
    readout(plan).increments == BINNED
}

/// Chooses the timing, with rows of at least this length.
fn fit(
    plan: &mut Plan,
    dividers: &'static [u8],
    least_row: u32,
    settings: &Settings,
    limits: &Limits,
) -> Result<(), Error> {
    /// OpenMV finds that the chip hangs with fewer than 250.
    const FEWEST_ROWS: u32 = 256;
    /// The border's rows and the blanking, as in the vendor's modes.
    const SPARE_ROWS: [u32; 2] = [24, 26];
    Readout::check_window(plan)?;
    plan.settle_frames = SETTLE_FRAMES;
    let is_halved = readout(plan).step == SCALED_VGA.step;
    let rows = readout(plan).part(plan)[1] << u32::from(is_halved);
    let raster = Raster {
        dividers,
        shortest_row: readout(plan).shortest_row.max(least_row),
        longest_row: LONGEST_ROW,
        fewest_rows: (rows + SPARE_ROWS[usize::from(is_halved)]).max(FEWEST_ROWS),
        most_rows: 0xFFFF,
        rows_per_line: rows / plan.height().max(1),
    };
    plan.fit(&raster, settings, limits)
}

fn plan_parallel(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    /// The PLL's periods in a pixel time, before the system divider.
    const PERIODS: u32 = 10;
    /// The most that camgate's boards take.
    const FASTEST_PCLK_KHZ: u32 = 54_000;
    /// 30 frames a second.
    const SCALED_PIXELS_KHZ: u32 = 50_400;
    /// The vendor's rows of 1896 would need a PCLK of 56 MHz for that.
    const SCALED_ROW: u32 = 1704;
    const LARGEST_PCLK_DIVIDER: u32 = 0x1F;
    let (clock_khz, first_divider, least_row) = match () {
        _ if plan.is_jpeg() && !is_binned(plan) => (UNBINNED_JPEG_PIXELS_KHZ, 1, 0),
        // A scaled line has two rows' time, so PCLK is the pixel clock. Otherwise it is twice that.
        _ if plan.is_jpeg() || is_scaled(plan) => (SCALED_PIXELS_KHZ, 1, SCALED_ROW),
        _ => (FASTEST_PCLK_KHZ, 2, 0),
    };
    plan.clock_khz = tune_pll(plan, clock_khz * PERIODS, true) / PERIODS;
    plan.link = Link::Parallel { vsync_high: false, hsync_high: true, rising_edge: true };
    plan.rests_after_start = true;
    fit(plan, large_array::dividers_from(first_divider), least_row, settings, limits)?;
    if plan.is_jpeg() {
        plan.line_bytes = jpeg::LINE_BYTES;
        plan.divide_jpeg_clock(divide_up(2 * plan.clock_khz, plan.divider), LARGEST_PCLK_DIVIDER, limits)?;
    }
    Ok(())
}

/// The root is not halved, so that the array runs at full speed beside slow lanes.
fn plan_serial_jpeg(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    /// A lane's bits in a pixel time.
    const BITS: u32 = 4;
    /// Enough for 30 frames a second.
    const BINNED_PIXELS_KHZ: u32 = 50_000;
    let (pixels_khz, first_divider) =
        if is_binned(plan) { (BINNED_PIXELS_KHZ, 4) } else { (UNBINNED_JPEG_PIXELS_KHZ, 2) };
    let vco_khz = tune_pll(plan, pixels_khz * BITS * first_divider, true);
    plan.clock_khz = vco_khz / BITS;
    // Faster lanes are of no use, unless the board takes no others.
    let mut dividers = large_array::lane_dividers(vco_khz, limits)?;
    while let [_, slower @ ..] = dividers
        && slower.first().is_some_and(|&next| u32::from(next) <= first_divider)
    {
        dividers = slower;
    }
    fit(plan, dividers, 0, settings, limits)?;
    plan.send_jpeg_on_lanes(divide_up(vco_khz, 1000 * plan.divider), limits)
}

fn plan_serial(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
    /// The datasheet's highest rate. Halved, it gives lanes of 400 Mbit/s.
    const VCO_KHZ: u32 = 800_000;
    let lanes = limits.lanes.min(2);
    if plan.is_jpeg() && lanes > 0 {
        return plan_serial_jpeg(plan, settings, limits);
    }
    // One lane keeps up with the array only where the scaler gives each line two rows' time.
    if lanes < 2 - u8::from(is_scaled(plan)) {
        return Err(Error::Unsupported);
    }
    if plan.is_raw() {
        plan.pack_raw(10)?;
        (plan.bayer, plan.black_level) = (Bayer::Bggr, large_array::BLACK_LEVEL);
    }
    (plan.yuv_order, plan.low_byte_first) = (YuvOrder::Uyvy, true);
    let vco_khz = tune_pll(plan, VCO_KHZ, true);
    // Two lanes carry just as many pixels as the array gives.
    plan.clock_khz = vco_khz / if plan.is_raw() { 5 } else { 8 };
    fit(plan, large_array::lane_dividers(vco_khz, limits)?, 0, settings, limits)?;
    plan.send_on_lanes(lanes, vco_khz / (1000 * plan.divider.max(1)));
    Ok(())
}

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
