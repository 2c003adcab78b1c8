//! `camgate-sim encode`, as a user runs it.

use std::fs;
use std::io::Cursor;
use std::process::Command;

use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageFormat, Rgb, RgbImage};
use serde_json::{Value, json};

struct Outcome {
    status: i32,
    printed: String,
    messages: String,
    /// The file's length, and what libjpeg-turbo makes of it.
    written: Option<(usize, RgbImage)>,
}

/// Encodes `in.jpg`, whatever it holds, in a folder of its own where nothing but `out.jpg` may appear.
fn encode(bytes: &[u8], options: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.jpg"), bytes).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_camgate-sim"));
    command.current_dir(&folder).args(["encode", "in.jpg"]).args(options.split_whitespace());
    if !options.contains("-o ") {
        command.args(["-o", "out.jpg"]);
    }
    let output = command.output().unwrap();
    let written = fs::read(folder.path().join("out.jpg")).ok().map(|file| {
        let decoded = Command::new("djpeg").current_dir(&folder).args(["-strict", "out.jpg"]).output().unwrap();
        assert!(decoded.status.success(), "{}", String::from_utf8_lossy(&decoded.stderr));
        (file.len(), image::load_from_memory(&decoded.stdout).unwrap().into_rgb8())
    });
    assert_eq!(fs::read(folder.path().join("in.jpg")).unwrap(), bytes);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1 + usize::from(written.is_some()));
    assert_eq!(written.is_some(), output.status.success());
    let [printed, messages] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Outcome { status: output.status.code().unwrap(), printed, messages, written }
}

fn png(picture: &RgbImage) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn worst_error(first: &RgbImage, second: &RgbImage) -> u8 {
    assert_eq!(first.dimensions(), second.dimensions());
    first.iter().zip(second.iter()).map(|(first, second)| first.abs_diff(*second)).max().unwrap()
}

#[test]
fn a_higher_quality_gives_a_larger_and_truer_file() {
    let wave = |x: u32, y: u32, phase: f32| (127.5 + 127.5 * (x as f32 / 19.0 + y as f32 / 7.0 + phase).sin()) as u8;
    let picture = RgbImage::from_fn(90, 42, |x, y| Rgb([0.0, 1.0, 2.5].map(|phase| wave(x, y, phase))));
    let [low, usual, high] = ["--quality 10", "", "--quality 100"].map(|options| {
        let outcome = encode(&png(&picture), &format!("--json {options}"));
        let (bytes, decoded) = outcome.written.expect(&outcome.messages);
        let quality = options.split(' ').nth(1).map_or(75, |quality| quality.parse().unwrap());
        assert_eq!(
            serde_json::from_str::<Value>(&outcome.printed).unwrap(),
            json!({"file": "out.jpg", "width": 90, "height": 42, "quality": quality, "bytes": bytes, "dropped": 0})
        );
        (bytes, worst_error(&decoded, &picture))
    });
    assert!(low.0 < usual.0 && usual.0 < high.0 && low.1 > usual.1 && usual.1 > high.1, "{low:?} {usual:?} {high:?}");
    assert!(high.1 <= 6, "{high:?}");
}

#[test]
fn the_smallest_widest_and_tallest_pictures_keep_their_colours() {
    for (width, height, colour) in [(2, 2, [255, 0, 0]), (2048, 10, [0, 0, 255]), (2, 4094, [0, 255, 0])] {
        let picture = RgbImage::from_pixel(width, height, Rgb(colour));
        let outcome = encode(&png(&picture), "--quality 100");
        assert!(worst_error(&outcome.written.expect(&outcome.messages).1, &picture) <= 2, "{colour:?}");
    }
}

#[test]
fn the_size_limit_is_that_of_the_upright_picture() {
    // A TIFF header, and one entry: the orientation is 6, a quarter turn to the right.
    const TURNED: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let mut file = Vec::new();
    let mut encoder = PngEncoder::new(&mut file);
    encoder.set_exif_metadata(TURNED.into()).unwrap();
    encoder.write_image(&[90; 2100 * 4], 2100, 4, ExtendedColorType::L8).unwrap();
    let outcome = encode(&file, "");
    assert_eq!(outcome.written.expect(&outcome.messages).1.dimensions(), (4, 2100));
}

#[test]
fn shedding_is_reported() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = png(&RgbImage::from_fn(256, 64, |_, _| Rgb([0; 3].map(|_| 255 * u8::from(random.bool())))));
    for (options, sheds) in [("--quality 100", true), ("--quality 80", false)] {
        let outcome = encode(&noise, options);
        assert!(outcome.status == 0 && outcome.messages.contains("shed") == sheds, "{options}: {}", outcome.messages);
    }
}

#[test]
fn mistakes_get_their_cause_and_cure() {
    let good = png(&RgbImage::new(64, 64));
    for (bytes, options, status, words) in [
        (&b"P6 641 481 255 "[..], "", 1, "crop it to 640x480"),
        (b"P6 2050 8 255 ", "", 1, "2x2 to 2048x4094; scale or crop it"),
        (b"P6 8 4096 255 ", "", 1, "2x2 to 2048x4094"),
        (b"P6 1 1 255 abc", "", 1, "2x2 to 2048x4094"),
        (b"", "", 1, "is not a PNG, JPEG, BMP or PNM picture"),
        (&good[..good.len() / 2], "", 1, "is damaged"),
        (&good, "-o absent/out.jpg", 1, "its folder does not exist"),
        (&good, "-o out.png", 2, "must end in .jpg"),
        (&good, "-o ./in.jpg", 2, "would replace the picture"),
        (&good, "--quality 0", 2, "1..=100"),
        (&good, "--quality 101", 2, "1..=100"),
    ] {
        let outcome = encode(bytes, options);
        assert!(outcome.status == status && outcome.messages.contains(words), "{words}: {}", outcome.messages);
    }
}
