//! The loops around sensors' models, with their real colours, shading and noise.

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor as Chip};
use camgate_abi::tuning::Tuning;
use camgate_models::{Imager, Scene};
use camgate_reference::rig::Rig;

const SIZE: (usize, usize) = (320, 240);

fn tuning(chip: Chip) -> Tuning {
    let driver = camgate_sensors::CSI2.drivers(true).find(|driver| driver.sensor() == chip).unwrap();
    *driver.raw_profile().unwrap().tuning.unwrap()
}

fn rig(chip: Chip, scene: &Scene, unit: u64, tuning: &Tuning) -> Rig {
    Rig::real(Imager::new(chip, scene.clone(), SIZE, unit), SIZE, tuning, Format::Raw)
}

fn wedge() -> Scene {
    Scene::from_pixels(64, 1, &(0..64).flat_map(|x| [30 + x / 8 * 30; 3]).collect::<Vec<u8>>()).unwrap()
}

#[test]
fn greys_are_found_under_any_lamp_on_any_unit() {
    for (scene, most_degrees) in [(wedge(), 2.0), (Scene::chart(), 2.0), (Scene::test_card(), 4.0)] {
        for (unit, kelvin) in (0..).zip([2700.0, 2900.0, 3400.0, 4600.0, 6500.0, 8000.0]) {
            for chip in [Chip::Imx219, Chip::Ov5647] {
                let mut rig = rig(chip, &scene, unit, &tuning(chip));
                (rig.kelvin, rig.stops) = (kelvin, -1.0);
                rig.settle().unwrap();
                let degrees = rig.angle_to_light(rig.firmware.white_balance());
                assert!(degrees < most_degrees, "{degrees:.1} degrees on {scene:?} at {kelvin} K, with the {chip}");
            }
        }
    }
}

#[test]
fn with_no_curve_a_light_far_from_any_lamp_is_balanced() {
    let pink = Scene::from_pixels(3, 1, &[250, 170, 250, 180, 122, 180, 120, 80, 120]).unwrap();
    let mut rig = rig(Chip::Imx219, &pink, 1, &Tuning { greys: Default::default(), ..tuning(Chip::Imx219) });
    rig.settle().unwrap();
    let stream = camgate_pipeline::Stream {
        kind: camgate_pipeline::Kind::Raw(camgate_reference::rig::RAW10),
        width: SIZE.0 as u16,
        height: SIZE.1 as u16,
        downscale: 1,
        format: Format::Rgb,
    };
    let exposure = *rig.history.last().unwrap();
    rig.firmware.configure(&stream).unwrap();
    rig.firmware.set_sensor(exposure, rig.limits);
    let frame = rig.frame();
    let column = |byte: usize| {
        frame.pixels.iter().skip(SIZE.0 / 2).step_by(SIZE.0).map(|pixel| f64::from(pixel[byte])).sum::<f64>()
    };
    assert!([0, 2].iter().all(|&byte| (column(byte) / column(1) - 1.0).abs() < 0.06), "{:?}", [0, 1, 2].map(column));
}

#[test]
fn a_scene_too_dark_to_expose_is_still_balanced() {
    let mut rig = rig(Chip::Imx219, &Scene::chart(), 4, &tuning(Chip::Imx219));
    rig.firmware.set(Control::AutoExposure, 0).unwrap();
    (rig.kelvin, rig.stops) = (2900.0, -4.0);
    rig.settle().unwrap();
    assert!(rig.angle_to_light(rig.firmware.white_balance()) < 5.0);
}

#[test]
fn exposure_and_colour_hold_still_under_noise() {
    for scene in [Scene::chart(), Scene::test_card()] {
        let mut rig = rig(Chip::Imx219, &scene, 2, &tuning(Chip::Imx219));
        (rig.kelvin, rig.stops) = (2900.0, -4.7);
        rig.settle().unwrap();
        let (exposure, gains) = (*rig.history.last().unwrap(), rig.firmware.white_balance());
        assert!(exposure.gain > 6000);
        let moves = (0..40).filter(|_| {
            let before = rig.firmware.white_balance();
            rig.frame();
            assert_eq!(rig.history.last(), Some(&exposure));
            rig.firmware.white_balance() != before
        });
        assert!(moves.count() <= 1, "from {gains:?} on {scene:?}");
    }
}

#[test]
fn exposure_holds_still_under_a_flickering_lamp_and_yet_follows_the_light() {
    // Too bright for a whole flicker, whether or not the camera knows the mains; and long enough for one.
    for (stops, flicker) in [(2.0, 0), (3.0, 1), (0.7, 0), (-0.5, 0), (-0.5, 1)] {
        let mut rig = rig(Chip::Imx219, &Scene::chart(), 3, &tuning(Chip::Imx219));
        (rig.mains_hertz, rig.stops) = (Some(50.0), stops);
        rig.firmware.set(Control::Flicker, flicker).unwrap();
        for _ in 0..2 {
            (0..150).for_each(|_| drop(rig.frame()));
            let levels: Vec<_> = (rig.history.len() - 45..rig.history.len()).map(|frame| rig.level(frame)).collect();
            assert!(
                levels.iter().all(|&level| level == levels[0] && (0.5..1.25).contains(&level)),
                "{stops}: {levels:.2?}"
            );
            rig.stops -= 1.0;
        }
    }
}
