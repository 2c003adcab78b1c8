//! How the OV5640's array is read for each mode, and at which clocks.

use crate::arithmetic::divide_up;
use crate::chips::omnivision::SETTLE_FRAMES;
use crate::chips::omnivision::large_array::{self, LONGEST_ROW, Readout, tune_pll};
use crate::plan::Raster;
use crate::settings::Settings;
use crate::{Bayer, Error, Limits, Link, Plan, Size, YuvOrder, jpeg};

const BINNED: u8 = 0x31;

/// Binned, and halved again by the scaler.
pub const SCALED_VGA: Readout = Readout {
    size: Size { width: 640, height: 480 },
    step: 4,
    increments: BINNED,
    first: [0, 4],
    border: [64, 24],
    margins: [16, 6],
    shortest_row: 1600,
};
/// Raw samples cannot be scaled. Unconfirmed: public drivers have no raw picture so small.
pub const BINNED_VGA: Readout = Readout {
    size: Size { width: 640, height: 480 },
    step: 2,
    increments: BINNED,
    first: [640, 490],
    border: [64, 16],
    margins: [16, 4],
    shortest_row: 1600,
};
pub const HD: Readout = Readout {
    size: Size { width: 1280, height: 720 },
    step: 2,
    increments: BINNED,
    first: [0, 250],
    border: [64, 16],
    margins: [16, 4],
    shortest_row: 1600,
};
pub const FULL_HD: Readout = Readout {
    size: Size { width: 1920, height: 1080 },
    step: 1,
    increments: 0x11,
    first: [336, 434],
    border: [32, 8],
    margins: [16, 4],
    shortest_row: 2234,
};
/// Only JPEG is small enough for the ports.
pub const WHOLE_ARRAY: Readout = Readout {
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

pub fn readout(plan: &Plan) -> &'static Readout {
    match plan.whole.width {
        1600 | 2592 => &WHOLE_ARRAY,
        1920 => &FULL_HD,
        1280 => &HD,
        _ if plan.is_raw() => &BINNED_VGA,
        _ => &SCALED_VGA,
    }
}

pub fn is_scaled(plan: &Plan) -> bool {
    readout(plan).step == SCALED_VGA.step || readout(plan).size != plan.whole
}

pub fn is_binned(plan: &Plan) -> bool {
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

pub fn plan_parallel(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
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

pub fn plan_serial(plan: &mut Plan, settings: &Settings, limits: &Limits) -> Result<(), Error> {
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
