//! From the scene to a frame's samples: light, exposure, the sensor's own processing and packing.

mod automatic;
mod look;
mod noise;
pub mod optics;
mod packing;
mod pattern;
mod world;

pub use automatic::{Automatic, Delay};
pub use look::{Look, Tone};
pub use packing::{Packing, RgbLayout, Swing};
pub use pattern::Pattern;
pub use world::World;

/// Which of the scene's columns, or rows, a frame shows.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// The scene is scaled to so many pixels. Beyond them its edge repeats.
    pub scene: usize,
    /// The lowest of the pixels that are read.
    pub start: isize,
    pub count: usize,
    /// They are read from the highest down.
    pub reversed: bool,
    /// Where on the array the scene begins and ends, from -1 to 1.
    pub on_array: [f32; 2],
    /// Each pixel is the mean of several of the array's.
    pub is_binned: bool,
}

impl Axis {
    pub fn whole(count: usize, reversed: bool) -> Self {
        Self { scene: count, start: 0, count, reversed, on_array: [-1.0, 1.0], is_binned: false }
    }

    /// What is left after so many pixels, in the order of reading, are skipped and at most `count` are kept.
    pub fn crop(self, skip: isize, count: usize) -> Self {
        let left = self.count as isize - skip;
        let count = count.min(left.max(0) as usize);
        Self { start: self.start + if self.reversed { left - count as isize } else { skip }, count, ..self }
    }

    /// The same view with `kept` pixels for every `of`.
    pub fn scaled(self, kept: usize, of: usize) -> Self {
        Self {
            scene: (self.scene * kept / of).max(1),
            start: (self.start * kept as isize).div_euclid(of as isize),
            count: self.count * kept / of,
            ..self
        }
    }

    /// Whether the first pixel read is an odd one, which decides the Bayer phase.
    pub fn starts_odd(self) -> bool {
        self.position(0) & 1 == 1
    }

    fn position(self, index: usize) -> isize {
        self.start + if self.reversed { self.count as isize - 1 - index as isize } else { index as isize }
    }

    /// Where on the array one of the scene's pixels falls.
    fn place(self, index: usize) -> f32 {
        self.on_array[0] + (self.on_array[1] - self.on_array[0]) * (index as f32 + 0.5) / self.scene as f32
    }

    fn indices(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |index| self.position(index).clamp(0, self.scene as isize - 1) as usize)
    }
}

/// How much light becomes how much signal.
#[derive(Clone, Copy, Debug)]
pub struct Exposure {
    pub seconds: f64,
    /// Red's, green's and blue's gain, each times that colour's sensitivity.
    pub gains: [f32; 3],
    /// How the chip mixes the scene's red, green and blue, in place of what its filters do to raw samples.
    pub crosstalk: Option<[[f32; 3]; 3]>,
    /// The shutter rolls: each row is exposed so much later than the one before.
    pub row_seconds: f64,
}

/// All that decides a frame's samples.
pub struct Picture {
    pub columns: Axis,
    pub rows: Axis,
    pub exposure: Exposure,
    /// Takes the place of the exposed scene.
    pub pattern: Option<Pattern>,
    /// Raw samples are not processed.
    pub look: Look,
    pub packing: Packing,
}

impl Picture {
    fn is_raw(&self) -> bool {
        matches!(self.packing, Packing::Raw { .. })
    }

    /// The samples of a frame that starts at this time.
    pub fn render(&self, world: &mut World, start_seconds: f64) -> Vec<u16> {
        let (width, height) = (self.columns.count, self.rows.count);
        let mut samples = Vec::with_capacity(width * height * self.packing.samples_per_pixel());
        let mut developed = Vec::new();
        let curve = self.look.tone.curve();
        let columns: Vec<usize> = self.columns.indices().collect();
        let mut light = vec![[0.0; 3]; width];
        for (y, row) in self.rows.indices().enumerate() {
            if let Some(pattern) = self.pattern {
                light.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = pattern.at(x, y, width, height));
            } else {
                let read_at = start_seconds + y as f64 * self.exposure.row_seconds;
                world.expose(self, row, &columns, read_at, &mut light);
            }
            if self.is_raw() {
                self.packing.mosaic(&light, y, &mut samples);
            } else {
                developed.extend(light.iter().map(|&pixel| curve.to_ycbcr(pixel)));
            }
        }
        self.look.apply(&mut developed, width);
        developed.chunks(width).for_each(|line| self.packing.pack(line, &mut samples));
        samples
    }
}
