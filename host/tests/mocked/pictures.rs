//! Pictures whose values come from a standard.

use camgate::Format;

use crate::mock::{Device, Event, Mock};

pub const WIDTH: usize = 64;
pub const HEIGHT: usize = 32;
pub const PIXELS: usize = WIDTH * HEIGHT;

/// A colour's R, G and B, and its Y, Cb and Cr by ITU-R BT.601.
type Colour = ([u8; 3], [u8; 3]);
const RED: Colour = ([255, 0, 0], [81, 90, 240]);
const GREEN: Colour = ([0, 255, 0], [145, 54, 34]);
const BLUE: Colour = ([0, 0, 255], [41, 240, 110]);
const WHITE: Colour = ([255; 3], [235, 128, 128]);
const BLACK: Colour = ([0; 3], [16, 128, 128]);
const GREY: Colour = ([128; 3], [126, 128, 128]);
const BROWN: Colour = ([160, 100, 60], [113, 102, 157]);
/// Blocks of 16 by 16 pixels, with no symmetry.
const CHART: [[Colour; 4]; 2] = [[RED, GREEN, BLUE, WHITE], [BLACK, GREY, BROWN, RED]];

fn colours() -> impl Iterator<Item = Colour> {
    (0..PIXELS).map(|at| CHART[at / WIDTH / 16][at % WIDTH / 16])
}

pub fn chart_rgb() -> Vec<u8> {
    colours().flat_map(|(rgb, _)| rgb).collect()
}

/// The chart as it crosses USB. As grey it is the luminance in full range.
pub fn chart(format: Format) -> Vec<u8> {
    match format {
        Format::Yuyv => colours().step_by(2).flat_map(|(_, [y, cb, cr])| [y, cb, y, cr]).collect(),
        Format::Rgb => colours().flat_map(|([red, green, blue], _)| [blue, green, red]).collect(),
        _ => colours().map(|(_, [y, ..])| (f32::from(y - 16) * 255.0 / 219.0).round() as u8).collect(),
    }
}

pub fn device(format: Format) -> Device {
    Device::new(format, WIDTH as u16, HEIGHT as u16)
}

/// A camera that sends the chart this many times.
pub fn showing_chart(format: Format, frames: u32) -> Mock {
    let mock = Mock::serve(device(format));
    mock.send((0..frames).map(|number| Event::frame(number, chart(format))));
    mock
}

/// A grey frame whose every pixel is its number.
pub fn numbered(number: u32) -> Event {
    Event::frame(number, [number as u8; PIXELS])
}

/// A camera of grey frames, at which these things happen.
pub fn grey_camera(events: impl IntoIterator<Item = Event>) -> Mock {
    let mock = Mock::serve(device(Format::Grey));
    mock.send(events);
    mock
}

/// The numbers of [`numbered`] frames.
#[track_caller]
pub fn numbers(frames: &[u8]) -> Vec<u8> {
    let numbers: Vec<u8> = frames.iter().step_by(PIXELS).copied().collect();
    assert!(frames == numbers.iter().flat_map(|&number| [number; PIXELS]).collect::<Vec<_>>(), "a frame is torn");
    numbers
}

#[track_caller]
pub fn assert_close(seen: &[u8], expected: &[u8], tolerance: u8, what: &str) {
    assert_eq!(seen.len(), expected.len(), "{what}");
    let wrong = seen.iter().zip(expected).enumerate().find(|&(_, (a, &b))| a.abs_diff(b) > tolerance);
    assert_eq!(wrong, None, "{what}");
}
