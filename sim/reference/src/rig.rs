//! The firmware's two loops around a sensor with no pins and the reference pipeline: a frame takes milliseconds.

use camgate_abi::names::{Bayer, Format};
use camgate_abi::tuning::Tuning;
use camgate_models::Imager;
use camgate_pipeline::{Exposure, Kind, Limits, Pipeline, Raw, Stream, View, typical};
use camgate_registers::isp::FULL;

use crate::demosaic::channel;
use crate::pipeline::{Frame, Model};

/// At 0 stops, this takes the scene's white to full scale. The sensor starts with it.
pub const USUAL_EXPOSURE: Exposure = Exposure { time_us: 10_000, gain: 1000 };
/// Like a VGA sensor at 30 frames a second.
pub const LIMITS: Limits =
    Limits { shortest_us: 64, longest_us: 32_000, line_ns: 63_500, highest_gain: 15_000, delay_frames: 2 };
/// Samples of the whole array, as an [`Imager`] gives them.
pub const RAW10: Raw =
    Raw { bits: 10, bayer: Bayer::Rggb, black_level: 64, is_binned: false, view: Some([View::middle(1000); 2]) };
/// An ideal sensor of 8 bits.
pub const PLAIN_SENSOR: Ideal =
    Ideal { raw: Raw { bits: 8, bayer: Bayer::Grbg, black_level: 4, ..RAW10 }, daylight: (1250, 1125) };
const FRAME_SECONDS: f64 = 1.0 / 29.9;
/// More than the firmware needs between two frames.
const POLLS: usize = 400;

/// The light that an sRGB code stands for, from 0 to 1.
pub fn linear(code: u8) -> f64 {
    let code = f64::from(code) / 255.0;
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

/// A black body's red, green and blue by Planck's law, against green and against 6500 K.
pub fn cast(kelvin: f64) -> [f64; 3] {
    let glow = |micrometres: f64, kelvin: f64| 1.0 / (14_388.0 / micrometres / kelvin).exp_m1();
    let light = [0.61, 0.545, 0.465].map(|micrometres| glow(micrometres, kelvin) / glow(micrometres, 6500.0));
    light.map(|level| level / light[1])
}

/// The angle between a light's red, green and blue and the light that some gains balance, in degrees.
pub fn angle_to(light: [f64; 3], (red, blue): (u32, u32)) -> f64 {
    let found = [red, 1000, blue].map(|gain| 1.0 / f64::from(gain));
    let dot = |one: [f64; 3], other: [f64; 3]| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
    (dot(light, found) / (dot(light, light) * dot(found, found)).sqrt()).min(1.0).acos().to_degrees()
}

/// A sensor with no noise, no shading and no overlap between its filters, to show the loops' rules by.
#[derive(Clone, Copy, Debug)]
pub struct Ideal {
    /// Its samples.
    pub raw: Raw,
    /// The gains that balance it under daylight, in thousandths.
    pub daylight: (u32, u32),
}

enum Eye {
    /// With the scene's light.
    Ideal(Ideal, Vec<[f64; 3]>),
    Real(Box<Imager>),
}

/// A camera in front of a scene.
pub struct Rig {
    /// The light's strength.
    pub stops: f64,
    /// Its colour temperature.
    pub kelvin: f64,
    /// The mains that it flickers with, for a real sensor.
    pub mains_hertz: Option<f64>,
    /// The firmware.
    pub firmware: Pipeline,
    /// The gateware.
    pub model: Model,
    /// What the sensor can do. Its gain has steps of a sixteenth.
    pub limits: Limits,
    /// The exposure of each frame so far.
    pub history: Vec<Exposure>,
    /// Exposures, and the first frame with each.
    ordered: Vec<(usize, Exposure)>,
    raw: Raw,
    width: usize,
    eye: Eye,
}

impl Rig {
    /// A stream that is about to start, from an ideal sensor on an sRGB scene.
    pub fn new(scene: &[[u8; 3]], width: usize, sensor: Ideal, format: Format) -> Self {
        let levels: Vec<f64> = (0..=255).map(linear).collect();
        let light = scene.iter().map(|colour| colour.map(|code| levels[usize::from(code)])).collect();
        Self::with(
            Eye::Ideal(sensor, light),
            sensor.raw,
            &typical(sensor.daylight),
            (width, scene.len() / width),
            format,
        )
    }

    /// The same from a sensor's model, of which the firmware knows only a tuning.
    pub fn real(imager: Imager, size: (usize, usize), tuning: &Tuning, format: Format) -> Self {
        Self::with(Eye::Real(Box::new(imager)), RAW10, tuning, size, format)
    }

    fn with(eye: Eye, raw: Raw, tuning: &Tuning, (width, height): (usize, usize), format: Format) -> Self {
        let mut firmware = Pipeline::new(FULL);
        let stream = Stream { kind: Kind::Raw(raw), width: width as u16, height: height as u16, downscale: 1, format };
        firmware.tune(tuning);
        firmware.configure(&stream).expect("the scene's size suits the pipeline");
        firmware.set_sensor(USUAL_EXPOSURE, LIMITS);
        let (model, history, ordered) = (Model::new(FULL), Vec::new(), vec![(0, USUAL_EXPOSURE)]);
        let (stops, kelvin, mains_hertz, limits) = (0.0, 6500.0, None, LIMITS);
        Self { stops, kelvin, mains_hertz, firmware, model, limits, history, ordered, raw, width, eye }
    }

    fn shoot(&mut self, exposure: Exposure) -> Vec<u16> {
        let (highest, black) = (f64::from((1 << self.raw.bits) - 1), f64::from(self.raw.black_level));
        let white = self.sensor_white().map(|level| level * self.level(self.history.len() - 1) * (highest - black));
        let sample = |(index, colour): (usize, &[f64; 3])| {
            let channel = channel(self.raw.bayer, index % self.width, index / self.width);
            (black + colour[channel] * white[channel]).round().min(highest) as u16
        };
        match &mut self.eye {
            Eye::Ideal(_, scene) => scene.iter().enumerate().map(sample).collect(),
            Eye::Real(imager) => {
                imager.set_light(self.stops as f32, self.kelvin as f32, self.mains_hertz);
                let start = self.history.len() as f64 * FRAME_SECONDS;
                imager.shoot(start, f64::from(exposure.time_us) / 1e6, exposure.gain as f32 / 1000.0)
            }
        }
    }

    /// Lets the firmware work. It is taken to finish only after the sensor has begun the next frame.
    fn poll(&mut self) {
        for _ in 0..POLLS {
            if let Some(Exposure { time_us, gain }) = self.firmware.poll(&mut self.model) {
                let lines = (time_us * 1000 / self.limits.line_ns).max(1);
                let actual =
                    Exposure { time_us: lines * self.limits.line_ns / 1000, gain: gain * 16 / 1000 * 1000 / 16 };
                self.ordered.push((self.history.len() + usize::from(self.limits.delay_frames), actual));
                self.firmware.set_sensor(actual, self.limits);
            }
        }
    }

    /// Takes one frame.
    pub fn frame(&mut self) -> Frame {
        self.poll();
        let due = self.ordered.iter().rfind(|(first, _)| *first <= self.history.len());
        let exposure = due.map_or(USUAL_EXPOSURE, |&(_, exposure)| exposure);
        self.history.push(exposure);
        let samples = self.shoot(exposure);
        let frame = self.model.develop(&samples, self.raw.bits, self.width);
        self.poll();
        frame
    }

    /// Takes frames until the firmware is content, and says how many. None if 30 are too few.
    pub fn settle(&mut self) -> Option<usize> {
        (1..=30).find(|_| {
            self.frame();
            self.firmware.is_settled()
        })
    }

    /// Where a frame's exposure puts the green of the scene's white in today's light. 1 is full scale.
    pub fn level(&self, frame: usize) -> f64 {
        let amount = |exposure: Exposure| f64::from(exposure.time_us) * f64::from(exposure.gain);
        amount(self.history[frame]) / amount(USUAL_EXPOSURE) * self.stops.exp2()
    }

    /// The angle between the true light and the one that some gains balance, in degrees.
    pub fn angle_to_light(&self, gains: (u32, u32)) -> f64 {
        angle_to(self.sensor_white(), gains)
    }

    /// How far grey is from neutral after the white balance, as a share of its green's light.
    pub fn colour_error(&self) -> f64 {
        let ([red, _, blue], (red_gain, blue_gain)) = (self.sensor_white(), self.firmware.white_balance());
        let error = |level: f64, gain: u32| (level * f64::from(gain) / 1000.0 - 1.0).abs();
        error(red, red_gain).max(error(blue, blue_gain))
    }

    fn sensor_white(&self) -> [f64; 3] {
        match &self.eye {
            Eye::Ideal(Ideal { daylight, .. }, _) => {
                let [red, green, blue] = cast(self.kelvin);
                [red * 1000.0 / f64::from(daylight.0), green, blue * 1000.0 / f64::from(daylight.1)]
            }
            Eye::Real(imager) => imager.grey().map(f64::from),
        }
    }
}
