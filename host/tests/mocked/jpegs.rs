//! JPEG files from libjpeg-turbo's `cjpeg`, and cameras that send them.

use std::fs;
use std::sync::LazyLock;

use camgate::Format;

use crate::mock::{Event, Mock};
use crate::pictures::*;
use crate::user::User;

pub const SIZE: (u16, u16) = (WIDTH as u16, HEIGHT as u16);
pub const END_MARKER: [u8; 2] = [0xFF, 0xD9];

/// It is 4:2:2 unless the options say otherwise.
pub fn cjpeg((width, height): (u16, u16), rgb: &[u8], options: &str) -> Vec<u8> {
    let user = User::new();
    fs::write(user.path("a.ppm"), [format!("P6\n{width} {height}\n255\n").as_bytes(), rgb].concat()).unwrap();
    user.judge("cjpeg", &format!("-baseline -sample 2x1 {options} a.ppm"))
}

/// The samples that `djpeg` finds, with no warning.
pub fn djpeg(file: &[u8], options: &str) -> Vec<u8> {
    let user = User::new();
    fs::write(user.path("a.jpg"), file).unwrap();
    let netpbm = user.judge("djpeg", &format!("{options} a.jpg"));
    netpbm.splitn(4, |&byte| byte == b'\n').last().unwrap().to_vec()
}

pub fn noise((width, height): (u16, u16), seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..3 * usize::from(width) * usize::from(height)).map(|_| random.u8(..)).collect()
}

pub fn chart_jpeg() -> Vec<u8> {
    cjpeg(SIZE, &chart_rgb(), "-quality 100")
}

/// The file with a comment of this many bytes.
pub fn commented(file: &[u8], bytes: u16) -> Vec<u8> {
    let (start, rest) = file.split_at(2);
    [start, &[0xFF, 0xFE], &(bytes + 2).to_be_bytes(), &vec![b'.'; bytes.into()], rest].concat()
}

/// One of ten flat greys, each a byte longer than the last.
pub fn shade(number: u32) -> &'static [u8] {
    static SHADES: LazyLock<[Vec<u8>; 10]> = LazyLock::new(|| {
        std::array::from_fn(|number| {
            let file = cjpeg(SIZE, &[20 * number as u8; 3 * PIXELS], "-quality 100");
            commented(&file, (1000 + number - file.len()) as u16)
        })
    });
    &SHADES[number as usize % SHADES.len()]
}

pub fn shaded(number: u32) -> Event {
    Event::frame(number, shade(number))
}

/// The numbers of [`shade`]s, from their decoded luminance.
#[track_caller]
pub fn shades(frames: &[u8]) -> Vec<u8> {
    numbers(frames).iter().map(|grey| (grey + 10) / 20).collect()
}

/// A camera with nothing but MJPEG, at which these things happen.
pub fn mjpeg_camera(events: impl IntoIterator<Item = Event>) -> Mock {
    let mock = Mock::serve(device(Format::Mjpeg));
    mock.send(events);
    mock
}
