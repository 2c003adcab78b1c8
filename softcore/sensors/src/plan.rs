//! What the receiver will see, worked out without I2C.

pub(crate) use camgate_abi::protocol::FieldOfView;

use crate::arithmetic::{divide_up, scale_up};
use crate::chip::Chip;
use crate::settings::{DEFAULT_EXPOSURE_US, Settings};
use crate::{Bayer, Control, Error, Source, YuvOrder};

const SMALLEST_WINDOW: Size = Size { width: 16, height: 8 };
const LONGEST_INTERVAL_US: u32 = 2_000_000;
/// Exposure ends this many rows before the frame does.
const EXPOSURE_MARGIN_ROWS: u32 = 4;
/// The IMX219 needs rows of a multiple of this length, and the others do not mind.
const ROW_STEP: u32 = 8;
/// A slower clock is taken for JPEG even if it makes the frame too long by one part in so many.
const NEAR_INTERVAL: u32 = 1024;
/// A share of one, in thousandths.
const WHOLE_FIELD: u16 = 1000;

/// A picture's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// Pixels in a line.
    pub width: u16,
    /// Lines in a frame, both fields together.
    pub height: u16,
}

/// A source at a size in which the sensor sends its whole picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mode {
    /// What is sent.
    pub source: Source,
    /// Its size.
    pub size: Size,
    pub(crate) field: FieldOfView,
}

impl Mode {
    pub(crate) const fn new(source: Source, width: u16, height: u16) -> Self {
        Self { source, size: Size { width, height }, field: FieldOfView { width: WHOLE_FIELD, height: WHOLE_FIELD } }
    }

    /// The mode, if each of its pixels stands for `step` by `step` of an array of this size.
    pub(crate) const fn within(self, array: Size, step: u32) -> Self {
        const fn share(pixels: u16, step: u32, of: u16) -> u16 {
            ((pixels as u32 * step * WHOLE_FIELD as u32 + of as u32 / 2) / of as u32) as u16
        }
        let Size { width, height } = self.size;
        let field = FieldOfView { width: share(width, step, array.width), height: share(height, step, array.height) };
        Self { field, ..self }
    }
}

/// What the board can take. Start from [`Limits::NONE`] and change fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most pixels a second, averaged from one line's start to the next. It does not bind JPEG.
    pub pixels_per_second: u32,
    /// Send frames no more often than this, if the sensor can go that slowly. It acts like [`Control::FrameRate`].
    pub interval_us: u32,
    /// CSI-2 data lanes.
    pub lanes: u8,
    /// The lowest rate of a lane, in Mbit/s.
    pub slowest_lane_mbps: u16,
    /// The highest rate of a lane, in Mbit/s.
    pub fastest_lane_mbps: u16,
    /// The most bytes a second in a burst of a sensor's own JPEG, or 0 if the board takes no JPEG.
    pub jpeg_bytes_per_second: u32,
}

impl Limits {
    /// A receiver that takes anything.
    pub const NONE: Self = Self {
        pixels_per_second: u32::MAX,
        interval_us: 0,
        lanes: 4,
        slowest_lane_mbps: 0,
        fastest_lane_mbps: u16::MAX,
        jpeg_bytes_per_second: u32::MAX,
    };
}

/// How the pixels travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// Eight data pins, with syncs.
    #[non_exhaustive]
    Parallel {
        /// VSYNC is high, not low, while a frame's lines are sent.
        vsync_high: bool,
        /// HSYNC is high, not low, while a line's bytes are sent.
        hsync_high: bool,
        /// Sample on PCLK's rising edge, not its falling one.
        rising_edge: bool,
    },
    /// Eight data pins with BT.656 timing codes, sampled on PCLK's rising edge.
    Bt656,
    /// MIPI CSI-2, on virtual channel 0.
    #[non_exhaustive]
    Csi2 {
        /// The data type of picture lines, or of the packets that hold JPEG.
        data_type: u8,
        /// Data lanes.
        lanes: u8,
        /// A lane's rate, in Mbit/s.
        lane_mbps: u16,
    },
}

/// A stream as the receiver will see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// What is sent.
    pub source: Source,
    /// The frame's size.
    pub size: Size,
    /// 1, or 2 when each frame comes as two fields of half its height.
    pub fields: u8,
    /// Bytes in a line, without timing codes, packet header or checksum. For JPEG it is the most in a line or packet,
    /// which is even, or 0 if there is no bound.
    pub line_bytes: u16,
    /// How they travel.
    pub link: Link,
    /// The byte order of YUV and BT.656.
    pub yuv_order: YuvOrder,
    /// A 16-bit RGB pixel's low byte, which holds blue, comes first. RGB555 and RGB444 fill the low bits on a
    /// parallel link, and are spread out as the standard says on CSI-2.
    pub low_byte_first: bool,
    /// Bits in a sample.
    pub bits: u8,
    /// The order of a raw source's first pixels, after flips and cropping.
    pub bayer: Bayer,
    /// The raw sample that means black.
    pub black_level: u16,
    /// Luminance runs from 0 to 255, not from 16 to 235.
    pub full_range: bool,
    /// From one line's start to the next, in nanoseconds. For JPEG these are the picture's lines, not the link's.
    pub line_time_ns: u32,
    /// From one frame's start to the next, in microseconds.
    pub interval_us: u32,
    /// The shortest exposure, which is also the step between exposures, in nanoseconds.
    pub exposure_step_ns: u32,
    /// The longest exposure that fits the frame, in microseconds.
    pub longest_exposure_us: u32,
    /// Whole frames to leave out after a start.
    pub settle_frames: u8,
    /// The most bytes a second in a burst of JPEG, or 0 for another source. Where the slowest lane is faster than the
    /// [limit](Limits::jpeg_bytes_per_second), packets are short, and this is averaged from one's start to the next.
    pub jpeg_bytes_per_second: u32,
    /// Internal to camgate: how much of the array the whole picture sees.
    #[doc(hidden)]
    pub field: FieldOfView,
    /// Internal to camgate: the blanking between frames comes after a frame's start, and not before it.
    #[doc(hidden)]
    pub rests_after_start: bool,
    /// Internal to camgate: each raw sample is the mean of four pixels or more.
    #[doc(hidden)]
    pub is_binned: bool,

    /// The whole picture that the window is cut from.
    pub(crate) whole: Size,
    /// The window's corner in the whole picture, as delivered after flips.
    pub(crate) left: u32,
    pub(crate) top: u32,
    /// The sensor's clock, until a chip with a PLL puts its pixel clock here.
    pub(crate) clock_khz: u32,
    /// A PLL's input and its multiplier.
    pub(crate) input_khz: u32,
    pub(crate) multiplier: u32,
    pub(crate) divider: u32,
    /// From the parallel port's clock to PCLK, for JPEG.
    pub(crate) pclk_divider: u32,
    /// A row's length in the chip's own pixel times, and a frame's in rows.
    pub(crate) row_length: u32,
    pub(crate) rows: u32,
}

/// The row and frame lengths that a chip can be given.
pub(crate) struct Raster {
    /// Clocks in a pixel time, for each setting of the chip's divider, fastest first.
    pub dividers: &'static [u8],
    pub shortest_row: u32,
    pub longest_row: u32,
    pub fewest_rows: u32,
    pub most_rows: u32,
    /// Rows read for each line sent.
    pub rows_per_line: u32,
}

impl Plan {
    pub(crate) fn new(
        chip: &Chip,
        settings: &Settings,
        clock_khz: u32,
        source: Source,
        wanted: Option<Size>,
    ) -> Result<Self, Error> {
        let (Mode { size: whole, field, .. }, size) = choose_sizes(chip, settings, source, wanted)?;
        let is_window = size != whole;
        let place = |control, room: u16| match u32::try_from(settings.signed(control)) {
            Ok(offset) if is_window => (offset <= room.into()).then_some(offset).ok_or(Error::BadSize),
            _ => Ok(u32::from(room / 4 * 2)),
        };
        let is_too_small = size.width < SMALLEST_WINDOW.width || size.height < SMALLEST_WINDOW.height;
        let is_odd = (size.width | size.height) & 1 != 0;
        let has_windows = chip.controls.contains(Control::WindowWidth) && source != Source::Jpeg;
        if is_window && (is_too_small || is_odd || !has_windows) {
            return Err(Error::BadSize);
        }
        Ok(Self {
            source,
            size,
            fields: 1,
            line_bytes: size.width << u8::from(!matches!(source, Source::Raw | Source::Grey)),
            link: Link::Parallel { vsync_high: true, hsync_high: true, rising_edge: true },
            yuv_order: YuvOrder::from_code(settings.get(Control::YuvOrder) as u8).unwrap_or(YuvOrder::Uyvy),
            low_byte_first: false,
            bits: 8,
            bayer: Bayer::Rggb,
            black_level: 0,
            full_range: true,
            line_time_ns: 0,
            interval_us: 0,
            exposure_step_ns: 0,
            longest_exposure_us: 0,
            settle_frames: 0,
            jpeg_bytes_per_second: 0,
            field,
            rests_after_start: false,
            is_binned: false,
            whole,
            left: place(Control::WindowX, whole.width - size.width)?,
            top: place(Control::WindowY, whole.height - size.height)?,
            clock_khz,
            input_khz: clock_khz,
            multiplier: 1,
            divider: 1,
            pclk_divider: 0,
            row_length: 0,
            rows: 0,
        })
    }

    pub(crate) fn width(&self) -> u32 {
        self.size.width.into()
    }

    pub(crate) fn height(&self) -> u32 {
        self.size.height.into()
    }

    pub(crate) fn is_raw(&self) -> bool {
        self.source == Source::Raw
    }

    pub(crate) fn is_jpeg(&self) -> bool {
        self.source == Source::Jpeg
    }

    /// Internal to camgate: whether it is less than the whole picture.
    #[doc(hidden)]
    pub fn is_window(&self) -> bool {
        self.size != self.whole
    }

    /// Internal to camgate: the whole picture's size, and the window's left and top in it.
    #[doc(hidden)]
    pub fn place(&self) -> (Size, [u16; 2]) {
        (self.whole, [self.left as u16, self.top as u16])
    }

    /// Where the window starts in the whole picture, in the order of a readout that may be reversed.
    pub(crate) fn corner(&self, is_reversed: [bool; 2]) -> [u32; 2] {
        let right = u32::from(self.whole.width) - self.left - self.width();
        let bottom = u32::from(self.whole.height) - self.top - self.height();
        [if is_reversed[0] { right } else { self.left }, if is_reversed[1] { bottom } else { self.top }]
    }

    /// Makes it a stream of RAW10 or RAW8 packets. RAW10 packs four pixels, and arrays are cut between Bayer cells.
    pub(crate) fn pack_raw(&mut self, bits: u8) -> Result<(), Error> {
        (self.bits, self.line_bytes) = (bits, self.size.width * u16::from(bits) / 8);
        if self.width().is_multiple_of(4) && (self.left | self.top) & 1 == 0 { Ok(()) } else { Err(Error::BadSize) }
    }

    /// Puts it on CSI-2, with the standard's data type for its source.
    pub(crate) fn send_on_lanes(&mut self, lanes: u8, lane_mbps: u32) {
        let data_type = match (self.source, self.bits) {
            // The standard suggests a user-defined type for JPEG, but Linux finds that the OV5640 sends it as RAW8.
            (Source::Raw | Source::Jpeg, 8) => 0x2A,
            (Source::Raw, _) => 0x2B,
            (Source::Rgb565, _) => 0x22,
            _ => 0x1E,
        };
        self.link = Link::Csi2 { data_type, lanes, lane_mbps: lane_mbps as u16 };
    }

    /// Sets the Bayer order from the whole, unflipped picture's.
    pub(crate) fn follow_bayer_phase(&mut self, unflipped: Bayer, settings: &Settings) {
        let is_shifted = |flip, offset: u32| (settings.get(flip) ^ offset) & 1 != 0;
        self.bayer = unflipped.shifted(is_shifted(Control::Mirror, self.left), is_shifted(Control::Flip, self.top));
    }

    /// Chooses the fastest timing that the limits, the frame rate and the exposure allow. A longer frame has more
    /// blank rows, but one of JPEG has slower rows if it can, which spreads its bytes out.
    pub(crate) fn fit(&mut self, raster: &Raster, settings: &Settings, limits: &Limits) -> Result<(), Error> {
        let asked_us = 1_000_000_000_u32.checked_div(settings.get(Control::FrameRate)).unwrap_or(0);
        let interval_us = asked_us.max(limits.interval_us).min(LONGEST_INTERVAL_US);
        // A frame rate that was asked for wins over the exposure.
        let exposure_us = match () {
            _ if interval_us != 0 => 0,
            _ if settings.is_on(Control::AutoExposure) => DEFAULT_EXPOSURE_US,
            _ => settings.get(Control::Exposure),
        };
        let line_pixels = if self.is_jpeg() { 0 } else { self.width() };
        let line_clocks = scale_up(self.clock_khz, line_pixels, limits.pixels_per_second / 1000);
        let clocks = [interval_us, exposure_us].map(|time| scale_up(time, self.clock_khz, 1000));
        let mut outcome = Err(Error::TooFast);
        for &divider in raster.dividers {
            let divider = u32::from(divider);
            if line_clocks > raster.longest_row * raster.rows_per_line * divider {
                continue;
            }
            let row_for_link = divide_up(line_clocks, divider * raster.rows_per_line);
            let [interval, exposure] = clocks.map(|clocks| divide_up(clocks, divider));
            let frame = interval.max(exposure);
            let mut row_for_frame = divide_up(frame, raster.most_rows - EXPOSURE_MARGIN_ROWS);
            if self.is_jpeg() {
                if outcome.is_ok() && frame + frame / NEAR_INTERVAL < raster.shortest_row * raster.fewest_rows {
                    break;
                }
                row_for_frame = frame / raster.fewest_rows.max(1) / ROW_STEP * ROW_STEP;
            }
            let stretched = row_for_link.max(row_for_frame).next_multiple_of(ROW_STEP);
            let row = raster.shortest_row.max(stretched.min(raster.longest_row));
            let rows = divide_up(interval, row).max(divide_up(exposure, row) + EXPOSURE_MARGIN_ROWS);
            (self.divider, self.row_length, self.rows) =
                (divider, row, rows.max(raster.fewest_rows).min(raster.most_rows));
            outcome = Ok(());
            if row_for_frame <= raster.longest_row {
                break;
            }
        }
        let row_clocks = self.row_length * self.divider;
        self.exposure_step_ns = scale_up(1_000_000, row_clocks, self.clock_khz);
        self.line_time_ns = self.exposure_step_ns * raster.rows_per_line;
        self.interval_us = scale_up(row_clocks * self.rows, 1000, self.clock_khz);
        self.longest_exposure_us = self.time_of(self.longest_exposure_rows()).min(LONGEST_INTERVAL_US);
        outcome
    }

    pub(crate) fn longest_exposure_rows(&self) -> u32 {
        self.rows.saturating_sub(EXPOSURE_MARGIN_ROWS)
    }

    /// The nearest number of rows to a time in microseconds, and at least one.
    pub(crate) fn rows_in(&self, time_us: u32) -> u32 {
        (divide_up(time_us * 2000 + 1, self.exposure_step_ns) / 2).max(1)
    }

    /// The time of some rows, in microseconds.
    pub(crate) fn time_of(&self, rows: u32) -> u32 {
        divide_up(rows.saturating_mul(self.exposure_step_ns), 1000)
    }
}

/// The mode of the whole picture, and the part of it that is sent.
fn choose_sizes(chip: &Chip, settings: &Settings, source: Source, wanted: Option<Size>) -> Result<(Mode, Size), Error> {
    let window =
        Size { width: settings.get(Control::WindowWidth) as u16, height: settings.get(Control::WindowHeight) as u16 };
    let mut outcome = Err(Error::Unsupported);
    for (resolution, mode) in chip.modes.iter().filter(|mode| mode.source == source).enumerate() {
        let whole = mode.size;
        if wanted == Some(whole) && window != whole {
            return Ok((*mode, whole));
        }
        let or_whole = |part: u16, whole: u16| if part == 0 { whole } else { part };
        let size = wanted.unwrap_or(Size {
            width: or_whole(window.width, whole.width),
            height: or_whole(window.height, whole.height),
        });
        let fits = size.width <= whole.width && size.height <= whole.height;
        if outcome.is_err() {
            let is_chosen = fits && resolution as u32 >= settings.get(Control::Resolution);
            outcome = if is_chosen { Ok((*mode, size)) } else { Err(Error::BadSize) };
        }
    }
    outcome
}
