//! Automatic exposure and white balance around the IMX219's model, against the truth and against doing nothing.

use anyhow::Result;
use camgate_abi::names::{Format, Sensor as Chip};
use camgate_models::{Imager, Scene};
use camgate_reference::rig::{Rig, linear};
use camgate_tests::expected::tuning;

use crate::Options;

const SIZE: (usize, usize) = (320, 240);
/// Stops and kelvins. The camera starts at 0 stops and 6500 K.
const LIGHTS: [(f64, f64); 4] = [(-4.0, 2900.0), (4.0, 2900.0), (-4.0, 4600.0), (3.0, 8000.0)];
/// A camera that calls itself settled must then keep its exposure for so many frames, and be within so many stops.
const FRAMES_TO_HOLD: usize = 6;
const MOST_STOPS_OFF: f64 = 1.0;

pub fn run(options: &Options) -> Result<()> {
    println!(
        "| Scene | Light | Frames | Stops off | With no correction | Degrees off | With no correction | Failures |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    measure("Test card", &[Scene::test_card()]);
    if let Some(folder) = &options.photographs {
        let open = |entry: Result<_>| entry.and_then(|(path, _)| Ok(Scene::open(path)?));
        let scenes = crate::photographs::read(folder)?.map(open).collect::<Result<Vec<_>>>()?;
        measure(&format!("{} photographs", scenes.len()), &scenes);
    }
    Ok(())
}

/// Where the rules of `docs/colour.md` put the scene's white, from every pixel of the scene itself.
fn right_level(scene: &Scene) -> f64 {
    let pixels: Vec<_> = scene.to_rgb(SIZE.0, SIZE.1).as_chunks::<3>().0.iter().map(|rgb| rgb.map(linear)).collect();
    let mean = |part: &dyn Fn(&[f64; 3]) -> f64| pixels.iter().map(part).sum::<f64>() / pixels.len() as f64;
    let mut strongest: Vec<_> = pixels.iter().map(|pixel| pixel.iter().copied().fold(0.0, f64::max)).collect();
    strongest.sort_by(f64::total_cmp);
    let highest_mean = (0..3).map(|colour| mean(&|pixel| pixel[colour])).fold(0.0, f64::max);
    let weakest_mean = mean(&|pixel| pixel.iter().copied().fold(1.0, f64::min));
    (0.94 / strongest[strongest.len() * 98 / 100]).max(0.06 / highest_mean).min(0.2 / weakest_mean)
}

/// The mean, and the worst if there are several.
fn summary(values: Vec<f64>) -> String {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    if values.len() == 1 {
        format!("{mean:.1}")
    } else {
        format!("{mean:.1} ({:.1})", values.into_iter().fold(0.0, f64::max))
    }
}

fn measure(name: &str, scenes: &[Scene]) {
    for (stops, kelvin) in LIGHTS {
        let (mut columns, mut failures) = (<[Vec<f64>; 5]>::default(), 0);
        for (unit, scene) in (0..).zip(scenes) {
            let imager = Imager::new(Chip::Imx219, scene.clone(), SIZE, unit);
            let mut rig = Rig::real(imager, SIZE, &tuning(Chip::Imx219), Format::Raw);
            (rig.stops, rig.kelvin) = (stops, kelvin);
            let (first_gains, frames) = (rig.firmware.white_balance(), rig.settle());
            let (last, degrees) = (rig.history.len() - 1, rig.angle_to_light(rig.firmware.white_balance()));
            (0..FRAMES_TO_HOLD).for_each(|_| drop(rig.frame()));
            let off = |frame| (rig.level(frame) / right_level(scene)).log2().abs();
            let has_held = rig.history[last..].iter().all(|&exposure| exposure == rig.history[last]);
            failures += usize::from(frames.is_none() || !has_held || off(last) > MOST_STOPS_OFF);
            let figures = [last as f64 + 1.0, off(last), off(0), degrees, rig.angle_to_light(first_gains)];
            columns.iter_mut().zip(figures).for_each(|(column, figure)| column.push(figure));
        }
        println!("| {name} | {stops:+} stops, {kelvin} K | {} | {failures} |", columns.map(summary).join(" | "));
    }
}
