//! Frames on USB against what the sensor sent, bit for bit.

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_models::Frame;
use camgate_pipeline::{Kind, Pipeline, Raw, Stream};
use camgate_reference::pipeline::Model;
use camgate_registers::isp::{Capacity, FULL, SMALL};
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
    camera.set(Control::RedGain, 1250).unwrap();
    camera.set(Control::BlueGain, 1125).unwrap();
    camera
}

/// What the reference makes of a GC0329's frame.
fn develop(capacity: Capacity, sent: &Frame, black_level: u16, format: Format) -> Vec<u8> {
    let matrix = [[1000, 0, 0], [0, 1000, 0], [0, 0, 1000]];
    let raw = Raw { bits: 8, bayer: sent.bayer.unwrap(), black_level, red_gain: 1250, blue_gain: 1125, matrix };
    let (width, height) = (sent.width as u16, sent.height as u16);
    let (mut settings, mut model) = (Pipeline::new(capacity), Model::new(capacity.is_full()));
    settings.configure(&Stream { kind: Kind::Raw(raw), width, height, downscale: 1, format }).unwrap();
    if let Some(sharpness) = settings.range(Control::Sharpness, true) {
        settings.set(Control::Sharpness, sharpness.default).unwrap();
    }
    while !settings.is_ready() {
        settings.poll(&mut model);
    }
    model.develop(&sent.samples, 8, sent.width).bytes(format.bytes_per_pixel(8).into())
}

fn check_gc0329(board: &str, capacity: Capacity, size: (u16, u16), formats: &[Format]) {
    let mut camera = camera(board, Chip::Gc0329);
    let black_level = camera.stream(Source::Raw, Format::Raw, size).unwrap().black_level;
    let (arrived, sent) = frame(&mut camera, Format::Raw, size);
    assert!(arrived.into_iter().map(u16::from).eq(sent.samples), "raw samples differ");
    for &format in formats {
        let (arrived, sent) = frame(&mut camera, format, size);
        assert!(arrived == develop(capacity, &sent, black_level, format), "{format} differs from the reference");
    }
    assert_no_rule_broken(&camera.board);
}

#[test]
fn the_butterstick_passes_raw_frames_unchanged_and_develops_them_as_the_reference_does() {
    check_gc0329("butterstick", FULL, (320, 200), &[Format::Yuyv, Format::Rgb, Format::Grey]);
}

#[test]
fn so_does_the_bitsy() {
    check_gc0329("bitsy", SMALL, (96, 64), &[Format::Yuyv, Format::Rgb]);
}

#[test]
fn so_does_a_12f_with_its_shorter_lines() {
    check_gc0329("cynthion", FULL, (640, 32), &[Format::Yuyv]);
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
