//! `camgate record`, as ffmpeg reads it.

use std::fs;
use std::io::Read;

use camgate::{Format, Source};
use serde_json::json;

use crate::mock::{ERROR, Event, INTERVAL_US, Mock, SECOND_FIELD};
use crate::pictures::*;
use crate::user::{Running, User, eventually};

const RECORD_BYTES: usize = "FRAME\n".len() + PIXELS;

fn wait_for_frames(user: &User, frames: usize) {
    let has_them = |file: &fs::Metadata| file.len() as usize > frames * RECORD_BYTES;
    eventually("frames in the file", || fs::metadata(user.path("a.y4m")).ok().filter(has_them));
}

/// The numbers of the frames that ffmpeg plays. It would pass over a torn last one, so the length is checked too.
#[track_caller]
fn played(user: &User) -> Vec<u8> {
    let (file, numbers) = (user.read("a.y4m"), numbers(&user.decode("a.y4m", "gray")));
    let header = file.iter().position(|&byte| byte == b'\n').unwrap() + 1;
    assert_eq!(file.len(), header + numbers.len() * RECORD_BYTES);
    numbers
}

#[test]
fn colours_range_and_rate_are_true_in_a_file_and_on_standard_output() {
    let user = User::new();
    for (format, described, pixel_format, expected, tolerance) in [
        (Format::Yuyv, "yuv422p,tv", "rgb24", chart_rgb(), 2),
        (Format::Rgb, "yuv444p,tv", "rgb24", chart_rgb(), 2),
        (Format::Grey, "gray,pc", "gray", chart(Format::Grey), 0),
    ] {
        let ended = user.run(&showing_chart(format, 9), "record -o a.y4m --frames 5").good();
        let kilobytes = (25 * chart(format).len()) as f64 / 1000.0;
        let summary = format!("5 frames kept, 0 dropped, 0 damaged; 0.2 s recorded at {kilobytes:.1} kB/s\n");
        assert_eq!((ended.text(), &ended.messages), ("", &summary));
        let entries = "width,height,pix_fmt,color_range,field_order,r_frame_rate,nb_read_frames";
        assert_eq!(user.probe("a.y4m", entries), format!("64,32,{described},progressive,25/1,5"));
        assert_close(&user.decode("a.y4m", pixel_format), &expected.repeat(5), tolerance, format.name());

        let piped = user.run(&showing_chart(format, 9), "record -o - --duration 200ms --json").good();
        assert!(piped.output == user.read("a.y4m"), "{format}");
        assert_eq!(serde_json::from_str::<serde_json::Value>(&piped.messages).unwrap()["kept"], 5);
    }
}

#[test]
fn deep_raw_samples_are_recorded_unchanged() {
    let (user, mock) = (User::new(), Mock::serve(device(Format::Raw)));
    let samples: Vec<u8> = (0..PIXELS as u16).flat_map(|at| (at % 1024).to_le_bytes()).collect();
    mock.device().stream.raw_bits = 10;
    mock.send([Event::frame(0, &*samples)]);
    user.run(&mock, "record -o a.y4m --frames 1").good();
    assert!(user.probe("a.y4m", "pix_fmt") == "gray10le" && user.decode("a.y4m", "gray10le") == samples);
}

#[test]
fn lost_frames_are_counted_and_the_file_keeps_time() {
    let user = User::new();
    let damaged = Event::Frame { time: 2 * INTERVAL_US, flags: ERROR, data: [2; PIXELS].into() };
    let camera_drops_two = Event::Change(|device| (device.frames_dropped, device.frames_missed) = (1, 1));
    // The first change only waits, so that the host has read the counter before it rises.
    let start = [Event::Change(|_| {}), numbered(0), numbered(1), damaged, numbered(3)];
    let mock = grey_camera(start.into_iter().chain([camera_drops_two, numbered(6), numbered(7), numbered(8)]));
    let report = user.run(&mock, "record -o a.y4m -t 0.32 --json").good().json();
    assert_eq!(played(&user), [0, 1, 1, 3, 3, 3, 6, 7]);
    assert_eq!(user.probe("a.y4m", "duration"), "0.320000");
    let expected = json!({
        "path": "a.y4m", "width": 64, "height": 32, "format": "grey", "seconds": 0.32,
        "bytes_per_second": 32_000, "kept": 5, "dropped": 2, "damaged": 1, "repeated": 3
    });
    assert_eq!(report, expected);
}

#[test]
fn a_camera_that_doubles_its_rate_has_every_other_frame_dropped() {
    let frame = |number: u8| Event::Frame {
        time: u32::from(number) * INTERVAL_US / 2,
        flags: 0,
        data: [number; PIXELS].into(),
    };
    let user = User::new();
    let report = user.run(&grey_camera((0..20).map(frame)), "--json record -o a.y4m --frames 5").good().json();
    let played = played(&user);
    assert!(played.iter().zip(0..).all(|(number, place)| number.abs_diff(2 * place) <= 1), "{played:?}");
    assert_eq!((&report["kept"], &report["dropped"]), (&json!(5), &json!(played[4] + 1 - 5)));
}

#[test]
fn interlaced_video_says_which_field_comes_first() {
    let user = User::new();
    for (second_on_top, order) in [(0, "tt"), (1, "bb")] {
        let mut device = device(Format::Yuyv);
        let stream = &mut device.stream;
        (stream.source, stream.interval_us) = (Source::Bt656Ntsc.code(), 33_367);
        (stream.fields, stream.second_field_on_top) = (2, second_on_top);
        let mock = Mock::serve(device);
        let field = |(time, flags)| Event::Frame { time, flags, data: [128; PIXELS].into() };
        mock.send([(0, 0), (16_683, SECOND_FIELD)].map(field));
        user.run(&mock, "record -o a.y4m --frames 1").good();
        let seen = user.probe("a.y4m", "sample_aspect_ratio,field_order,r_frame_rate,nb_read_frames");
        assert_eq!(seen, format!("10:11,{order},30000/1001,1"));
    }
}

#[test]
fn a_signal_ends_the_recording_and_the_stream() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let (user, mock) = (User::new(), grey_camera((0..3).map(numbered)));
        let recording = Running::start(&mut user.camgate(&mock, "record -o a.y4m"));
        wait_for_frames(&user, 3);
        recording.signal(signal);
        assert_eq!(
            recording.wait().good().messages,
            "3 frames kept, 0 dropped, 0 damaged; 0.12 s recorded at 51.2 kB/s\n"
        );
        assert_eq!((played(&user), mock.device().is_streaming), (vec![0, 1, 2], false));
    }
}

#[test]
fn a_closed_pipe_ends_the_recording_and_the_stream() {
    // Far more than a pipe holds.
    let (user, mock) = (User::new(), grey_camera((0..4000).map(numbered)));
    let mut recording = Running::start(&mut user.camgate(&mock, "record -o -"));
    let mut start = [0; 3 * RECORD_BYTES];
    recording.0.stdout.take().unwrap().read_exact(&mut start).unwrap();
    let messages = recording.wait().good().messages;
    assert!(messages.lines().count() == 1 && messages.contains(" frames kept, 0 dropped, 0 damaged"), "{messages}");
    assert!(start.starts_with(b"YUV4MPEG2 ") && !mock.device().is_streaming);
}

#[test]
fn a_full_disk_leaves_whole_frames() {
    let (user, camera) = (User::new(), || grey_camera((0..9).map(numbered)));
    user.run(&camera(), "record -o /dev/full").refused(1, "No space left");
    user.run_with_room(RECORD_BYTES / 2, &camera(), "record -o a.y4m").refused(1, "cannot write \"a.y4m\"");
    assert_eq!(user.files(), [""; 0]);

    let ended = user.run_with_room(RECORD_BYTES * 7 / 2, &camera(), "record -o a.y4m");
    assert_eq!(ended.status, Some(1));
    let expected = "3 frames kept, 0 dropped, 0 damaged; 0.12 s recorded at 51.2 kB/s\ncamgate: cannot write \"a.y4m\"";
    assert!(ended.messages.starts_with(expected), "{}", ended.messages);
    assert_eq!(played(&user), [0, 1, 2]);
}

#[test]
fn an_unplugged_camera_leaves_every_frame_that_came() {
    let user = User::new();
    let torn = Event::Transfer(crate::mock::payload(4 * INTERVAL_US, 0, &[4; 100]));
    let mock = grey_camera([numbered(0), numbered(1), Event::frame(2, [2; 9]), numbered(3), torn, Event::Unplug]);
    let ended = user.run(&mock, "record -o a.y4m");
    let counts = "3 frames kept, 0 dropped, 1 damaged, 1 repeated to keep time; 0.16 s recorded at 38.4 kB/s";
    assert_eq!((ended.status, ended.messages), (Some(1), format!("{counts}\ncamgate: the camera was disconnected\n")));
    assert_eq!(played(&user), [0, 1, 1, 3]);
}

#[test]
fn a_recording_outlasts_a_run_of_damaged_frames() {
    let user = User::new();
    let damaged = (1..20).map(|number| Event::frame(number, [0; 9]));
    let mock = grey_camera([numbered(0)].into_iter().chain(damaged).chain([numbered(20)]));
    assert_eq!(user.run(&mock, "--json record -o a.y4m --frames 21").good().json()["damaged"], 19);
    assert_eq!(played(&user), [&[0; 20][..], &[20]].concat());
}

#[test]
fn a_change_of_size_ends_the_recording_rather_than_spoil_it() {
    let (user, mock) = (User::new(), grey_camera([numbered(0), numbered(1)]));
    let recording = Running::start(&mut user.camgate(&mock, "record -o a.y4m --frames 3"));
    wait_for_frames(&user, 2);
    mock.send([Event::Change(|device| device.stream.height /= 2), Event::frame(2, [2; PIXELS / 2])]);
    let ended = recording.wait();
    assert!(ended.status == Some(1) && ended.messages.contains("changed"), "{}", ended.messages);
    assert_eq!(played(&user), [0, 1]);
}
