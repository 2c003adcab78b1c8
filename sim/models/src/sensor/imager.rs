//! A raw sensor with no pins and no registers, for trying the image pipeline on many scenes.

use camgate_abi::names::{Bayer, Sensor as Name};

use super::chips;
use super::picture::{Axis, Exposure, Look, Packing, Picture, World};
use crate::Scene;

/// The whole array of a sensor model, as 10-bit RGGB samples over a black of 64.
pub struct Imager {
    world: World,
    size: (usize, usize),
}

impl Imager {
    /// From the first line's exposure to the last one's.
    const READOUT_SECONDS: f64 = 0.005;

    /// One unit of this sensor, with its noise and its defects.
    pub fn new(name: Name, scene: Scene, size: (usize, usize), seed: u64) -> Self {
        let mut world = World::new(scene, chips::new(name).measurements(), seed);
        world.set_noise(true);
        Self { world, size }
    }

    /// As [`Sensor::set_light`](super::Sensor::set_light) and [`Sensor::set_mains`](super::Sensor::set_mains).
    pub fn set_light(&mut self, stops: f32, kelvin: f32, mains_hertz: Option<f64>) {
        self.world.set_light(stops, kelvin);
        self.world.mains_hertz = mains_hertz;
    }

    /// Grey's red, green and blue on the lens's axis.
    pub fn grey(&self) -> [f32; 3] {
        self.world.grey()
    }

    /// The frame that starts at a time.
    pub fn shoot(&mut self, start_seconds: f64, seconds: f64, gain: f32) -> Vec<u16> {
        let (width, height) = self.size;
        let row_seconds = Self::READOUT_SECONDS / height as f64;
        let picture = Picture {
            columns: Axis::whole(width, false),
            rows: Axis::whole(height, false),
            exposure: Exposure { seconds, gains: [gain; 3], crosstalk: None, row_seconds },
            pattern: None,
            look: Look::default(),
            packing: Packing::Raw { bayer: Bayer::Rggb, bits: 10, black: 64 },
        };
        picture.render(&mut self.world, start_seconds)
    }
}
