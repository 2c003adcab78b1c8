//! Every source and size gives the scene, the right way round and in the right colours.

use camgate_models::Scene;
use camgate_sensors::Control::*;
use camgate_sensors::{Sensor, Source};

use crate::picture::{Picture, patches};
use crate::rig::{Rig, is_csi2};
use crate::sensors;

/// A wrong flip or colour order gives over 30.
fn tolerance(source: Source) -> f32 {
    if source == Source::Rgb444 { 5.0 } else { 2.6 }
}

#[test]
fn every_mode_gives_the_scene_at_the_planned_rate() {
    let scene = patches();
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, scene.clone());
        for mode in rig.driver.modes().iter().filter(|mode| mode.source != Source::Jpeg) {
            let plan = rig.stream(mode.source, mode.size.width, mode.size.height);
            let picture = if mode == &rig.driver.modes()[0] { rig.settled_picture() } else { rig.picture() };
            let expected = Picture::of_scene(&scene, picture.width, picture.height);
            let mut expected = if mode.source == Source::Grey { expected.grey() } else { expected };
            // The OV2640 cuts 16:9 from its 4:3.
            if (sensor, picture.height) == (Sensor::Ov2640, 720) {
                expected = Picture::of_scene(&scene, 1280, 960).rearranged(1280, 720, |x, y| (x, y + 120));
            }
            // BT.656 stretches the picture, where another size crops the scene to its shape.
            if sensor == Sensor::Pc1030n && mode.source != Source::Grey {
                let (width, height) = (picture.width, picture.height);
                expected = Picture::of_scene(&scene, 640, 480)
                    .rearranged(width, height, |x, y| (x * 640 / width, y * 480 / height));
            }
            let distance = picture.distance(&expected);
            assert!(
                distance < tolerance(mode.source),
                "{sensor} {mode:?}: {distance}, {:?} for {:?}",
                picture.mean(),
                expected.mean()
            );
            let period_us = rig.model().frames().last().unwrap().period as f64 / 1e6;
            assert!((period_us / f64::from(plan.interval_us) - 1.0).abs() < 0.002, "{sensor} {mode:?}: {period_us} us");
        }
    }
}

fn assert_pure(picture: &Picture, channel: usize, case: &str) {
    let mean = picture.mean();
    let is_right = |index: usize| if index == channel { mean[index] > 200.0 } else { mean[index] < 45.0 };
    assert!((0..3).all(is_right), "{case}: {mean:?} for channel {channel}");
}

#[test]
fn red_green_and_blue_stay_so_in_every_format_and_order() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([0; 3]));
        let mut sources: Vec<_> = rig.driver.modes().iter().map(|mode| mode.source).collect();
        sources.dedup();
        for source in sources.into_iter().filter(|&source| source != Source::Grey) {
            let (control, values) = match source {
                Source::Yuv if rig.has(YuvOrder) => (YuvOrder, &[0, 1, 2, 3][..]),
                Source::Raw if rig.has(BayerOrder) => (BayerOrder, &[0, 1, 2, 3][..]),
                Source::Raw if rig.has(RawBits) => (RawBits, &[8, 10][..]),
                _ => (Mirror, &[0][..]),
            };
            for &value in values {
                rig.driver.stop(&mut rig.bus).unwrap();
                rig.set(&[(control, value)]);
                let plan = rig.try_stream(source, Some(camgate_sensors::Size { width: 32, height: 16 }));
                let plan = plan.or_else(|_| rig.try_stream(source, None)).unwrap();
                match control {
                    YuvOrder => assert_eq!(plan.yuv_order.code(), value as u8),
                    BayerOrder => assert_eq!(plan.bayer.code(), value as u8),
                    _ => {}
                }
                for channel in 0..3 {
                    rig.model().set_scene(Scene::flat([0, 1, 2].map(|index| if index == channel { 255 } else { 0 })));
                    assert_pure(&rig.picture(), channel, &format!("{sensor} {source} {control}={value}"));
                }
            }
        }
    }
}

#[test]
fn red_keeps_its_bayer_phase_under_flips_and_odd_windows() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([255, 0, 0]));
        let has_raw = rig.driver.raw_profile().is_some();
        // Those on CSI-2 take only even windows.
        for case in (0..if is_csi2(sensor) { 4 } else { 16 }).filter(|_| has_raw) {
            let bit = |index: i32| case >> index & 1;
            rig.driver.stop(&mut rig.bus).unwrap();
            rig.set(&[(Mirror, bit(0)), (Flip, bit(1)), (WindowX, 10 + bit(2)), (WindowY, 6 + bit(3))]);
            rig.stream(Source::Raw, 32, 16);
            assert_pure(&rig.picture(), 0, &format!("{sensor}, case {case:04b}"));
        }
    }
}

#[test]
fn a_window_is_that_part_of_the_flipped_picture() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, patches());
        rig.model().fix_scene_to_array();
        let source = rig.driver.modes()[0].source;
        rig.make_manual();
        rig.stream(source, 640, 480);
        let upright = rig.picture();
        // The OV2640 has no window of its own, so it shows only the flips.
        let (width, height) = if rig.has(WindowX) { (200, 120) } else { (640, 480) };
        for (mirror, flip, left, top) in [(0, 0, 100, 60), (1, 0, 440, 0), (0, 1, 0, 360), (1, 1, 100, 60)] {
            let (left, top) = (left.min(640 - width), top.min(480 - height));
            rig.driver.stop(&mut rig.bus).unwrap();
            let settings = [(Mirror, mirror), (Flip, flip), (WindowX, left as i32), (WindowY, top as i32)];
            rig.set(&settings[..if rig.has(WindowX) { 4 } else { 2 }]);
            rig.stream(source, 640, 480);
            let whole = rig.picture();
            let along = |is_flipped, at: usize, length: usize| if is_flipped == 1 { length - 1 - at } else { at };
            // The OV5647's margins are not even, so a flip moves its picture by four lines.
            let distance =
                whole.distance(&upright.rearranged(640, 480, |x, y| (along(mirror, x, 640), along(flip, y, 480))));
            assert!(
                distance < if sensor == Sensor::Ov5647 { 6.0 } else { 1.0 },
                "{sensor} {mirror} {flip}: {distance}"
            );

            rig.stream(source, width as u16, height as u16);
            // A shift of one pixel adds about 1.
            let distance = rig.picture().distance(&whole.rearranged(width, height, |x, y| (left + x, top + y)));
            assert!(distance < 1.0, "{sensor} {mirror} {flip}, the window: {distance}");
        }
    }
}
