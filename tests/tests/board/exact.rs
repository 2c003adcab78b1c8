//! Frames on USB against what the sensor sent, bit for bit.

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_boards::Board;
use camgate_models::Frame;
use camgate_tests::expected::{BLUE_GAIN, RED_GAIN, compress, develop};
use camgate_tests::{Direct, setup};

use crate::assert_no_rule_broken;

/// The next frame on USB, and the sensor's own record of it.
fn frame(camera: &mut Direct, format: Format, size: (u16, u16)) -> (Vec<u8>, Frame) {
    camera.stream(Source::Raw, format, size).unwrap();
    let frame = camera.settled_frame().unwrap();
    let sent = camera.sent(&frame).unwrap().clone();
    assert!(sent.samples.iter().any(|&sample| sample.abs_diff(sent.samples[0]) > 20), "a flat picture proves little");
    (frame.data, sent)
}

fn camera(board: &str, chip: Chip) -> Direct {
    let mut camera = Direct::start(setup(board, chip)).unwrap();
    camera.set(Control::Exposure, 8000).unwrap();
    camera.set(Control::AutoWhiteBalance, 0).unwrap();
    camera.set(Control::RedGain, RED_GAIN.into()).unwrap();
    camera.set(Control::BlueGain, BLUE_GAIN.into()).unwrap();
    camera
}

fn check_gc0329(board: &str, size: (u16, u16), formats: &[Format]) {
    let (capacity, mut camera) = (Board::open(board).unwrap().pipeline, camera(board, Chip::Gc0329));
    let black_level = camera.stream(Source::Raw, Format::Raw, size).unwrap().black_level;
    let (arrived, sent) = frame(&mut camera, Format::Raw, size);
    assert!(arrived.into_iter().map(u16::from).eq(sent.samples), "raw samples differ");
    for &format in formats {
        let (arrived, sent) = frame(&mut camera, format, size);
        let expected = develop(capacity, Chip::Gc0329, &sent, black_level, format);
        assert!(arrived == expected, "{format} differs from the reference");
    }
    assert_no_rule_broken(&camera.board);
}

#[test]
fn the_butterstick_passes_raw_frames_unchanged_and_develops_them_as_the_reference_does() {
    check_gc0329("butterstick", (320, 200), &[Format::Yuyv, Format::Rgb, Format::Grey]);
}

#[test]
fn so_does_the_bitsy() {
    check_gc0329("bitsy", (96, 64), &[Format::Yuyv, Format::Rgb]);
}

#[test]
fn so_does_a_12f_with_its_shorter_lines() {
    check_gc0329("cynthion", (640, 32), &[Format::Yuyv]);
}

#[test]
fn ten_bits_from_two_lanes_arrive_unchanged() {
    let mut camera = camera("butterstick", Chip::Imx219);
    camera.set(Control::RawBits, 10).unwrap();
    let (arrived, sent) = frame(&mut camera, Format::Raw, (640, 480));
    assert_eq!(sent.bits, 10);
    assert!(arrived.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).eq(sent.samples));
    assert_no_rule_broken(&camera.board);
}

/// Narrow lines that end in part of an MCU leave an encoder the least time.
#[test]
fn both_encoders_compress_awkward_sizes_as_the_references_do() {
    const QUALITY: u8 = 75;
    for (name, source) in [("ulx3s-12f", Source::Raw), ("bitsy-jpeg", Source::Yuv)] {
        let (board, mut camera) = (Board::open(name).unwrap(), camera(name, Chip::Gc0329));
        camera.set(Control::Exposure, 4000).unwrap();
        camera.set(Control::JpegQuality, QUALITY.into()).unwrap();
        for size in [(16, 8), (18, 10), (34, 26), (130, 18)] {
            let black_level = camera.stream(source, Format::Mjpeg, size).unwrap().black_level;
            let frame = camera.settled_frame().unwrap_or_else(|error| panic!("{size:?} on the {name}: {error}"));
            let expected = compress(&board, Chip::Gc0329, camera.sent(&frame).unwrap(), black_level, QUALITY);
            assert!(frame.data == expected, "{size:?} differs on the {name}");
        }
        assert_no_rule_broken(&camera.board);
    }
}
