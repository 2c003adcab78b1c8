//! Each control changes a running picture as its name says, and as soon as the driver says.

use camgate_models::Scene;
use camgate_sensors::Control::{self, *};
use camgate_sensors::{CSI2, Driver, PARALLEL, Sensor, Source};

use crate::picture::{Colour, Picture, patches};
use crate::rig::Rig;
use crate::sensors;

/// The sensors that have this source, and this control.
fn those_with(source: Source, control: Control) -> Vec<Sensor> {
    let drivers = [&PARALLEL, &CSI2].into_iter().flat_map(|family| family.drivers(true));
    let suits = |it: &Driver| it.range(control).is_some() && it.modes().iter().any(|mode| mode.source == source);
    let found: Vec<_> = drivers.filter(suits).map(|driver| driver.sensor()).collect();
    assert!(found.len() >= 6, "{found:?}");
    found
}

fn with_processing() -> Vec<Sensor> {
    those_with(Source::Yuv, AutoExposure)
}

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
    for sensor in with_processing() {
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
    for sensor in with_processing() {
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
    for sensor in sensors() {
        let source = if with_processing().contains(&sensor) { Source::Yuv } else { Source::Raw };
        let mut rig = manual(sensor, source, patches());
        let scene = rig.picture();
        for pattern in (0..=rig.driver.range(TestPattern).map_or(-1, |range| range.maximum)).rev() {
            rig.set(&[(TestPattern, pattern)]);
            assert_eq!(rig.picture().distance(&scene) > 20.0, pattern != 0, "{sensor} {pattern}");
        }
        rig.set(&[(Standby, 1)]);
        assert!(rig.try_frame().is_none(), "{sensor}");
        rig.restart();
        assert!(rig.try_frame().is_none(), "{sensor} woke for a new stream");
        rig.set(&[(Standby, 0)]);
        rig.frame();
        assert!(rig.picture().distance(&scene) < 2.0, "{sensor}");
    }
}

#[test]
fn exposure_and_gain_are_in_proportion_to_the_light() {
    let with = |source| those_with(source, Exposure).into_iter().map(move |sensor| (sensor, source));
    let cases = with(Source::Raw).chain(with(Source::Yuv));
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
    for sensor in those_with(Source::Yuv, WhiteBalance) {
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
    for sensor in with_processing() {
        let mut rig = Rig::new(sensor, patches());
        rig.model().set_light(-1.5, 4500.0);
        let plan = rig.restart();
        let settled = rig.settled_picture();
        let distance = settled.distance(&Picture::of_scene(&patches(), 640, 480));
        assert!(distance < 12.0, "{sensor}: {distance}, {:?}", settled.mean());
        assert!((rig.frame().period as f64 / 1e6 / f64::from(plan.interval_us)) < 1.002, "{sensor} slowed down");
        if rig.has(Exposure) {
            // The OV7670 does not tell its exposure, nor the OV2640 its white balance.
            let total = rig.driver.value(Exposure) as f32 * rig.driver.value(Gain) as f32 / 1e7;
            assert!((2.3..3.4).contains(&total) || sensor == Sensor::Ov7670, "{sensor}: {total}");
            let warmth = rig.driver.value(BlueGain) as f32 / rig.driver.range(BlueGain).unwrap().default as f32;
            assert!(warmth > 1.2 || sensor == Sensor::Ov2640, "{sensor}: {warmth}");
        } else {
            rig.set(&[(AutoExposure, 0), (AutoWhiteBalance, 0)]);
            rig.model().set_light(-0.5, 4500.0);
            assert!(rig.settled_picture().brightness() > settled.brightness() + 30.0, "{sensor}");
        }
    }
}

#[test]
fn the_right_flicker_setting_removes_the_bands() {
    for sensor in with_processing() {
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

#[test]
fn at_a_lower_frame_rate_automatic_exposure_takes_the_time() {
    for sensor in those_with(Source::Yuv, Exposure) {
        let mut rig = Rig::new(sensor, Scene::flat([118; 3]));
        // This needs 3.6 s at gain 1: more than any of them has in a tenth of a second.
        rig.model().set_light(-8.5, 6500.0);
        let [quick, slow] = [0, 10_000].map(|rate| {
            rig.set(&[(FrameRate, rate)]);
            rig.stream_small(Source::Yuv, 640, 480);
            rig.frame();
            linear(rig.picture().mean())[1]
        });
        assert!(slow > 2.2 * quick, "{sensor}: {slow} against {quick}");
    }
}

/// As three vendors' drivers have them.
#[test]
fn the_gc0329s_white_balance_has_its_settings_and_its_exposure_levels_are_whole_steps() {
    let mut rig = Rig::new(Sensor::Gc0329, Scene::flat([118; 3]));
    rig.restart();
    let registers = [(0, 0x26), (0, 0x73), (0, 0x76), (0, 0xB3), (0, 0xB4), (1, 0x50), (1, 0x61), (1, 0x69)];
    let values = registers.map(|(page, address)| rig.model().register(page, address));
    assert_eq!(values, [0xF7, 0x90, 0x94, 0x44, 0xFD, 0xFC, 0xC8, 0x90]);
    for (mains, step, level) in [(1, 150, 450), (2, 125, 375)] {
        rig.set(&[(Flicker, mains)]);
        let word = |at| u16::from_be_bytes([at, at + 1].map(|at| rig.model().register(1, at)));
        assert_eq!([0x29, 0x2B, 0x2D, 0x2F, 0x31].map(word), [step, level, level, level, level]);
    }
}
