//! Colour, shading and noise, against the published figures.

use camgate_abi::names::Sensor as Name;
use camgate_models::{Imager, Scene};

use crate::rig::*;

const WIDTH: usize = 320;
const HEIGHT: usize = 240;

fn grey_frame(name: Name, unit: u64, kelvin: f32, gain: f32) -> Vec<u16> {
    let mut imager = Imager::new(name, Scene::flat([200; 3]), (WIDTH, HEIGHT), unit);
    imager.set_light(0.0, kelvin, None);
    imager.shoot(0.0, 0.01 / f64::from(gain), gain)
}

/// One colour's levels in a cell of the published 16 by 12 grid, lowest first.
fn cell(frame: &[u16], (left, top): (usize, usize), colour: usize) -> Vec<f64> {
    let level = |at: usize| frame[(top + at / 10 * 2 + colour / 2) * WIDTH + left + at % 10 * 2 + colour.min(1)];
    let mut levels: Vec<_> = (0..100).map(|at| f64::from(level(at)) - 64.0).collect();
    levels.sort_by(f64::total_cmp);
    levels
}

const MIDDLE: (usize, usize) = (150, 110);

#[test]
fn each_unit_is_a_few_percent_from_the_published_grey() {
    for (name, kelvin, published) in
        [(Name::Imx219, 2911.0, 0.8682), (Name::Imx219, 5716.0, 0.5712), (Name::Ov5647, 3605.0, 0.8261)]
    {
        let reds: Vec<_> = (0..6)
            .map(|unit| grey_frame(name, unit, kelvin, 1.0))
            .map(|frame| cell(&frame, MIDDLE, 0)[50] / cell(&frame, MIDDLE, 1)[50] * 1.05 / published - 1.0)
            .collect();
        assert!(reds.iter().all(|off| (0.005..0.05).contains(&off.abs())), "{name}: {reds:.3?}");
        assert!(reds.iter().any(|&off| off < 0.0) && reds.iter().any(|&off| off > 0.0), "{name}: {reds:.3?}");
    }
}

#[test]
fn the_corners_are_darker_and_less_red() {
    for (name, kelvin, brightness, red) in
        [(Name::Imx219, 3000.0, 2.83, 1.34), (Name::Imx219, 6000.0, 2.83, 1.27), (Name::Ov5647, 6500.0, 2.2, 1.02)]
    {
        let frame = grey_frame(name, 0, kelvin, 1.0);
        let gain = |colour| cell(&frame, MIDDLE, colour)[50] / cell(&frame, (0, 0), colour)[50];
        assert_near(gain(1), brightness, 0.15);
        assert_near(gain(0) / gain(1), red, 0.03);
    }
}

#[test]
fn noise_grows_with_the_root_of_the_gain_and_defects_stay_put() {
    for gain in [1.0, 8.0] {
        let middles = (0..8).map(|unit| cell(&grey_frame(Name::Imx219, unit, 6500.0, gain), MIDDLE, 1));
        let slope =
            middles.map(|levels| (levels[84] - levels[16]) / 2.0 / (levels[50] * f64::from(gain)).sqrt()).sum::<f64>()
                / 8.0;
        assert_near(slope, 0.46, 0.05);
    }
    let stuck = |gain| {
        (0..)
            .zip(grey_frame(Name::Imx219, 1, 6500.0, gain))
            .filter(|&(_, sample)| matches!(sample, 64 | 1023))
            .collect::<Vec<(u32, _)>>()
    };
    assert!((2..30).contains(&stuck(1.0).len()) && stuck(1.0) == stuck(2.0));
}
