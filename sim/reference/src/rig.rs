//! The firmware's two loops around an ideal sensor and the reference pipeline: a frame takes milliseconds.

use camgate_abi::names::{Bayer, Format};
use camgate_pipeline::{Exposure, Kind, Limits, Pipeline, Raw, Stream};

use crate::demosaic::channel;
use crate::pipeline::{Frame, Model};

/// At 0 stops, this takes the scene's white to full scale. The sensor starts with it.
pub const USUAL_EXPOSURE: Exposure = Exposure { time_us: 10_000, gain: 1000 };
/// Like a VGA sensor at 30 frames a second.
pub const LIMITS: Limits =
    Limits { shortest_us: 64, longest_us: 32_000, line_ns: 63_500, highest_gain: 15_000, delay_frames: 2 };
/// A sensor whose colours need no matrix.
pub const PLAIN_SENSOR: Raw = Raw {
    bits: 8,
    bayer: Bayer::Grbg,
    black_level: 4,
    red_gain: 1250,
    blue_gain: 1125,
    matrix: [[1000, 0, 0], [0, 1000, 0], [0, 0, 1000]],
};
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

/// A camera in front of a scene.
pub struct Rig {
    /// The light's strength.
    pub stops: f64,
    /// Its colour temperature.
    pub kelvin: f64,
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
    scene: Vec<[f64; 3]>,
}

impl Rig {
    /// A stream that is about to start, on an sRGB scene.
    pub fn new(scene: &[[u8; 3]], width: usize, raw: Raw, format: Format) -> Self {
        let (mut firmware, height) = (Pipeline::new(camgate_registers::isp::FULL), (scene.len() / width) as u16);
        let stream = Stream { kind: Kind::Raw(raw), width: width as u16, height, downscale: 1, format };
        firmware.configure(&stream).expect("the scene's size suits the pipeline");
        firmware.set_sensor(USUAL_EXPOSURE, LIMITS);
        let levels: Vec<f64> = (0..=255).map(linear).collect();
        let scene = scene.iter().map(|colour| colour.map(|code| levels[usize::from(code)])).collect();
        let (model, history, ordered) = (Model::new(true), Vec::new(), vec![(0, USUAL_EXPOSURE)]);
        Self { stops: 0.0, kelvin: 6500.0, firmware, model, limits: LIMITS, history, ordered, raw, width, scene }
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
        self.history.push(due.map_or(USUAL_EXPOSURE, |&(_, exposure)| exposure));
        let (highest, black) = (f64::from((1 << self.raw.bits) - 1), f64::from(self.raw.black_level));
        let white = self.sensor_white().map(|level| level * self.level(self.history.len() - 1) * (highest - black));
        let sample = |(index, colour): (usize, &[f64; 3])| {
            let channel = channel(self.raw.bayer, index % self.width, index / self.width);
            (black + colour[channel] * white[channel]).round().min(highest) as u16
        };
        let samples: Vec<u16> = self.scene.iter().enumerate().map(sample).collect();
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

    /// How far grey is from neutral after the white balance, as a share of its green's light.
    pub fn colour_error(&self) -> f64 {
        let ([red, _, blue], (red_gain, blue_gain)) = (self.sensor_white(), self.firmware.white_balance());
        let error = |level: f64, gain: u32| (level * f64::from(gain) / 1000.0 - 1.0).abs();
        error(red, red_gain).max(error(blue, blue_gain))
    }

    fn sensor_white(&self) -> [f64; 3] {
        let [red, green, blue] = cast(self.kelvin);
        [red * 1000.0 / f64::from(self.raw.red_gain), green, blue * 1000.0 / f64::from(self.raw.blue_gain)]
    }
}
