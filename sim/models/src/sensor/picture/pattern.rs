//! Test patterns. The datasheets name them without drawing them, so each layout is Unconfirmed.

use super::world::linearise;

/// White, yellow, cyan, green, magenta, red, blue and black, with red in bit 2 and blue in bit 0.
const BARS: [u8; 8] = [0b111, 0b110, 0b011, 0b010, 0b101, 0b100, 0b001, 0b000];

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// Red, green and blue, where 1 is full scale.
    Flat([f32; 3]),
    ColourBars,
    /// Colour bars that fade to grey towards the bottom.
    FadingBars,
    /// Eight upright greys, from black.
    GreyColumns,
    /// Eight level greys, from black.
    GreyRows,
    Noise,
}

impl Pattern {
    pub fn at(self, x: usize, y: usize, width: usize, height: usize) -> [f32; 3] {
        let bar = || [2, 1, 0].map(|bit| f32::from(BARS[8 * x / width] >> bit & 1));
        let grey = |step: usize| [linearise(step as f32 / 7.0); 3];
        match self {
            Self::Flat(colour) => colour,
            Self::ColourBars => bar(),
            Self::FadingBars => bar().map(|level| level + (0.5 - level) * y as f32 / height as f32),
            Self::GreyColumns => grey(8 * x / width),
            Self::GreyRows => grey(8 * y / height),
            Self::Noise => {
                let mut random = fastrand::Rng::with_seed((y * width + x) as u64);
                [random.f32(), random.f32(), random.f32()]
            }
        }
    }
}
