//! Demosaicing on whole frames, in reading order. `docs/demosaic.md` explains the maths.

use camgate_abi::names::Bayer;

const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;

/// The place inside `0..length` that `index` shows, when a line is mirrored about its first and last pixels.
pub fn mirror(index: isize, length: usize) -> usize {
    let period = (2 * (length - 1)).max(1);
    let folded = index.rem_euclid(period as isize) as usize;
    folded.min(period - folded)
}

/// The channel that a sensor samples at this place: 0 for red, 1 for green and 2 for blue.
pub fn channel(bayer: Bayer, x: usize, y: usize) -> usize {
    match bayer.name().as_bytes()[y % 2 * 2 + x % 2] {
        b'r' => RED,
        b'g' => GREEN,
        _ => BLUE,
    }
}

/// What a sensor sees of a picture.
pub fn mosaic(picture: &[[u16; 3]], width: usize, bayer: Bayer) -> Vec<u16> {
    picture.iter().enumerate().map(|(at, pixel)| pixel[channel(bayer, at % width, at / width)]).collect()
}

/// What `demosaic_small` computes.
pub fn bilinear(samples: &[u16], width: usize, bayer: Bayer) -> Vec<[u16; 3]> {
    let raw = Plane::from_samples(samples, width);
    raw.map(|at| {
        let down = |dx| (at.of(&raw, dx, -1) + at.of(&raw, dx, 1)) / 2;
        let across = (at.of(&raw, -1, 0) + at.of(&raw, 1, 0)) / 2;
        let own = channel(bayer, at.x, at.y);
        let mut pixel = [0; 3];
        pixel[own] = at.of(&raw, 0, 0);
        if own == GREEN {
            pixel[channel(bayer, at.x + 1, at.y)] = across;
            pixel[channel(bayer, at.x, at.y + 1)] = down(0);
        } else {
            pixel[GREEN] = (across + down(0) + 1) / 2;
            pixel[BLUE - own] = (down(-1) + down(1) + 1) / 2;
        }
        pixel.map(|value| value as u16)
    })
    .values
}

/// One value for each pixel.
struct Plane<T = i32> {
    width: usize,
    values: Vec<T>,
}

impl Plane {
    fn from_samples(samples: &[u16], width: usize) -> Self {
        assert!(width > 0 && samples.len().is_multiple_of(width), "the samples must be whole lines");
        Self { width, values: samples.iter().map(|&sample| sample.into()).collect() }
    }

    /// A plane of the same size.
    fn map<T>(&self, value: impl Fn(Place) -> T) -> Plane<T> {
        let (width, height) = (self.width, self.values.len() / self.width);
        let places = (0..height).flat_map(|y| (0..width).map(move |x| Place { x, y, height }));
        Plane { width, values: places.map(value).collect() }
    }
}

#[derive(Clone, Copy)]
struct Place {
    x: usize,
    y: usize,
    height: usize,
}

impl Place {
    /// The plane's value this far to the right of and below here.
    fn of(self, plane: &Plane, dx: isize, dy: isize) -> i32 {
        let (x, y) = (mirror(self.x as isize + dx, plane.width), mirror(self.y as isize + dy, self.height));
        plane.values[y * plane.width + x]
    }
}
