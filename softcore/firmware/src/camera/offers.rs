//! Which modes work at a USB speed, found by routing each.

use camgate_abi::names::{Format, Source};
use camgate_abi::protocol::{Mode, Status};
use camgate_sensors::Size;

use super::Camera;
use super::route::{PATTERN_SIZE, Route, shrunk};
use crate::shared::{Choice, Frame, Offers};

/// How many sizes the descriptors give for a format other than YUYV.
const OTHER_FORMATS_SIZES: usize = 3;

impl<const FULL: bool> Camera<'_, FULL> {
    fn sensor_modes(&self) -> &'static [camgate_sensors::Mode] {
        self.sensor.as_ref().map_or(&[], |sensor| sensor.modes())
    }

    /// Routes a choice from the first source that can give it. A failure is the first that is not about the format.
    pub(super) fn route_from_any_source(&self, choice: &mut Choice, high_speed: bool) -> Result<Route, Status> {
        choice.source = Source::Pattern;
        let mut failure = Status::BadFormat;
        for mode in self.sensor_modes() {
            choice.source = mode.source;
            match self.route(choice, high_speed) {
                Ok(route) => return Ok(route),
                Err(status) if failure == Status::BadFormat => failure = status,
                Err(_) => {}
            }
        }
        if choice.source == Source::Pattern { self.route(choice, high_speed) } else { Err(failure) }
    }

    #[inline(never)]
    pub(super) fn list_offers(&self, high_speed: bool, offers: &mut Offers) {
        offers.modes.clear();
        offers.frames.clear();
        for modes in self.sensor_modes().chunk_by(|first, second| first.source == second.source) {
            let Some(full) = modes.first() else { continue };
            self.offer_sizes(full.source, full.size, &mut modes.iter().map(|mode| mode.size), high_speed, offers);
        }
        self.offer_sizes(Source::Pattern, PATTERN_SIZE, &mut [PATTERN_SIZE].into_iter(), high_speed, offers);
    }

    fn offer_sizes(
        &self,
        source: Source,
        full: Size,
        own: &mut dyn Iterator<Item = Size>,
        high_speed: bool,
        offers: &mut Offers,
    ) {
        // The first is the default, and at full speed that is the smallest.
        if !high_speed {
            self.offer(source, shrunk(full, 2), high_speed, offers);
        }
        for size in own.chain((1..=2).map(|halvings| shrunk(full, halvings))) {
            self.offer(source, size, high_speed, offers);
        }
    }

    fn offer(&self, source: Source, Size { width, height }: Size, high_speed: bool, offers: &mut Offers) {
        if offers.modes.iter().any(|mode| (mode.source, mode.width, mode.height) == (source.code(), width, height)) {
            return;
        }
        let mut mode = Mode { source: source.code(), width, height, ..Mode::default() };
        for &format in Format::ALL {
            let choice = Choice { source, format, width, height, one_in: 1, from_descriptors: true };
            let Ok(Route { stream, .. }) = self.route(&choice, high_speed) else { continue };
            if mode.formats == 0 {
                mode.interval_us = stream.interval_us;
            }
            mode.formats |= 1 << format.code();
            let interlaced = stream.fields - 1;
            let (height, interval_us) = (height >> interlaced, stream.interval_us >> interlaced);
            describe(Frame { source, format, fields: stream.fields, width, height, interval_us }, offers);
        }
        if mode.formats != 0 {
            // A mode that finds no room can still be asked for.
            let _ = offers.modes.push(mode);
        }
    }
}

/// Adds a frame descriptor behind the others of its format, unless an earlier source gives that size.
fn describe(frame: Frame, offers: &mut Offers) {
    let frames = &mut offers.frames;
    let is_pattern = |frame: &Frame| frame.source == Source::Pattern;
    let hides_sensor = is_pattern(&frame) && !frames.first().is_none_or(is_pattern);
    let is_scaled_field = frame.fields > 1 && frame.width < PATTERN_SIZE.width;
    let (mut place, mut sizes) = (0, 0);
    for other in frames.iter().filter(|other| other.format <= frame.format) {
        if other.format == frame.format && (other.width, other.height) == (frame.width, frame.height) {
            return;
        }
        (place, sizes) = (place + 1, sizes + usize::from(other.format == frame.format));
    }
    if !hides_sensor && !is_scaled_field && (frame.format == Format::Yuyv || sizes < OTHER_FORMATS_SIZES) {
        let _ = frames.insert(place, frame);
    }
}
