//! Each control changes a running picture as its name says, and as soon as the driver says.

use camgate_models::Scene;
use camgate_sensors::Control::{self, *};
use camgate_sensors::{Sensor, Source};

use crate::SENSORS;
use crate::picture::{Colour, Picture, patches};
use crate::rig::Rig;

const WITH_PROCESSING: [Sensor; 4] = [Sensor::Gc0329, Sensor::Pas6329, Sensor::Pc1030n, Sensor::Pas6337];
const WITH_RAW: [Sensor; 3] = [Sensor::Gc0329, Sensor::Pc1030n, Sensor::Imx219];

/// A small window, with automatic control off.
fn manual(sensor: Sensor, source: Source, scene: Scene) -> Rig {
    let mut rig = Rig::new(sensor, scene);
    rig.make_manual();
    rig.stream(source, 160, 120);
    rig
}

fn colourfulness(picture: &Picture) -> f32 {
    picture.average(|[red, green, blue]| red.max(green).max(blue) - red.min(green).min(blue))
}

fn spread(picture: &Picture) -> f32 {
    let grey = picture.clone().grey();
    let mean = grey.brightness();
    grey.average(|pixel| (pixel[0] - mean).abs())
}

fn edges(picture: &Picture) -> f32 {
    picture.clone().grey().pixels.windows(2).map(|pair| (pair[0][0] - pair[1][0]).powi(2)).sum()
}

fn linear(colour: Colour) -> Colour {
    colour.map(|value| ((value / 255.0 + 0.055) / 1.055).powf(2.4))
}

type Measure = fn(&Picture) -> f32;

#[test]
fn picture_controls_move_their_own_measure_both_ways() {
    let cases: [(Control, [i32; 2], Measure); 5] = [
        (Brightness, [-30, 30], Picture::brightness),
        (Contrast, [60, 140], spread),
        (Saturation, [50, 170], colourfulness),
        (Sharpness, [0, 100], edges),
        (Gamma, [1500, 3000], Picture::brightness),
    ];
    for sensor in WITH_PROCESSING {
        let mut rig = manual(sensor, Source::Yuv, patches());
        let neutral = rig.picture();
        for (control, [low, high], measure) in cases {
            let Some(range) = rig.driver.range(control) else { continue };
            let [low, high] = [low, high].map(|value| {
                rig.set(&[(control, value)]);
                measure(&rig.picture()) / measure(&neutral)
            });
            assert!(low < 0.95 && high > 1.05, "{sensor} {control}: {low} and {high}");
            rig.set(&[(control, range.default)]);
        }
        assert!(rig.picture().distance(&neutral) < 2.0, "{sensor}");
    }
}

#[test]
fn effects_are_what_they_are_called() {
    for sensor in WITH_PROCESSING {
        let mut rig = manual(sensor, Source::Yuv, Scene::flat([30, 60, 130]));
        let [mono, negative, sepia, none] = [1, 2, 3, 0].map(|effect| {
            rig.set(&[(Effect, effect)]);
            rig.picture()
        });
        assert!(colourfulness(&mono) < 3.0 && colourfulness(&none) > 80.0, "{sensor}");
        assert!((negative.grey().brightness() + none.grey().brightness() - 255.0).abs() < 10.0, "{sensor}");
        let [red, green, blue] = sepia.mean();
        assert!(red > green + 10.0 && green > blue + 10.0, "{sensor}: {:?}", sepia.mean());
    }
}

#[test]
fn test_patterns_hide_the_scene_and_standby_stops_it() {
    for sensor in SENSORS {
        let mut rig = manual(sensor, if sensor == Sensor::Imx219 { Source::Raw } else { Source::Yuv }, patches());
        let scene = rig.picture();
        for pattern in (0..=rig.driver.range(TestPattern).map_or(-1, |range| range.maximum)).rev() {
            rig.set(&[(TestPattern, pattern)]);
            assert_eq!(rig.picture().distance(&scene) > 20.0, pattern != 0, "{sensor} {pattern}");
        }
        rig.set(&[(Standby, 1)]);
        assert!(rig.try_frame().is_none(), "{sensor}");
        rig.set(&[(Standby, 0)]);
        assert!(rig.picture().distance(&scene) < 2.0, "{sensor}");
    }
}

#[test]
fn exposure_and_gain_are_in_proportion_to_the_light() {
    let cases =
        WITH_RAW.map(|it| (it, Source::Raw)).into_iter().chain([WITH_RAW[0], WITH_RAW[1]].map(|it| (it, Source::Yuv)));
    for (sensor, source) in cases {
        let mut rig = manual(sensor, source, Scene::flat([120; 3]));
        let usual = linear(rig.picture().mean())[1];
        for (exposure_us, gain) in [(5_000, 1000), (5_000, 3000), (2_000, 10_000), (36_000, 1000)] {
            rig.set(&[(Exposure, exposure_us), (Gain, gain)]);
            let ratio = linear(rig.picture().mean())[1] / usual / (exposure_us as f32 * gain as f32 / 1e7);
            assert!((0.92..1.08).contains(&ratio), "{sensor} {source} {exposure_us} {gain}: {ratio}");
        }
    }
}

#[test]
fn manual_white_balance_undoes_the_lights_colour() {
    for sensor in [Sensor::Gc0329, Sensor::Pc1030n] {
        let mut rig = manual(sensor, Source::Yuv, Scene::flat([120; 3]));
        rig.model().set_light(0.0, 4000.0);
        let before = colourfulness(&rig.picture());
        rig.set(&[(WhiteBalance, 4000)]);
        let after = colourfulness(&rig.picture());
        assert!(before > 20.0 && after < before / 3.0, "{sensor}: {before}, then {after}");
        rig.set(&[(RedGain, 2500), (BlueGain, 500)]);
        let [red, green, blue] = rig.picture().mean();
        assert!(red > green + 30.0 && green > blue + 30.0, "{sensor}");
    }
}

#[test]
fn automatic_control_follows_the_light_and_holds_when_off() {
    for sensor in WITH_PROCESSING {
        let mut rig = Rig::new(sensor, patches());
        rig.model().set_light(-1.5, 4500.0);
        let plan = rig.restart();
        let settled = rig.settled_picture();
        let distance = settled.distance(&Picture::of_scene(&patches(), 640, 480));
        assert!(distance < 12.0, "{sensor}: {distance}, {:?}", settled.mean());
        assert!((rig.frame().period as f64 / 1e6 / f64::from(plan.interval_us)) < 1.002, "{sensor} slowed down");
        if rig.has(Exposure) {
            let total = rig.driver.value(Exposure) as f32 * rig.driver.value(Gain) as f32 / 1e7;
            assert!((2.3..3.4).contains(&total) && rig.driver.value(BlueGain) > 1400, "{sensor}: {total}");
        } else {
            rig.set(&[(AutoExposure, 0), (AutoWhiteBalance, 0)]);
            rig.model().set_light(-0.5, 4500.0);
            assert!(rig.settled_picture().brightness() > settled.brightness() + 30.0, "{sensor}");
        }
    }
}

#[test]
fn the_right_flicker_setting_removes_the_bands() {
    for sensor in WITH_PROCESSING {
        let mut rig = Rig::new(sensor, Scene::flat([118; 3]));
        rig.model().set_light(-0.7, 6500.0);
        rig.model().set_mains(Some(60.0));
        let [wrong, right] = [1, 2].map(|mains| {
            rig.set(&[(Flicker, mains)]);
            rig.restart();
            spread(&rig.settled_picture())
        });
        assert!(right < wrong / 2.0, "{sensor}: {right} against {wrong}");
    }
}
