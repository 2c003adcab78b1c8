//! What the controls do to a picture, and which streams are refused.

use camgate_abi::controls::Control;
use camgate_abi::names::Format;
use camgate_abi::protocol::Status;
use camgate_abi::tuning::Tuning;
use camgate_pipeline::{Exposure, Kind, Pipeline, Raw, Stream};
use camgate_reference::pipeline::{Frame, Model};
use camgate_reference::rig::{LIMITS, PLAIN_SENSOR, linear};
use camgate_registers::isp::{FULL, SMALL};

pub const BALANCED: Raw = Raw { bits: 12, black_level: 0, ..PLAIN_SENSOR.raw };

pub fn stream(kind: Kind, width: u16, height: u16, format: Format) -> Stream {
    Stream { kind, width, height, downscale: 1, format }
}

fn pass(stream: Stream, controls: &[(Control, i32)], word: impl FnMut(usize, usize) -> u32) -> Frame {
    pass_tuned(stream, &Tuning::default(), 1000, controls, word)
}

/// One frame at a sensor's gain, with no automatic control.
pub fn pass_tuned(
    stream: Stream,
    tuning: &Tuning,
    gain: u32,
    controls: &[(Control, i32)],
    mut word: impl FnMut(usize, usize) -> u32,
) -> Frame {
    let (mut firmware, mut model, width) = (Pipeline::new(FULL), Model::new(FULL), usize::from(stream.width));
    firmware.tune(tuning);
    firmware.configure(&stream).unwrap();
    firmware.set_sensor(Exposure { time_us: 10_000, gain }, LIMITS);
    for &(control, value) in [(Control::AutoExposure, 0)].iter().chain(controls) {
        // Each change must get through on its own.
        firmware.set(control, value).unwrap();
        while !firmware.is_ready() {
            firmware.poll(&mut model);
        }
    }
    let words: Vec<u32> =
        (0..width * usize::from(stream.height)).map(|index| word(index % width, index / width)).collect();
    model.pass(&words, width)
}

#[test]
fn gamma_follows_the_srgb_curve_or_a_power_of_it() {
    for gamma in [1000, 1800, 2200, 3000] {
        for code in (0..=255).step_by(15) {
            let sample = (linear(code) * 4095.0).round() as u32;
            let frame = pass(stream(Kind::Raw(BALANCED), 4, 4, Format::Rgb), &[(Control::Gamma, gamma)], |_, _| sample);
            let expected = 255.0 * (f64::from(code) / 255.0).powf(2200.0 / f64::from(gamma));
            let limit = if gamma == 2200 { 1.0 } else { 2.5 };
            assert!((f64::from(frame.pixels[0][0]) - expected).abs() <= limit, "{code} at {gamma}: {frame:?}");
        }
    }
}

#[test]
fn tone_controls_follow_their_formulas() {
    use Control::*;
    // From Y 180, Cb 108 and Cr 158, in limited range.
    let cases = [
        (Brightness, 20, [202, 108, 158]),
        (Brightness, 100, [235, 108, 158]),
        (Brightness, -100, [70, 108, 158]),
        (Contrast, 50, [153, 108, 158]),
        (Contrast, 200, [235, 108, 158]),
        (Saturation, 0, [180, 128, 128]),
        (Saturation, 150, [180, 98, 173]),
        (Effect, 1, [180, 128, 128]),
        (Effect, 2, [71, 148, 98]),
        (Effect, 3, [180, 112, 140]),
    ];
    for (control, value, expected) in cases {
        let yuyv = stream(Kind::LimitedYuv, 4, 4, Format::Yuyv);
        let bytes = pass(yuyv, &[(control, value)], |x, _| [108 << 8 | 180, 158 << 8 | 180][x % 2]).bytes(2);
        let got = [bytes[0], bytes[1], bytes[3]];
        assert!(
            got.iter().zip(expected).all(|(got, expected)| got.abs_diff(expected) <= 1),
            "{control} {value}: {got:?}"
        );
    }
    let negative = pass(stream(Kind::Rgb, 4, 4, Format::Rgb), &[(Effect, 2)], |_, _| 0x20_2020);
    assert_eq!(negative.pixels[0], [0xDF; 3]);
}

#[test]
fn sharpness_overshoots_an_edge() {
    let edge = |sharpness| {
        let grey = stream(Kind::Yuv, 6, 4, Format::Grey);
        pass(grey, &[(Control::Sharpness, sharpness)], |x, _| if x < 3 { 100 } else { 164 }).bytes(1)[..6].to_vec()
    };
    assert_eq!(edge(0), [100, 100, 100, 164, 164, 164]);
    assert_eq!(edge(100), [100, 100, 76, 188, 164, 164]);
}

#[test]
fn stuck_pixels_vanish_unless_that_is_switched_off() {
    let word = |x, y| match (x, y) {
        (4, 5) | (0, 0) => 4095,
        (11, 8) => 0,
        _ => 1500,
    };
    for (is_on, is_flat) in [(1, true), (0, false)] {
        let frame = pass(stream(Kind::Raw(BALANCED), 16, 12, Format::Rgb), &[(Control::DefectCorrection, is_on)], word);
        assert_eq!(frame.pixels.iter().all(|pixel| *pixel == frame.pixels[15]), is_flat);
    }
}

#[test]
fn a_thin_line_or_a_point_of_light_is_no_defect() {
    let point = |x: usize, y: usize| [4000, 1500, 200][(x.abs_diff(8) + y.abs_diff(6)).min(2)];
    let end_of_line = |x: usize, y: usize| if (8..10).contains(&x) && y == 6 { 3000 } else { 200 };
    for word in [point, end_of_line] {
        let [on, off] = [1, 0].map(|is_on| {
            pass(stream(Kind::Raw(BALANCED), 16, 12, Format::Rgb), &[(Control::DefectCorrection, is_on)], word)
        });
        assert_eq!(on, off);
    }
}

#[test]
fn lens_shading_evens_out_dark_corners() {
    let word = |x: usize, y: usize| {
        let radius_squared = ((x as f64 - 160.0).powi(2) + (y as f64 - 120.0).powi(2)) / 200_f64.powi(2);
        (2000.0 / (1.0 + 0.8 * radius_squared)).round() as u32
    };
    let frame = pass(stream(Kind::Raw(BALANCED), 320, 240, Format::Grey), &[(Control::LensShading, 80)], word);
    assert!(frame.bytes(1).iter().all(|grey| grey.abs_diff(186) <= 1));
}

#[test]
fn downscale_gives_the_blocks_means() {
    let wanted = Stream { downscale: 4, ..stream(Kind::Yuv, 8, 4, Format::Grey) };
    assert_eq!(pass(wanted, &[], |x, y| (2 * x + 20 * y) as u32).bytes(1), [33, 41]);
}

#[test]
fn what_the_gateware_cannot_do_is_refused() {
    let raw = Kind::Raw(PLAIN_SENSOR.raw);
    let cases = [
        (stream(Kind::Rgb, 640, 480, Format::Raw), Status::BadFormat),
        (stream(Kind::Raw(Raw { bits: 9, ..PLAIN_SENSOR.raw }), 640, 480, Format::Raw), Status::BadFormat),
        (stream(Kind::Raw(Raw { bits: 13, ..PLAIN_SENSOR.raw }), 640, 480, Format::Rgb), Status::BadFormat),
        (stream(Kind::Raw(Raw { black_level: 255, ..PLAIN_SENSOR.raw }), 640, 480, Format::Rgb), Status::BadFormat),
        (stream(raw, 2050, 480, Format::Rgb), Status::BadSize),
        (stream(raw, 640, 0, Format::Rgb), Status::BadSize),
        (stream(raw, 641, 480, Format::Yuyv), Status::BadSize),
        (stream(Kind::Yuv, 641, 480, Format::Grey), Status::BadSize),
        (Stream { downscale: 0, ..stream(raw, 640, 480, Format::Rgb) }, Status::BadSize),
        (Stream { downscale: 3, ..stream(raw, 642, 480, Format::Rgb) }, Status::BadSize),
        (Stream { downscale: 2, ..stream(raw, 640, 480, Format::Raw) }, Status::BadSize),
        (Stream { downscale: 4, ..stream(raw, 642, 480, Format::Rgb) }, Status::BadSize),
        (Stream { downscale: 4, ..stream(raw, 644, 480, Format::Yuyv) }, Status::BadSize),
    ];
    for (stream, status) in cases {
        assert_eq!(stream.check(&FULL), Err(status), "{stream:?}");
    }
    let wide = stream(raw, 2048, 480, Format::Rgb);
    assert_eq!((wide.check(&FULL), wide.check(&SMALL)), (Ok(()), Err(Status::BadSize)));
    assert_eq!(Pipeline::new(SMALL).set(Control::Sharpness, 1), Err(Status::Unsupported));
    assert_eq!(Pipeline::new(FULL).set(Control::Gamma, 0), Err(Status::OutOfRange));
}

#[test]
fn the_first_frame_is_measured_even_if_it_comes_at_once() {
    let (mut firmware, mut model) = (Pipeline::new(FULL), Model::new(FULL));
    firmware.configure(&stream(Kind::Raw(BALANCED), 16, 8, Format::Rgb)).unwrap();
    while !firmware.is_ready() {
        firmware.poll(&mut model);
    }
    model.pass(&[1000; 16 * 8], 16);
    assert!(!firmware.is_settled());
    assert!((0..20).any(|_| firmware.poll(&mut model).is_none() && firmware.is_settled()));
}
