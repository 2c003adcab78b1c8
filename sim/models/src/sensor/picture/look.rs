//! A sensor's own processing. It works on full-range BT.601 YCbCr, with chroma about 0.

use std::sync::LazyLock;

const CURVE_STEPS: usize = 8191;
const MIDDLE: f32 = 128.0;
/// How much of the detail each multiple of the reset sharpness adds.
const SHARPENING: f32 = 0.75;

static SRGB: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let encode = |light: f32| if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    (0..=CURVE_STEPS).map(|step| 255.0 * encode(step as f32 / CURVE_STEPS as f32)).collect()
});

/// The gamma curve.
#[derive(Default)]
pub enum Tone {
    #[default]
    Srgb,
    Linear,
    /// sRGB, bent so that each knee's reset value becomes its present one.
    Knees {
        reset: Vec<u8>,
        present: Vec<u8>,
    },
}

pub struct Curve(Vec<f32>);

impl Tone {
    pub fn curve(&self) -> Curve {
        Curve(match self {
            Self::Srgb => SRGB.clone(),
            Self::Linear => (0..=CURVE_STEPS).map(|step| 255.0 * step as f32 / CURVE_STEPS as f32).collect(),
            Self::Knees { reset, present } => {
                let mut knees = vec![(0.0, 0.0)];
                knees.extend(reset.iter().zip(present).map(|(&from, &to)| (f32::from(from), f32::from(to))));
                knees.push((255.0, 255.0));
                knees.dedup_by_key(|knee| knee.0);
                let bend = |&level: &f32| {
                    let above = knees.partition_point(|knee| knee.0 < level).clamp(1, knees.len() - 1);
                    let (low, high) = (knees[above - 1], knees[above]);
                    low.1 + (high.1 - low.1) * (level - low.0) / (high.0 - low.0)
                };
                SRGB.iter().map(bend).collect()
            }
        })
    }
}

impl Curve {
    #[inline]
    pub fn to_ycbcr(&self, signal: [f32; 3]) -> [f32; 3] {
        let level = |light: f32| self.0[((light * CURVE_STEPS as f32 + 0.5) as usize).min(CURVE_STEPS)];
        let (red, green, blue) = (level(signal[0]), level(signal[1]), level(signal[2]));
        let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
        [luma, (blue - luma) / 1.772, (red - luma) / 1.402]
    }
}

#[inline]
pub fn to_rgb([luma, cb, cr]: [f32; 3]) -> [u8; 3] {
    let (red, blue) = (luma + 1.402 * cr, luma + 1.772 * cb);
    let green = (luma - 0.299 * red - 0.114 * blue) / 0.587;
    [(red + 0.5) as u8, (green + 0.5) as u8, (blue + 0.5) as u8]
}

/// The settings. The default changes nothing.
pub struct Look {
    pub tone: Tone,
    /// Under 1 softens.
    pub sharpness: f32,
    pub contrast: f32,
    /// The level that contrast leaves alone.
    pub pivot: f32,
    pub brightness: f32,
    /// The gains of Cb and Cr.
    pub saturation: [f32; 2],
    /// Fixed Cb and Cr.
    pub tint: Option<[f32; 2]>,
    pub negative: bool,
    /// Only the brighter half is negative.
    pub solarised: bool,
    /// Squares of this size take one colour.
    pub block: usize,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            tone: Tone::Srgb,
            sharpness: 1.0,
            contrast: 1.0,
            pivot: MIDDLE,
            brightness: 0.0,
            saturation: [1.0; 2],
            tint: None,
            negative: false,
            solarised: false,
            block: 1,
        }
    }
}

impl Look {
    pub fn apply(&self, pixels: &mut [[f32; 3]], width: usize) {
        if self.sharpness != 1.0 {
            sharpen(pixels, width, SHARPENING * (self.sharpness - 1.0));
        }
        if self.block > 1 {
            for index in 0..pixels.len() {
                pixels[index] = pixels[index - index / width % self.block * width - index % width % self.block];
            }
        }
        for pixel in pixels {
            let [mut luma, mut cb, mut cr] = *pixel;
            if self.negative || (self.solarised && luma > MIDDLE) {
                (luma, cb, cr) = (255.0 - luma, -cb, -cr);
            }
            let [cb, cr] = self.tint.unwrap_or([cb * self.saturation[0], cr * self.saturation[1]]);
            *pixel = [(luma - self.pivot) * self.contrast + self.pivot + self.brightness, cb, cr];
        }
    }
}

fn sharpen(pixels: &mut [[f32; 3]], width: usize, amount: f32) {
    let luma: Vec<f32> = pixels.iter().map(|pixel| pixel[0]).collect();
    let height = luma.len() / width;
    for y in 0..height {
        let [above, here, below] =
            [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| &luma[y * width..][..width]);
        for x in 0..width {
            let around = above[x] + below[x] + here[x.saturating_sub(1)] + here[(x + 1).min(width - 1)];
            pixels[y * width + x][0] += amount * (here[x] - around / 4.0);
        }
    }
}
