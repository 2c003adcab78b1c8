//! The scene and the light on it.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use super::noise::Noise;
use super::optics::{Measurements, Optics};
use super::{Axis, Picture};
use crate::Scene;

/// At 0 stops and gain 1, this exposure takes the scene's white to full scale.
const FULL_SCALE_SECONDS: f64 = 0.010;
const DAYLIGHT_KELVIN: f32 = 6500.0;
/// The middles of the three colour filters, in micrometres.
const WAVELENGTHS: [f32; 3] = [0.610, 0.545, 0.465];
/// Planck's second radiation constant, in micrometre kelvins.
const RADIATION_CONSTANT: f32 = 14_388.0;
/// How far a lamp on the mains swings about its mean.
const FLICKER_DEPTH: f64 = 0.5;

static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| std::array::from_fn(|level| linearise(level as f32 / 255.0)));

/// The sRGB curve, from a code between 0 and 1 to light.
pub fn linearise(code: f32) -> f32 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

pub struct World {
    scene: Scene,
    scaled: Vec<u8>,
    scaled_size: (usize, usize),
    brightness: f32,
    cast: [f32; 3],
    pub optics: Optics,
    seed: u64,
    noise: Option<Noise>,
    pub mains_hertz: Option<f64>,
    pub is_fixed_to_array: bool,
}

impl World {
    pub fn new(scene: Scene, measured: Option<&'static Measurements>, seed: u64) -> Self {
        let optics = Optics::new(measured, seed);
        Self {
            scene,
            scaled: Vec::new(),
            scaled_size: (0, 0),
            brightness: 1.0,
            cast: optics.grey().unwrap_or([1.0; 3]),
            optics,
            seed,
            noise: None,
            mains_hertz: None,
            is_fixed_to_array: false,
        }
    }

    pub fn set_scene(&mut self, scene: Scene) {
        (self.scene, self.scaled_size) = (scene, (0, 0));
    }

    pub fn set_noise(&mut self, has_noise: bool) {
        self.noise = has_noise.then(|| Noise::new(self.seed));
    }

    /// What `count` pixels show that are made from the part `read` of a large array, whose picture lies in `whole`.
    /// Both are counted from the scene's left or top.
    pub fn view(&self, whole: Range<usize>, read: Range<usize>, count: usize, reversed: bool) -> Axis {
        let start = read.start as isize - whole.start as isize;
        let axis = Axis { is_binned: read.len() >= 2 * count, ..Axis::whole(count, reversed) };
        if !self.is_fixed_to_array {
            let on_array = [0, read.len()].map(|edge| 2.0 * (start as f32 + edge as f32) / whole.len() as f32 - 1.0);
            return Axis { on_array, ..axis };
        }
        Axis { count, ..Axis { scene: whole.len(), start, count: read.len(), ..axis }.scaled(count, read.len()) }
    }

    pub fn set_light(&mut self, stops: f32, kelvin: f32) {
        self.brightness = stops.clamp(-20.0, 20.0).exp2();
        let warmth = 1.0 / kelvin.clamp(1000.0, 40_000.0) - 1.0 / DAYLIGHT_KELVIN;
        // Wien's approximation of a black body, against daylight and with green unchanged.
        let glow = WAVELENGTHS.map(|at| (RADIATION_CONSTANT * warmth * (1.0 / WAVELENGTHS[1] - 1.0 / at)).exp());
        self.optics.set_kelvin(kelvin);
        self.cast = self.optics.grey().unwrap_or(glow);
    }

    /// The exposure at gain 1 that takes white to full scale.
    pub fn ideal_seconds(&self) -> f64 {
        FULL_SCALE_SECONDS / f64::from(self.brightness)
    }

    /// The gains that make white white, on a sensor with these sensitivities.
    pub fn ideal_balance(&self, sensitivity: [f32; 3]) -> [f32; 3] {
        [0, 1, 2].map(|colour| 1.0 / (sensitivity[colour] * self.cast[colour]))
    }

    /// What this unit's filters pass of the light.
    pub fn grey(&self) -> [f32; 3] {
        [0, 1, 2].map(|colour| self.cast[colour] * self.optics.sensitivity()[colour])
    }

    /// The lamp's mean strength over an exposure that ends at this time.
    fn flicker(&self, seconds: f64, end: f64) -> f64 {
        let Some(mains) = self.mains_hertz.filter(|&hertz| hertz > 0.0 && seconds > 0.0) else { return 1.0 };
        let rate = TAU * 2.0 * mains;
        1.0 + FLICKER_DEPTH * ((rate * end).sin() - (rate * (end - seconds)).sin()) / (rate * seconds)
    }

    /// Fills in one row's signal, where 1 is full scale.
    pub fn expose(&mut self, picture: &Picture, row: usize, columns: &[usize], read_at: f64, signal: &mut [[f32; 3]]) {
        let (size, exposure) = ((picture.columns.scene, picture.rows.scene), &picture.exposure);
        if self.scaled_size != size {
            (self.scaled, self.scaled_size) = (self.scene.to_rgb(size.0, size.1), size);
        }
        let amount = (exposure.seconds / self.ideal_seconds() * self.flicker(exposure.seconds, read_at)) as f32;
        let gains = [0, 1, 2].map(|colour| amount * exposure.gains[colour] * self.cast[colour]);
        let (pixels, _) = self.scaled[3 * size.0 * row..][..3 * size.0].as_chunks::<3>();
        let linear = &*LINEAR;
        // A chip's own processing is taken to be calibrated for its lens and its filters.
        let crosstalk = exposure.crosstalk.or_else(|| self.optics.crosstalk().filter(|_| picture.is_raw()));
        for (signal, &column) in signal.iter_mut().zip(columns) {
            let [red, green, blue] = pixels[column];
            let mut light = [linear[usize::from(red)], linear[usize::from(green)], linear[usize::from(blue)]];
            if let Some([red, green, blue]) = &crosstalk {
                let through = |filter: &[f32; 3]| filter[0] * light[0] + filter[1] * light[1] + filter[2] * light[2];
                light = [through(red), through(green), through(blue)];
            }
            *signal = [light[0] * gains[0], light[1] * gains[1], light[2] * gains[2]];
        }
        if picture.is_raw() && !self.optics.is_perfect {
            let (transmission, unit, y) =
                (self.optics.transmission(), self.optics.sensitivity(), picture.rows.place(row));
            for (signal, &column) in signal.iter_mut().zip(columns) {
                let passed = transmission(picture.columns.place(column), y);
                *signal = [0, 1, 2].map(|colour| signal[colour] * passed[colour] * unit[colour]);
            }
        }
        if let Some(noise) = &mut self.noise {
            let averaged = if picture.rows.is_binned { 4.0 } else { 1.0 };
            noise.disturb(signal, self.optics.noise_slope() * (exposure.gains[1] / averaged).sqrt());
            if picture.is_raw() {
                noise.spoil(signal, row, columns);
            }
        }
    }
}
