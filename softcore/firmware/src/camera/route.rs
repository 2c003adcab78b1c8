//! How a choice of source, format and size gets from the sensor to USB without a frame buffer.

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Source};
use camgate_abi::protocol::{Status, Stream};
use camgate_abi::receiver::{ByteOrder, Encoding, Lanes, Link, Setup, Syncs, Window};
use camgate_pipeline::{Kind, Pipeline, Raw};
use camgate_sensors::{self as sensors, Driver, Plan, Size};

use super::Camera;
use crate::shared::Choice;

/// What a host can be expected to take, in bytes for each 10 µs. The bus's limits are 532 and 12.16.
const HIGH_SPEED_RATE: u32 = 450;
const FULL_SPEED_RATE: u32 = 11;
pub const PATTERN_SIZE: Size = Size { width: 640, height: 480 };
const LARGEST_PATTERN: [Size; 2] = [Size { width: 720, height: 576 }, Size { width: 1920, height: 1080 }];
const SMALLEST: Size = Size { width: 16, height: 8 };
const PATTERN_INTERVAL_US: u32 = 33_333;

#[derive(Clone, Copy)]
pub struct Route {
    /// None for the pattern.
    pub plan: Option<Plan>,
    pub receiver: Setup,
    pub pipeline: camgate_pipeline::Stream,
    /// What the host is told.
    pub stream: Stream,
    pub bytes_per_pixel: u8,
    /// Of one field.
    pub frame_bytes: u32,
}

pub fn shrunk(size: Size, halvings: u8) -> Size {
    Size { width: size.width >> halvings, height: size.height >> halvings }
}

fn pixels(size: Size) -> u32 {
    u32::from(size.width) * u32::from(size.height)
}

fn fits(size: Size, room: Size) -> bool {
    let is_even = (size.width | size.height) & 1 == 0;
    is_even
        && (SMALLEST.width..=room.width).contains(&size.width)
        && (SMALLEST.height..=room.height).contains(&size.height)
}

fn encoding(plan: &Plan) -> Encoding {
    let order = if plan.low_byte_first { ByteOrder::LowFirst } else { ByteOrder::HighFirst };
    match plan.source {
        Source::Raw if plan.bits == 10 => Encoding::Raw10,
        Source::Raw if plan.bits == 12 => Encoding::Raw12,
        Source::Raw => Encoding::Raw8,
        Source::Grey => Encoding::Grey,
        Source::Rgb565 => Encoding::Rgb565(order),
        Source::Rgb555 => Encoding::Rgb555(order),
        Source::Rgb444 => Encoding::Rgb444(order),
        _ => Encoding::Yuv(plan.yuv_order),
    }
}

impl<const FULL: bool> Camera<'_, FULL> {
    /// The size to take from the sensor, and how many times the gateware halves it.
    fn sizes(&self, sensor: &Driver, choice: &Choice, high_speed: bool) -> Result<(Size, Size, u8), Status> {
        let modes = || sensor.modes().iter().filter(|mode| mode.source == choice.source).map(|mode| mode.size);
        let full = modes().next().ok_or(Status::Unsupported)?;
        let side = |control, whole| match sensor.value(control) {
            0 => whole,
            part => part as u16,
        };
        let window =
            Size { width: side(Control::WindowWidth, full.width), height: side(Control::WindowHeight, full.height) };
        let mut halvings = self.value(Control::Resolution) as u8;
        let mut wanted = Size { width: choice.width, height: choice.height };
        if choice.width == 0 {
            // At full speed, only the smallest size moves like video.
            if !high_speed && window == full && choice.format != Format::Raw && !self.was_set(Control::Resolution) {
                halvings = 2;
            }
            wanted = shrunk(window, halvings);
        }
        let (taken, halvings) = if window != full && !choice.from_descriptors && shrunk(window, halvings) == wanted {
            (window, halvings)
        } else if modes().any(|size| size == wanted) {
            (wanted, 0)
        } else {
            (1..=2).find(|&halvings| shrunk(full, halvings) == wanted).map_or((wanted, 0), |halvings| (full, halvings))
        };
        Ok((full, taken, halvings))
    }

    fn link(&self, plan: &Plan) -> Link {
        match plan.link {
            sensors::Link::Parallel { vsync_high, hsync_high, rising_edge, .. } => Link::Parallel(Syncs {
                falling_edge: !rising_edge,
                hsync_low: !hsync_high,
                vsync_low: !vsync_high,
                gated_clock: false,
            }),
            sensors::Link::Csi2 { lanes, .. } => {
                let inverted = self.value(Control::LaneInvert);
                let swapped = self.value(Control::LaneSwap) != 0;
                Link::Csi2(Lanes {
                    two: lanes == 2,
                    swapped,
                    inverted: [inverted & 1 != 0, inverted & 2 != 0],
                    channel: 0,
                })
            }
            _ => Link::Bt656 { falling_edge: false },
        }
    }

    /// The receiver's window, for a source that has none of its own.
    fn crop(&self, plan: &Plan, size: Size) -> Result<Window, Status> {
        let place = |control, room: u16| match u16::try_from(self.value(control)) {
            Ok(offset) if room != 0 => (offset <= room).then_some(offset & !1).ok_or(Status::BadSize),
            _ => Ok(room / 4 * 2),
        };
        let left = place(Control::WindowX, plan.size.width - size.width)?;
        let top = place(Control::WindowY, plan.size.height - size.height)?;
        let interlaced = plan.fields - 1;
        Ok(Window { left, top: top >> interlaced, width: size.width, height: size.height >> interlaced })
    }

    /// Slows the sensor until a frame of `bytes` passes the FIFO, and until USB has taken it before the next.
    fn paced_plan(
        &self,
        sensor: &Driver,
        source: Source,
        size: Size,
        lines: u16,
        bytes: u32,
        rate: u32,
    ) -> Result<Plan, Status> {
        let mut limits = self.board.limits;
        // At high speed the FIFO is left free for the host's pauses.
        let backlog = if rate == HIGH_SPEED_RATE { 0 } else { self.board.fifo_bytes };
        let busy_us = bytes.saturating_sub(backlog) * 10 / rate;
        if let Some(per_ms) = (pixels(Size { height: lines, ..size }) * 1000).checked_div(busy_us) {
            limits.pixels_per_second = limits.pixels_per_second.min(per_ms.min(u32::MAX / 1000) * 1000);
        }
        let plan = sensor.plan(source, Some(size), &limits).map_err(sensors::Error::status)?;
        limits.interval_us = bytes * 10 / rate;
        Ok(if plan.interval_us >= limits.interval_us {
            plan
        } else {
            sensor.plan(source, Some(size), &limits).unwrap_or(plan)
        })
    }

    #[inline(never)]
    pub(super) fn route(&self, choice: &Choice, high_speed: bool) -> Result<Route, Status> {
        let rate = if high_speed { HIGH_SPEED_RATE } else { FULL_SPEED_RATE };
        let asked_us = 1_000_000_000_u32.checked_div(self.value(Control::FrameRate) as u32).unwrap_or(0);
        let mut stream = Stream {
            source: choice.source.code(),
            format: choice.format.code(),
            fields: 1,
            raw_bits: 8,
            ..Stream::default()
        };
        let (mut plan, mut halvings, mut kind) = (None, 0, Kind::Rgb);
        let mut receiver;
        let mut size = Size { width: choice.width, height: choice.height };
        if choice.format == Format::Raw && choice.source != Source::Raw {
            return Err(Status::BadFormat);
        }

        if choice.source == Source::Pattern {
            if size.width == 0 {
                size = shrunk(PATTERN_SIZE, if high_speed { 0 } else { 2 });
            }
            if !fits(size, LARGEST_PATTERN[usize::from(FULL)]) {
                return Err(Status::BadSize);
            }
            receiver = Setup::new(Link::Pattern, Encoding::Rgb888, size.width, size.height);
        } else {
            let sensor = self.sensor.as_ref().ok_or(Status::NoSensor)?;
            let (full, taken);
            (full, taken, halvings) = self.sizes(sensor, choice, high_speed)?;
            size = shrunk(taken, halvings);
            if !fits(size, Size { width: 2048, height: 2048 }) {
                return Err(Status::BadSize);
            }
            // The descriptors promise one byte for a raw sample.
            let bits = if choice.from_descriptors { 8 } else { self.value(Control::RawBits).max(8) as u8 };
            let bytes = pixels(size) * u32::from(choice.format.bytes_per_pixel(bits));
            let paced = |from| self.paced_plan(sensor, choice.source, from, taken.height, bytes, rate);
            let planned = match paced(taken) {
                Err(Status::BadSize) if fits(taken, full) => paced(full),
                other => other,
            }?;
            let lines = planned.size.height >> (planned.fields - 1);
            receiver = Setup::new(self.link(&planned), encoding(&planned), planned.size.width, lines);
            receiver.window = self.crop(&planned, taken)?;
            (stream.fields, stream.bayer, stream.line_bytes, stream.frame_lines) =
                (planned.fields, planned.bayer.code(), planned.line_bytes, lines);
            stream.second_field_on_top = self.value(Control::FieldOrder) as u8;
            stream.raw_bits = if choice.format == Format::Raw { bits } else { planned.bits };
            stream.black_level = planned.black_level >> (planned.bits - stream.raw_bits);
            kind = match (receiver.encoding, sensor.raw_profile()) {
                (Encoding::Yuv(_) | Encoding::Grey, _) if planned.full_range => Kind::Yuv,
                (Encoding::Yuv(_) | Encoding::Grey, _) => Kind::LimitedYuv,
                (_, Some(profile)) if choice.source == Source::Raw => Kind::Raw(Raw {
                    bits: stream.raw_bits,
                    bayer: planned.bayer,
                    black_level: stream.black_level,
                    red_gain: profile.red_gain,
                    blue_gain: profile.blue_gain,
                    matrix: profile.colour_matrix,
                }),
                _ => Kind::Rgb,
            };
            plan = Some(planned);
        }

        let Window { width, height, .. } = receiver.window;
        let pipeline = camgate_pipeline::Stream {
            kind,
            width,
            height,
            crop: None,
            downscale: 1 << halvings,
            format: choice.format,
        };
        Pipeline::<FULL>::check(&pipeline)?;
        let bytes_per_pixel = choice.format.bytes_per_pixel(stream.raw_bits);
        let bytes = pixels(size) * u32::from(bytes_per_pixel);
        let on_usb_us = bytes * 10 / rate;
        stream.interval_us = match plan {
            Some(Plan { interval_us, .. }) => {
                let most = u32::from(Setup::MOST_SKIPPED) + 1;
                let needed = on_usb_us.div_ceil(interval_us);
                if needed > most {
                    return Err(Status::TooFast);
                }
                let one_in = (needed.max(asked_us / interval_us).max(1) * u32::from(choice.one_in)).min(most);
                receiver.skip = one_in as u8 - 1;
                interval_us * one_in
            }
            None if asked_us != 0 => asked_us * u32::from(choice.one_in),
            None => PATTERN_INTERVAL_US.max(on_usb_us) * u32::from(choice.one_in),
        };
        (stream.width, stream.height) = (size.width, size.height);
        Ok(Route { plan, receiver, pipeline, stream, bytes_per_pixel, frame_bytes: bytes >> (stream.fields - 1) })
    }
}
