//! Demosaicing on whole frames, in reading order. `docs/demosaic.md` explains the maths.

pub mod scenes;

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

/// What `demosaic` computes, for samples of this many bits.
pub fn adaptive(samples: &[u16], width: usize, bits: u32, bayer: Bayer) -> Vec<[u16; 3]> {
    const HALF_PLAIN: i32 = 16;
    const ALL_PLAIN: i32 = 48;
    let raw = Plane::from_samples(samples, width);
    let on_green = |at: Place| channel(bayer, at.x, at.y) == GREEN;
    let (across, down) = (along(&raw, 1, 0), along(&raw, 0, 1));
    let difference = raw.map(|at| {
        let index = at.y * width + at.x;
        if on_green(at) { 0 } else { (across.values[index].blend(down.values[index]).half_steps + 1) >> 1 }
    });

    let apart = |at: Place, plane, dx: isize, dy: isize| (at.of(plane, dx, dy) - at.of(plane, -dx, -dy)).abs();
    let step = 1 << (bits - 8);
    let change = raw.map(|at| apart(at, &difference, 1, 0) / (2 * step) + apart(at, &difference, 0, 1) / (2 * step));
    let detail = raw.map(|at| (apart(at, &raw, 1, 0) + apart(at, &raw, 0, 1)) / (4 * step));

    raw.map(|at| {
        let green = at.of(&raw, 0, 0) + at.of(&difference, 0, 0);
        let row = |plane, dy, weights: &[i32]| -> i32 {
            (-(weights.len() as isize / 2)..).zip(weights).map(|(dx, weight)| weight * at.of(plane, dx, dy)).sum()
        };
        let sharp = [
            green - (row(&difference, 0, &[1, 0, 1]) >> 1),
            green - ((row(&difference, -1, &[1, 2, 1]) + row(&difference, 1, &[1, 2, 1]) + 2) >> 2),
        ];

        let median = |places: &[(isize, isize)]| {
            let mut values: Vec<_> = places.iter().map(|&(dx, dy)| at.of(&raw, dx, dy)).collect();
            values.sort_unstable();
            (values[values.len() / 2 - 1] + values[values.len() / 2]) / 2
        };
        let plain = if on_green(at) {
            [median(&[(-1, 0), (1, 0)]), median(&[(0, -1), (0, 1)])]
        } else {
            [median(&[(-1, 0), (1, 0), (0, -1), (0, 1)]), median(&[(-1, -1), (1, -1), (-1, 1), (1, 1)])]
        };

        let quieter = row(&detail, 0, &[1, 0, 2, 0, 1]).min(row(&detail, 0, &[1, 0, 1, 0, 1, 0, 1]));
        let excess = row(&change, 0, &[1, 1, 1, 2, 1, 1, 1]) - quieter;
        let plain_halves = i32::from(excess >= HALF_PLAIN) + i32::from(excess >= ALL_PLAIN);
        let missing = |which: usize| {
            let sharp = sharp[which].clamp(0, (1 << bits) - 1);
            (plain_halves * plain[which] + (2 - plain_halves) * sharp + 1) / 2
        };

        let mut pixel = [missing(1); 3];
        pixel[channel(bayer, at.x, at.y)] = at.of(&raw, 0, 0);
        pixel[channel(bayer, at.x + 1, at.y)] = missing(0);
        pixel.map(|value| value as u16)
    })
    .values
}

/// Green minus a red or blue sample, as one direction sees it.
#[derive(Clone, Copy)]
struct Estimate {
    half_steps: i32,
    /// How much that difference varies in the direction.
    roughness: i32,
}

impl Estimate {
    fn blend(self, other: Self) -> Self {
        let lead = |smooth: i32, rough: i32| i32::from(rough > smooth * 5 / 4) + i32::from(rough > smooth * 5 / 4 * 2);
        let quarters = 2 + lead(self.roughness, other.roughness) - lead(other.roughness, self.roughness);
        Self {
            half_steps: (quarters * self.half_steps + (4 - quarters) * other.half_steps) >> 2,
            roughness: (self.roughness + other.roughness) / 2,
        }
    }
}

/// The blend of the estimates from both ways along the axis `(dx, dy)`.
fn along(raw: &Plane, dx: isize, dy: isize) -> Plane<Estimate> {
    let ahead = |at: Place, plane: &Plane, by: isize| at.of(plane, by * dx, by * dy);
    let curve = raw.map(|at| ahead(at, raw, -1) - 2 * ahead(at, raw, 0) + ahead(at, raw, 1));
    let smoothed = raw.map(|at| (ahead(at, &curve, -2) + 2 * ahead(at, &curve, 0) + ahead(at, &curve, 2)) >> 3);
    let gradient = raw.map(|at| (ahead(at, &curve, -2) - ahead(at, &curve, 2)).abs() / 4);
    let band = raw.map(|at| at.of(&gradient, -dy, -dx) + 2 * at.of(&gradient, 0, 0) + at.of(&gradient, dy, dx));
    raw.map(|at| {
        let [before, after] = [-1, 1].map(|way| Estimate {
            half_steps: ahead(at, &smoothed, 2 * way) - ahead(at, &smoothed, way),
            roughness: (0..3).map(|by| ahead(at, &band, by * way)).sum::<i32>() / 4,
        });
        before.blend(after)
    })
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
