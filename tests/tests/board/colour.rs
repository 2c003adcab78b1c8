//! True colour from a real sensor's response, and tuning from a file.

use camgate::{Camera, Config, Control, Format, Sensor as Chip, Source};
use camgate_models::{Imager, Scene, Sensor};
use camgate_reference::rig::Rig;
use camgate_sim::board::SimulatedBoard;
use camgate_tests::expected::tuning;
use camgate_tests::{chart, mean_colour, program, setup_with, with_server};

use crate::assert_no_rule_broken;

#[track_caller]
fn assert_true(errors: [f64; 24], kelvin: f32) {
    let (mean, corners) = chart::summary(errors);
    assert!(mean < 3.0 && corners < 3.0, "CIEDE2000 is {mean:.1} at {kelvin} K, and {corners:.1} in the corners");
}

fn check_chart(kelvin: f32) {
    let mut camera = chart::camera("butterstick", Chip::Imx219, 0).unwrap();
    assert_true(chart::photograph(&mut camera, (640, 480), 0.0, kelvin).unwrap(), kelvin);
    assert_no_rule_broken(&camera.board);
}

#[test]
fn the_chart_keeps_its_colours_into_the_corners_under_a_lamp() {
    check_chart(2900.0);
}

#[test]
#[ignore = "takes two more pictures; ./run test-slow runs it"]
fn and_under_cooler_lights() {
    [4600.0, 6500.0].into_iter().for_each(check_chart);
}

#[test]
fn so_does_the_reference_for_any_unit_under_any_light() {
    const SIZE: (usize, usize) = (240, 180);
    for (unit, chip) in (0..6).zip([Chip::Imx219, Chip::Ov5647].into_iter().cycle()) {
        for kelvin in [2900.0, 4600.0, 6500.0] {
            let mut rig = Rig::real(Imager::new(chip, Scene::chart(), SIZE, unit), SIZE, &tuning(chip), Format::Rgb);
            rig.kelvin = kelvin.into();
            rig.settle().unwrap();
            assert_true(chart::errors(&rig.frame().pixels, SIZE.0), kelvin);
        }
    }
}

#[test]
fn a_tuning_file_holds_until_it_is_reset() {
    let folder = tempfile::tempdir().unwrap();
    let swap = r#"{"rpi.black_level": {"black_level": 512}, "rpi.ccm": {"ccms": [{"ct": 5000, "ccm": [0,0,1, 0,1,0, 1,0,0]}]}}"#;
    std::fs::write(folder.path().join("swap.json"), swap).unwrap();
    let mut board =
        SimulatedBoard::new(setup_with("butterstick", Sensor::new(Chip::Gc0329, Scene::flat([200, 60, 60]), 0)))
            .unwrap();
    with_server(&mut board, |address| {
        let tune = |argument: &str| {
            let output = program("camgate")
                .current_dir(&folder)
                .args(["--usbip", &address, "--json", "tune", argument])
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["parts"].clone()
        };
        let capture = |format| {
            let config = Config::new().source(Source::Raw).format(format).size(32, 16);
            let config = config.set(Control::Exposure, 4000).set(Control::WhiteBalance, 6500);
            Camera::connect(&address).unwrap().stream(&config).unwrap().next_frame().unwrap()
        };
        assert_eq!(tune("swap.json"), serde_json::json!(["black-level", "matrices"]));
        let [red, _, blue] = mean_colour(&capture(Format::Rgb).to_rgb());
        assert!(blue > red + 60.0, "{red} {blue}");
        let layout = *capture(Format::Raw).layout();
        assert_eq!((layout.black_level, layout.calibration.matrix[0]), (2, [0, 0, 1000]));

        tune("--reset");
        let [red, _, blue] = mean_colour(&capture(Format::Rgb).to_rgb());
        assert!(red > blue + 60.0, "{red} {blue}");
    });
    assert_no_rule_broken(&board);
}
