//! A photograph in, the same photograph out, through the two programs.

use camgate_tests::{distance, program};
use image::{Rgb, RgbImage};

/// Blue sky over green ground, with a red sun at the left and a grey wall at the right.
fn photograph() -> RgbImage {
    RgbImage::from_fn(640, 480, |x, y| match (x, y) {
        _ if x.abs_diff(140).pow(2) + y.abs_diff(110).pow(2) < 70 * 70 => Rgb([220, 50, 40]),
        (440.., 120..) => Rgb([60 + (y / 3) as u8; 3]),
        (_, ..280) => Rgb([90 + (y / 4) as u8, 140 + (y / 5) as u8, 215]),
        _ => Rgb([70 + (x / 8) as u8, 140, 60]),
    })
}

#[test]
fn a_photograph_comes_back_upright_and_in_its_colours() {
    let folder = tempfile::tempdir().unwrap();
    photograph().save(folder.path().join("any photo.jpg")).unwrap();
    let mut capture = program("camgate");
    capture.current_dir(&folder).args(["--sim", "gc0329", "--scene", "any photo.jpg"]);
    let output = capture.args("capture --source raw -o out.png".split(' ')).output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !messages.contains("broke a rule"), "{messages}");

    let picture = image::open(folder.path().join("out.png")).unwrap().into_rgb8();
    assert_eq!(picture.dimensions(), (640, 480));
    let error = distance(&picture, &photograph());
    assert!(error < 8.0, "the mean error is {error:.1} of 255");
}

#[test]
fn the_simulator_names_what_is_wrong_with_its_call() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("text.png"), "not a picture").unwrap();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let on_taken_port = format!("--sensor none --port {}", taken.local_addr().unwrap().port());
    for (call, status, reason) in [
        ("--sensor ov7725", 2, "gc0329"),
        ("--sensor imx219 --board bitsy", 2, "two lanes"),
        ("--sensor gc0329 --board ulx4m", 2, "no dvp input"),
        ("--sensor gc0329 --board ulx3s", 2, "ulx3s-12f"),
        ("--sensor gc0329 --board mine.toml", 1, "mine.toml: cannot read"),
        ("--sensor gc0329 --light nan", 2, "from -12 to 12"),
        ("--sensor gc0329 --scene text.png", 1, "text.png"),
        ("--sensor gc0329 --port 0 --trace missing/trace.vcd", 1, "missing/trace.vcd"),
        (&on_taken_port, 1, "--port"),
    ] {
        let output = program("camgate-sim").current_dir(&folder).arg("serve").args(call.split(' ')).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(reason), "{call}: {message}");
    }
}
