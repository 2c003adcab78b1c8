//! A device whose answers make no sense.

use std::time::Duration;

use camgate::{Camera, Config, Format};
use camgate_abi::protocol::Request;
use camgate_models::usb::Setup;

use crate::mock::{Device, END_OF_FRAME, Event, Mock, payload};
use crate::pictures::*;
use crate::user::{CAMGATE, Running, User};

/// Address space that is ample for the program and its threads' heaps, and too little for an absurd frame.
const MEMORY_LIMIT: usize = 1 << 30;

fn is(setup: Setup, request: Request) -> bool {
    (setup.kind, setup.request) == (0xC0, request.code())
}

#[test]
fn each_absurd_answer_is_one_line_of_error() {
    type Spoil = fn(&mut Device);
    let cases: &[(Spoil, &str)] = &[
        (|it| it.product = "keyboard", "is not a camgate"),
        (|it| it.identity.magic = *b"NOPE", "a wrong identity"),
        (|it| it.identity.protocol = 2, "speaks protocol 2"),
        (|it| (it.stream.width, it.stream.height) = (65534, 65535), "the size 65534x65535"),
        (|it| it.stream.width = 0, "the size 0x32"),
        (|it| (it.stream.format, it.stream.width) = (Format::Yuyv.code(), 63), "the size 63x32"),
        (|it| (it.stream.fields, it.stream.height) = (2, 31), "the size 64x31"),
        (|it| (it.stream.fields, it.stream.format) = (2, Format::Mjpeg.code()), "interlaced MJPEG"),
        (|it| it.stream.raw_bits = 200, "samples of 200 bits"),
        (|it| it.stream.black_level = 255, "black level of 255"),
        (|it| it.stream.interval_us = 0, "frame interval"),
        (|it| it.stream.settled_at = 1 << 30, "settling time"),
        (|it| it.stream.format = 99, "format (code 99)"),
        (|it| it.stream.state = 99, "state (code 99)"),
        (|it| it.payload_bytes = u32::MAX, "payload size of 4294967295"),
        (|it| it.payload_bytes = 0, "payload size of 0"),
        (|it| it.tamper = Box::new(|_, reply| reply.truncate(7)), "device descriptor"),
        (|it| it.tamper = Box::new(|_, reply| reply.resize(70_000, 0)), "more data than"),
        (
            |it| {
                it.tamper =
                    Box::new(|setup, reply| reply.truncate(reply.len() - usize::from(is(setup, Request::Modes))))
            },
            "ragged list",
        ),
    ];
    let user = User::new();
    for (spoil, explanation) in cases {
        let mut device = device(Format::Raw);
        spoil(&mut device);
        let mock = Mock::serve(device);
        mock.send([numbered(0)]);
        let mut limited = user.command("prlimit", &format!("--as={MEMORY_LIMIT}"));
        limited.arg(CAMGATE).args(user.camgate(&mock, "capture -o a.png").get_args());
        Running::start(&mut limited).wait().refused(1, explanation);
    }
    assert_eq!(user.files(), [""; 0]);
}

#[test]
fn a_camera_whose_clock_has_stopped_is_given_up() {
    let (user, mock) = (User::new(), grey_camera([]));
    mock.device().tick_us = 0;
    // On a busy machine a reply may be late instead, which has the same cure.
    Running::start(user.camgate(&mock, "capture -o a.png").env("CAMGATE_TIMEOUT", "3"))
        .wait()
        .refused(1, "plug it in again");
}

#[test]
fn fuzzed_replies_give_an_error_or_a_frame_of_the_size_that_it_claims() {
    const RUNS: u64 = 300;
    let (mut frames, mut errors) = (0, 0);
    for seed in 0..RUNS {
        let (mut device, mut random) = (device(Format::Raw), fastrand::Rng::with_seed(seed));
        device.tamper = Box::new(move |_, reply| match (random.u8(..12), random.usize(..reply.len().max(1))) {
            (0, at) => reply.truncate(at),
            (1..=3, at) if !reply.is_empty() => reply[at] = random.choice([0, 1, 2, 0x7F, 0xFF]).unwrap(),
            _ => {}
        });
        let mock = Mock::serve(device);
        mock.send([numbered(0), Event::Unplug]);
        let outcome = Camera::connect(&mock.address).and_then(|camera| {
            camera.controls()?.iter().for_each(|setting| assert!(setting.range_text().len() < 100));
            camera.stream(&Config::new())?.poll(Duration::from_secs(60))
        });
        match outcome {
            Ok(frame) => {
                let frame = frame.unwrap_or_else(|| panic!("seed {seed} hangs"));
                let pixels = usize::from(frame.layout().width) * usize::from(frame.layout().height);
                assert_eq!((frame.to_grey().len(), frame.to_rgb().len()), (pixels, 3 * pixels), "seed {seed}");
                frames += 1;
            }
            Err(error) => {
                assert_eq!(error.to_string().lines().count(), 1, "seed {seed}");
                errors += 1;
            }
        }
    }
    assert!(frames >= RUNS / 30 && errors >= RUNS / 30, "{frames} frames and {errors} errors");
}

#[test]
fn noise_on_the_video_endpoint_makes_no_frame_and_spoils_no_later_one() {
    let mut random = fastrand::Rng::with_seed(3);
    let noise = (0..2000).map(|_| {
        let bytes: Vec<u8> = (0..random.usize(..200)).map(|_| random.u8(..)).collect();
        Event::Transfer(if random.bool() { payload(random.u32(..4), random.u8(..), &bytes) } else { bytes })
    });
    let end = Event::Transfer(payload(5, END_OF_FRAME, &[]));
    let mock = grey_camera(noise.chain([end, numbered(9), Event::Unplug]));
    let camera = Camera::connect(&mock.address).unwrap();
    let frames = camera.stream(&Config::new().settle(false)).unwrap().flatten();
    assert_eq!(frames.flat_map(|frame| numbers(frame.data())).collect::<Vec<_>>(), [9]);
}
