//! Each stage as a function of a whole picture.

use camgate_abi::names::Bayer;

use crate::demosaic::{channel, mirror};

/// Pixels in reading order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture<T> {
    pub width: usize,
    pub pixels: Vec<T>,
}

pub type Mosaic = Picture<i64>;
/// Red, green and blue, or Y, Cb and Cr.
pub type RgbPicture = Picture<[i64; 3]>;

impl<T: Copy> Picture<T> {
    fn from_fn(width: usize, height: usize, pixel: impl Fn(usize, usize) -> T) -> Self {
        Self { width, pixels: (0..width * height).map(|index| pixel(index % width, index / width)).collect() }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn at(&self, x: usize, y: usize) -> T {
        self.pixels[y * self.width + x]
    }

    pub fn near(&self, x: usize, y: usize, (right, down): (isize, isize)) -> T {
        self.at(mirror(x as isize + right, self.width), mirror(y as isize + down, self.height()))
    }

    pub fn map<U: Copy>(&self, change: impl Fn(T) -> U) -> Picture<U> {
        self.map_at(|_, _, pixel| change(pixel))
    }

    pub fn map_at<U: Copy>(&self, change: impl Fn(usize, usize, T) -> U) -> Picture<U> {
        Picture::from_fn(self.width, self.height(), |x, y| change(x, y, self.at(x, y)))
    }
}

const HIGHEST_SAMPLE: i64 = 4095;

/// The nearest whole number to a fraction. Halves go up.
pub fn nearest(numerator: i64, denominator: i64) -> i64 {
    (2 * numerator + denominator).div_euclid(2 * denominator)
}

/// The low bits of a number, read as two's complement.
pub fn signed(value: i64, bits: u32) -> i64 {
    value << (i64::BITS - bits) >> (i64::BITS - bits)
}

/// The size of a difference as the gateware takes it: one short for a negative one.
pub fn magnitude(difference: i64) -> i64 {
    difference.max(-1 - difference)
}

fn dot(weights: [i64; 3], colour: [i64; 3]) -> i64 {
    weights.iter().zip(colour).map(|(weight, value)| weight * value).sum()
}

pub fn black_level(mosaic: &Mosaic, level: i64) -> Mosaic {
    mosaic.map(|sample| (sample - level).max(0))
}

/// `starts` and `steps` are for x and y. `table` has each entry's gain and rise.
pub fn shading(mosaic: &Mosaic, bayer: Bayer, starts: [i64; 2], steps: [i64; 2], table: &[[i64; 2]]) -> Mosaic {
    mosaic.map_at(|x, y, sample| {
        let place = |axis: usize, index: usize| signed(8 * starts[axis] + steps[axis] * index as i64, 19) >> 7;
        let radius_squared = ((place(0, x).pow(2) + place(1, y).pow(2)) / 2048).min(2047);
        let [start, rise] = table[8 * channel(bayer, x, y) + radius_squared as usize / 256];
        let gain = ((256 * start + signed(rise, 12) * (radius_squared % 256)) / 32).clamp(0, 8 * 4096 - 1);
        nearest(sample * gain, 4096).min(HIGHEST_SAMPLE)
    })
}

pub fn compand(mosaic: &Mosaic) -> Mosaic {
    mosaic.map(|sample| (64 * sample).isqrt())
}

pub fn expand(picture: &RgbPicture) -> RgbPicture {
    picture.map(|colour| colour.map(|root| root * (root + 1) / 64))
}

pub fn defects(mosaic: &Mosaic, margin: i64) -> Mosaic {
    const AROUND: [(isize, isize); 8] = [(-2, -2), (0, -2), (2, -2), (-2, 0), (2, 0), (-2, 2), (0, 2), (2, 2)];
    const ADJACENT: [(isize, isize); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
    mosaic.map_at(|x, y, root| {
        let near = |offset| mosaic.near(x, y, offset);
        let mut neighbours = AROUND.map(near);
        neighbours.sort_unstable();
        let usual = root.clamp(neighbours[0], neighbours[7]);
        let flanks =
            |(right, down)| near((right + 2 * down, down + 2 * right)) + near((right - 2 * down, down - 2 * right));
        let excursion = ADJACENT.iter().map(|&offset| 2 * near(offset) - flanks(offset)).sum::<i64>() >> 1;
        let backing = if root > usual { excursion } else { -1 - excursion };
        if magnitude(root - usual) > margin + backing.max(0) { usual } else { root }
    })
}

pub fn gains(mosaic: &Mosaic, bayer: Bayer, gains: [i64; 3]) -> Mosaic {
    mosaic.map_at(|x, y, sample| nearest(sample * gains[channel(bayer, x, y)], 256).min(HIGHEST_SAMPLE))
}

pub fn matrix(picture: &RgbPicture, rows: [[i64; 3]; 3]) -> RgbPicture {
    picture.map(|colour| rows.map(|row| nearest(dot(row, colour), 256).clamp(0, HIGHEST_SAMPLE)))
}

pub fn to_ycbcr(picture: &RgbPicture) -> RgbPicture {
    // Chroma's halves go down.
    let chroma = |weights, colour| 128 - nearest(-dot(weights, colour), 1024);
    picture.map(|rgb| {
        [nearest(dot([306, 601, 117], rgb), 1024), chroma([-173, -339, 512], rgb), chroma([512, -429, -83], rgb)]
    })
}

pub fn to_rgb(picture: &RgbPicture) -> RgbPicture {
    picture.map(|[y, cb, cr]| {
        // About 11/32 of 128 - Cb, in quarters.
        let from_cb = (255 - cb) * 11 / 8 - 174;
        let changes = [1436 * (cr - 128), 256 * from_cb - 731 * (cr - 128), 1815 * (cb - 128)];
        changes.map(|change| (y + nearest(change, 1024)).clamp(0, 255))
    })
}

pub fn sharpen(picture: &RgbPicture, amount: i64, coring: i64) -> RgbPicture {
    picture.map_at(|x, y, [luma, cb, cr]| {
        let offsets = (-1..=1).flat_map(|down| (-1..=1).map(move |right| (right, down)));
        let weight = |(right, down): (isize, isize)| 4 >> (right.abs() + down.abs());
        let blur: i64 = offsets.map(|offset| weight(offset) * picture.near(x, y, offset)[0]).sum();
        let detail = 16 * luma - blur;
        [(luma + nearest(amount * (detail - detail.clamp(-coring, coring)), 256)).clamp(0, 255), cb, cr]
    })
}

pub fn downscale(picture: &RgbPicture, by: usize) -> RgbPicture {
    Picture::from_fn(picture.width / by, picture.height() / by, |x, y| {
        let block = || (0..by * by).map(|index| picture.at(x * by + index % by, y * by + index / by));
        [0, 1, 2].map(|channel| nearest(block().map(|pixel| pixel[channel]).sum(), (by * by) as i64))
    })
}
