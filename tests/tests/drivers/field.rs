//! How much of the array each mode sees.

use camgate_models::Scene;
use camgate_sensors::{Limits, Sensor, Size, Source};

use crate::rig::Rig;
use crate::sensors;

const SIDE: usize = 200;

/// A white square on black, over the middle quarter of the width and of the height.
fn square() -> Scene {
    let is_inside = |at: usize| (3 * SIDE / 8..5 * SIDE / 8).contains(&at);
    let pixels =
        (0..SIDE * SIDE).flat_map(|at| [if is_inside(at % SIDE) && is_inside(at / SIDE) { 255 } else { 0 }; 3]);
    Scene::from_pixels(SIDE, SIDE, &pixels.collect::<Vec<_>>()).unwrap()
}

#[test]
fn each_mode_sees_the_share_that_it_states() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, square());
        rig.model().fix_scene_to_array();
        rig.make_manual();
        let first = rig.driver.modes()[0].source;
        for mode in rig.driver.modes().iter().filter(|mode| [first, Source::Raw].contains(&mode.source)) {
            let stated = rig.stream(mode.source, mode.size.width, mode.size.height).field;
            let picture = rig.picture();
            let (width, height) = (picture.width, picture.height);
            let is_white = |x: usize, y: usize| picture.pixels[y * width + x][1] > 128.0;
            let across = (0..width).filter(|&x| is_white(x, height / 2)).count() as f64 / width as f64;
            let down = (0..height).filter(|&y| is_white(width / 2, y)).count() as f64 / height as f64;
            for (filled, stated) in [(across, stated.width), (down, stated.height)] {
                let seen = 250.0 / filled;
                assert!((seen / f64::from(stated) - 1.0).abs() < 0.03, "{sensor} {mode:?}: {seen} for {stated}");
            }
        }
    }
}

#[test]
fn the_raspberry_pi_cameras_small_sizes_are_wide_and_one_size_is_the_whole_field() {
    let cases = [(Sensor::Imx219, (1640, 1232)), (Sensor::Ov5647, (1296, 972))];
    for (sensor, whole) in cases {
        let driver = Rig::new(sensor, square()).driver.clone();
        let field =
            |(width, height)| driver.plan(Source::Raw, Some(Size { width, height }), &Limits::NONE).unwrap().field;
        assert!(field((640, 480)).width >= 780 && field((1280, 720)).width >= 780, "{sensor}");
        assert_eq!((field(whole).width, field(whole).height), (1000, 1000), "{sensor}");
    }
}
