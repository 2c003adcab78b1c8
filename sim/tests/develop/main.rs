//! `camgate-sim develop`, as a user runs it.

use std::fs;
use std::process::Command;

use camgate_abi::names::{Bayer, Sensor};
use camgate_models::{CHART, Imager, Scene};
use camgate_reference::demosaic::{adaptive, mosaic};
use image::{GenericImageView, RgbImage};

struct Outcome {
    status: i32,
    printed: String,
    messages: String,
    picture: Option<RgbImage>,
}

/// Develops `in.raw` in a folder of its own, where nothing but `out.png` may appear.
fn develop(bytes: &[u8], options: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.raw"), bytes).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_camgate-sim"));
    command.current_dir(&folder).args(["develop", "in.raw"]).args(options.split_whitespace());
    if !options.contains("-o ") {
        command.args(["-o", "out.png"]);
    }
    let output = command.output().unwrap();
    let picture = image::open(folder.path().join("out.png")).ok().map(|picture| picture.into_rgb8());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1 + usize::from(picture.is_some()));
    assert_eq!(picture.is_some(), output.status.success());
    let [printed, messages] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Outcome { status: output.status.code().unwrap(), printed, messages, picture }
}

fn words(samples: &[u16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

#[test]
fn only_demosaic_leaves_the_other_stages_out() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (&bayer, (bits, width, height)) in Bayer::ALL.iter().zip([(8, 16, 10), (10, 23, 9), (11, 4, 4), (12, 7, 12)]) {
        let samples: Vec<u16> = (0..width * height).map(|_| rng.u16(..1 << bits)).collect();
        let bytes = if bits == 8 { samples.iter().map(|&sample| sample as u8).collect() } else { words(&samples) };
        let outcome =
            develop(&bytes, &format!("--size {width}x{height} --bits {bits} --bayer {bayer} --only demosaic"));
        let aligned: Vec<u16> = samples.iter().map(|sample| sample << (12 - bits)).collect();
        let expected = adaptive(&aligned, width, 12, bayer).into_flattened();
        let expected: Vec<u8> = expected.iter().map(|value| ((value + 8) / 16).min(255) as u8).collect();
        assert_eq!(outcome.picture.expect(&outcome.messages).into_raw(), expected);
    }
}

#[test]
fn a_green_dark_frame_becomes_a_neutral_picture() {
    // White, 18% grey and a red, from a sensor whose red and blue need 1.9 and 1.4.
    let stripes = [[0.9; 3], [0.18; 3], [0.6, 0.03, 0.03]];
    let sense = |light: [f64; 3]| [0, 1, 2].map(|at| (64.0 + 959.0 * light[at] / [1.9, 1.0, 1.4][at]).round() as u16);
    let scene: Vec<_> = (0..96 * 32).map(|index| sense(stripes[index % 96 / 32])).collect();
    let bytes = words(&mosaic(&scene, 96, Bayer::Gbrg));
    for gains in ["", "--gains 1.9,1.4"] {
        let outcome = develop(&bytes, &format!("--size 96x32 --bits 10 --bayer gbrg --black-level 64 --json {gains}"));
        let result: serde_json::Value = serde_json::from_str(&outcome.printed).unwrap();
        assert!((result["red_gain"].as_f64().unwrap() - 1.9).abs() < 0.03, "{result}");
        let picture = outcome.picture.unwrap();
        // By the sRGB formula.
        for (x, expected) in [(16, [243; 3]), (48, [118; 3]), (80, [203, 48, 48])] {
            let got = picture.get_pixel(x, 16).0;
            assert!(got.iter().zip(expected).all(|(got, expected)| got.abs_diff(expected) <= 2), "{got:?}");
        }
    }
}

#[test]
fn a_sensors_tuning_makes_its_warm_and_shaded_frame_true() {
    const SIZE: (usize, usize) = (192, 128);
    let mut imager = Imager::new(Sensor::Imx219, Scene::chart(), SIZE, 1);
    imager.set_light(0.0, 2900.0, None);
    let bytes = words(&imager.shoot(0.0, 0.01, 1.0));
    let worst_error = |options: &str| {
        let outcome = develop(&bytes, &format!("--size 192x128 --bits 10 --bayer rggb {options}"));
        let picture = outcome.picture.expect(&outcome.messages);
        let error = |patch: u32| {
            let mean = image::imageops::thumbnail(&*picture.view(patch % 6 * 32 + 8, patch / 6 * 32 + 8, 16, 16), 1, 1);
            mean.iter().zip(CHART[patch as usize]).map(|(got, wanted)| got.abs_diff(wanted)).max().unwrap()
        };
        // The corners, and a red.
        [0, 5, 18, 23, 14].map(error).into_iter().max().unwrap()
    };
    assert!(worst_error("--tuning IMX219") <= 14, "{}", worst_error("--tuning imx219"));
    let one_gain = develop(&bytes, "--size 192x128 --bits 10 --bayer rggb --tuning imx219 --binned --set red-gain=1.2");
    assert!(one_gain.printed.contains("gains 1.200,1.4"), "{}", one_gain.printed);
    for options in ["--black-level 64", "--tuning imx219 --field 20x20", "--tuning imx219 --set white-balance=6500"] {
        assert!(worst_error(options) > 30, "{options}");
    }
}

#[test]
fn a_file_that_does_not_fit_gets_a_likely_cause() {
    const PIXELS: usize = 20 * 12;
    let cases = [
        (10, vec![], "it is empty"),
        (10, vec![0; PIXELS], "try --bits 8"),
        (8, vec![0; 2 * PIXELS], "try --bits 10"),
        (10, vec![0; PIXELS * 5 / 4], "packed RAW10"),
        (12, vec![0; PIXELS * 3 / 2], "packed RAW12"),
        (8, vec![0; 3 * PIXELS], "RGB already"),
        (8, vec![0; 640 * 480], "try --size 640x480"),
        (10, vec![0; 10 * PIXELS], "5 frames"),
        (10, vec![0; 2 * 20 * 13], "try --size 20x13"),
        (10, vec![0; 2 * 22 * 12], "try --size 22x12"),
        (10, vec![0; 2 * PIXELS - 1], "cut short"),
        (10, vec![0; 2 * PIXELS + 7], "header of 7 bytes"),
        (8, b"\x89PNG\r\n".to_vec(), "a PNG"),
        (10, words(&[4000; PIXELS]), "try --bits 12"),
        (10, words(&[1001_u16.swap_bytes(); PIXELS]), "big-endian"),
        (10, words(&[1001 << 6; PIXELS]), "right by 6 bits"),
        (12, words(&[16_383; PIXELS]), "have 14 bits"),
    ];
    for (bits, bytes, cause) in cases {
        let Outcome { status, printed, messages, .. } =
            develop(&bytes, &format!("--size 20x12 --bits {bits} --bayer rggb"));
        assert!(status == 1 && printed.is_empty() && messages.lines().count() == 1, "{messages}");
        assert!(messages.contains(cause), "{messages}");
    }
}

#[test]
fn a_wrong_call_or_an_unwritable_path_is_refused() {
    let cases = [
        ("--size 2050x4 --bits 8", 2, "2048x8192"),
        ("--size 0x0 --bits 8", 2, "from 4x4"),
        ("--size 4x4 --bits 13", 2, "--bits"),
        ("--size 4x4 --bits 8 --black-level 200", 2, "at most 128"),
        ("--size 4x4 --bits 8 --gains 1,NaN", 2, "two gains"),
        ("--size 4x4 --bits 8 --gains 1,1 --only demosaic", 2, "cannot be used with"),
        ("--size 4x4 --bits 8 --tuning imx477", 2, "imx219"),
        ("--size 4x4 --bits 8 --tuning ov2640", 2, "a raw sensor"),
        ("--size 4x4 --bits 8 --tuning missing.json", 1, "missing.json"),
        ("--size 4x4 --bits 8 --tuning in.raw", 1, "not JSON"),
        ("--size 4x4 --bits 8 --analogue-gain 0", 2, "from 1 to 256"),
        ("--size 4x4 --bits 8 --set denoise=900", 2, "0 % to 200 %"),
        ("--size 4x4 --bits 8 --set mirror=on", 2, "sharpness"),
        ("--size 4x4 --bits 8 --set denoize=0", 2, "try denoise"),
        ("--size 4x4 --bits 8 -o in.raw", 2, "must end in .png"),
        ("--size 4x4 --bits 8 -o missing/out.png", 1, "cannot write \"missing/out.png\": its folder does not exist"),
    ];
    for (options, status, message) in cases {
        let outcome = develop(&[0; 16], &format!("--bayer rggb {options}"));
        assert!(outcome.status == status && outcome.messages.contains(message), "{options}: {}", outcome.messages);
    }
}
