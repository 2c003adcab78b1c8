//! How true a picture of the colour chart is.

use anyhow::Result;
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_models::{CHART, Scene, Sensor};
use palette::color_difference::Ciede2000;
use palette::{FromColor, Lab, Srgb};

use crate::{Direct, setup_with};

/// The CIEDE2000 of the middle of each patch, in a picture whose pixels have blue first.
pub fn errors(picture: &[[u8; 3]], width: usize) -> [f64; 24] {
    let lab = |[red, green, blue]: [f64; 3]| Lab::from_color(Srgb::new(red / 255.0, green / 255.0, blue / 255.0));
    let middle = |patch: usize, pixels: usize, patches: usize| {
        (4 * patch + 1) * pixels / (4 * patches)..(4 * patch + 3) * pixels / (4 * patches)
    };
    std::array::from_fn(|patch| {
        let lines = picture.chunks(width).collect::<Vec<_>>();
        let pixels: Vec<_> = lines[middle(patch / 6, lines.len(), 4)]
            .iter()
            .flat_map(|line| &line[middle(patch % 6, width, 6)])
            .collect();
        let mean =
            [2, 1, 0].map(|byte| pixels.iter().map(|pixel| f64::from(pixel[byte])).sum::<f64>() / pixels.len() as f64);
        lab(mean).difference(lab(CHART[patch].map(f64::from)))
    })
}

/// The mean of the errors, and the mean of those in the four corners.
pub fn summary(errors: [f64; 24]) -> (f64, f64) {
    (errors.iter().sum::<f64>() / 24.0, [0, 5, 18, 23].map(|corner| errors[corner] / 4.0).iter().sum())
}

/// A board whose sensor, with its noise, looks at the chart.
pub fn camera(board: &str, chip: Chip, seed: u64) -> Result<Direct> {
    let mut sensor = Sensor::new(chip, Scene::chart(), seed);
    sensor.set_noise(true);
    Direct::start(setup_with(board, sensor))
}

/// The errors in the first settled frame of a new stream, with every control at its default.
pub fn photograph(camera: &mut Direct, size: (u16, u16), stops: f32, kelvin: f32) -> Result<[f64; 24]> {
    camera.board.sensor.set_light(stops, kelvin);
    camera.stream(Source::Raw, Format::Rgb, size)?;
    Ok(errors(camera.settled_frame()?.data.as_chunks().0, size.0.into()))
}
