//! A model's bytes as sRGB, read only by what the driver's plan says of them.

use camgate_models::{Frame, Scene};
use camgate_sensors::{Link, Plan, RawProfile, Source};

pub type Colour = [f32; 3];

#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Colour>,
}

fn from_yuv(luma: u16, chroma: [u16; 2], full_range: bool) -> Colour {
    let (black, luma_range, chroma_range) = if full_range { (0.0, 255.0, 255.0) } else { (16.0, 219.0, 224.0) };
    let luma = (f32::from(luma) - black) * 255.0 / luma_range;
    let [cb, cr] = chroma.map(|it| (f32::from(it) - 128.0) * 255.0 / chroma_range);
    [luma + 1.402 * cr, luma - 0.344 * cb - 0.714 * cr, luma + 1.772 * cb]
}

fn from_rgb(bytes: &[u16], plan: &Plan) -> Colour {
    let word = if plan.low_byte_first { bytes[1] << 8 | bytes[0] } else { bytes[0] << 8 | bytes[1] };
    let fields = match (plan.source, matches!(plan.link, Link::Csi2 { .. })) {
        (Source::Rgb555, false) => [(10, 31), (5, 31), (0, 31)],
        (Source::Rgb444, false) => [(8, 15), (4, 15), (0, 15)],
        (Source::Rgb555, true) => [(11, 31), (6, 31), (0, 31)],
        (Source::Rgb444, true) => [(12, 15), (7, 15), (1, 15)],
        _ => [(11, 31), (5, 63), (0, 31)],
    };
    fields.map(|(shift, most)| f32::from(word >> shift & most) * 255.0 / f32::from(most))
}

/// The colour of the Bayer cell that holds a pixel.
fn from_raw(frame: &Frame, (x, y): (usize, usize), plan: &Plan, profile: &RawProfile) -> Colour {
    let (black, white) = (f32::from(plan.black_level), ((1 << plan.bits) - 1) as f32);
    let (red_x, red_y) = (usize::from(plan.bayer.code() & 1), usize::from(plan.bayer.code() >> 1));
    let at = |dx, dy| (f32::from(frame.samples[(y & !1 | dy) * frame.width + (x & !1 | dx)]) - black) / (white - black);
    let balanced = [
        at(red_x, red_y) * f32::from(profile.red_gain) / 1000.0,
        at(red_x ^ 1, red_y),
        at(red_x ^ 1, red_y ^ 1) * f32::from(profile.blue_gain) / 1000.0,
    ];
    profile.colour_matrix.map(|row| {
        let linear: f32 = row.iter().zip(balanced).map(|(&weight, part)| f32::from(weight) / 1000.0 * part).sum();
        255.0 * if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
    })
}

impl Picture {
    pub fn new(frame: &Frame, plan: &Plan, profile: Option<&RawProfile>) -> Self {
        let (width, height) = (usize::from(plan.size.width), usize::from(plan.size.height));
        assert_eq!((frame.source, frame.width, frame.height, frame.bits), (plan.source, width, height, plan.bits));
        if let Some(file) = &frame.jpeg {
            let decoded = image::load_from_memory(file).unwrap().into_rgb8();
            assert_eq!((decoded.width() as usize, decoded.height() as usize, frame.disturbed), (width, height, false));
            return Self { width, height, pixels: decoded.pixels().map(|pixel| pixel.0.map(f32::from)).collect() };
        }
        let line_bits = frame.samples.len() / height * usize::from(frame.bits);
        assert_eq!(line_bits, 8 * usize::from(plan.line_bytes));
        let pixel = |index: usize| match plan.source {
            Source::Raw => from_raw(frame, (index % width, index / width), plan, profile.unwrap()),
            Source::Grey => from_yuv(frame.samples[index], [128; 2], plan.full_range),
            Source::Rgb565 | Source::Rgb555 | Source::Rgb444 => from_rgb(&frame.samples[2 * index..], plan),
            _ => {
                let (pair, name) = (&frame.samples[index / 2 * 4..], plan.yuv_order.name());
                let at = |letter| name.find(letter).unwrap();
                from_yuv(pair[at('y') + index % 2 * 2], [pair[at('u')], pair[at('v')]], plan.full_range)
            }
        };
        Self {
            width,
            height,
            pixels: (0..width * height).map(|index| pixel(index).map(|it| it.clamp(0.0, 255.0))).collect(),
        }
    }

    pub fn of_scene(scene: &Scene, width: usize, height: usize) -> Self {
        let bytes = scene.to_rgb(width, height);
        Self { width, height, pixels: bytes.chunks(3).map(|it| [it[0], it[1], it[2]].map(f32::from)).collect() }
    }

    pub fn grey(mut self) -> Self {
        self.pixels.iter_mut().for_each(|it| *it = [0.299 * it[0] + 0.587 * it[1] + 0.114 * it[2]; 3]);
        self
    }

    pub fn rearranged(&self, width: usize, height: usize, from: impl Fn(usize, usize) -> (usize, usize)) -> Self {
        let pixel = |index| {
            let (x, y) = from(index % width, index / width);
            self.pixels[y * self.width + x]
        };
        Self { width, height, pixels: (0..width * height).map(pixel).collect() }
    }

    pub fn mean(&self) -> Colour {
        let sum = |channel: usize| self.pixels.iter().map(|pixel| f64::from(pixel[channel])).sum::<f64>();
        [0, 1, 2].map(|channel| (sum(channel) / self.pixels.len() as f64) as f32)
    }

    pub fn average(&self, measure: impl Fn(Colour) -> f32) -> f32 {
        (self.pixels.iter().map(|&pixel| f64::from(measure(pixel))).sum::<f64>() / self.pixels.len() as f64) as f32
    }

    pub fn brightness(&self) -> f32 {
        self.mean().iter().sum::<f32>() / 3.0
    }

    /// The mean difference of a sample, out of 255.
    pub fn distance(&self, other: &Self) -> f32 {
        assert_eq!((self.width, self.height), (other.width, other.height));
        let samples = self.pixels.as_flattened().iter().zip(other.pixels.as_flattened());
        (samples.map(|(first, second)| f64::from((first - second).abs())).sum::<f64>() / (3 * self.pixels.len()) as f64)
            as f32
    }
}

/// Patches of random colours, so that any flip, shift or swap shows.
pub fn patches() -> Scene {
    const SIDE: usize = 40;
    let mut random = fastrand::Rng::with_seed(7);
    let colours: Vec<[u8; 3]> = (0..16 * 12).map(|_| [(); 3].map(|()| random.u8(50..190))).collect();
    let pixels = (0..640 * 480).flat_map(|index| colours[index / 640 / SIDE * 16 + index % 640 / SIDE]);
    Scene::from_pixels(640, 480, &pixels.collect::<Vec<_>>()).unwrap()
}
