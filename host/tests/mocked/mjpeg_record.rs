//! `camgate record` of MJPEG, as ffmpeg reads it.

use std::fs;
use std::io::{Read, Seek, SeekFrom};

use serde_json::json;

use crate::jpegs::*;
use crate::mock::{Event, INTERVAL_US};
use crate::pictures::*;
use crate::user::{Running, User, eventually};

const FILES: [&str; 2] = ["a.avi", "a.mkv"];

fn ffprobe(user: &User, arguments: &str) -> Vec<String> {
    let lines = user.judge("ffprobe", &format!("-v warning -of csv=p=0 {arguments}"));
    String::from_utf8(lines).unwrap().lines().map(str::to_owned).collect()
}

/// Checks that the file holds these shades byte for byte, 40 ms apart, and knows its own length.
#[track_caller]
fn assert_plays(user: &User, name: &str, numbers: &[u32]) {
    let copied = user.judge("ffmpeg", &format!("-v warning -i {name} -c copy -f mjpeg -"));
    assert!(copied.iter().eq(numbers.iter().flat_map(|&number| shade(number))), "{name}");
    let time = |frames: usize| format!("{:.6}", frames as f64 * 0.04);
    let times: Vec<_> = (0..numbers.len()).map(time).collect();
    assert_eq!(ffprobe(user, &format!("-show_entries packet=pts_time {name}")), times, "{name}");
    assert_eq!(ffprobe(user, &format!("-show_entries format=duration {name}")), [time(numbers.len())], "{name}");
}

/// The time and the length of the frame that ffprobe finds by seeking.
fn frame_at(user: &User, name: &str, seconds: f64) -> String {
    ffprobe(user, &format!("-read_intervals {seconds}%+#1 -show_entries packet=pts_time,size {name}")).concat()
}

#[test]
fn frames_are_not_encoded_again_and_lost_ones_keep_their_time() {
    let user = User::new();
    let camera = || {
        let cut = Event::frame(2, [&shade(2)[..990], &END_MARKER].concat());
        mjpeg_camera([shaded(0), shaded(1), cut, shaded(3), shaded(6), shaded(9)])
    };
    for (name, container) in [("a.avi", "avi"), ("a.MKV", "\"matroska,webm\"")] {
        let report = user.run(&camera(), &format!("--json record --format mjpeg -o {name} -t 0.32")).good().json();
        assert_plays(&user, name, &[0, 1, 1, 3, 3, 3, 6, 6]);
        assert_eq!(shades(&user.decode(name, "gray")), [0, 1, 1, 3, 3, 3, 6, 6]);
        assert_eq!(user.probe(name, "codec_name,width,height,pix_fmt,r_frame_rate"), "mjpeg,64,32,yuvj422p,25/1");
        assert_eq!(ffprobe(&user, &format!("-show_entries format=format_name {name}")), [container]);
        let bytes: usize = [0, 1, 3, 6].map(|number| shade(number).len()).iter().sum();
        let expected = json!({
            "path": name, "width": 64, "height": 32, "format": "mjpeg", "seconds": 0.32,
            "bytes_per_second": (bytes as f64 / 0.32).round() as u64, "kept": 4, "dropped": 0, "damaged": 1, "repeated": 4
        });
        assert_eq!(report, expected);
    }
}

#[test]
fn standard_output_is_matroska_that_plays_from_a_pipe() {
    let (user, mock) = (User::new(), mjpeg_camera([0, 1, 3].map(shaded)));
    let mut recording = Running::start(&mut user.camgate(&mock, "record --format mjpeg -o - --frames 4"));
    let mut player = user.command("ffmpeg", "-v warning -f matroska -i - -c copy a.mkv");
    assert_eq!(Running::start(player.stdin(recording.0.stdout.take().unwrap())).wait().good().messages, "");
    let summary = "3 frames kept, 0 dropped, 0 damaged, 1 repeated to keep time; 0.16 s recorded at 18.9 kB/s\n";
    assert_eq!(recording.wait().good().messages, summary);
    assert_plays(&user, "a.mkv", &[0, 1, 1, 3]);
}

#[test]
fn y4m_holds_the_decoded_frames() {
    let (user, file) = (User::new(), chart_jpeg());
    user.run(&mjpeg_camera([0, 2].map(|it| Event::frame(it, &*file))), "record -o a.y4m --frames 3").good();
    assert_eq!(user.probe("a.y4m", "pix_fmt,color_range,r_frame_rate"), "yuv444p,tv,25/1");
    assert_close(&user.decode("a.y4m", "rgb24"), &djpeg(&file, "-rgb").repeat(3), 4, "a.y4m");
}

#[test]
fn a_long_recording_keeps_an_odd_rate_and_can_be_sought() {
    const INTERVAL_US: u32 = 33_367;
    let user = User::new();
    for name in FILES {
        let frame =
            |number: u32| Event::Frame { time: number * 900 * INTERVAL_US, flags: 0, data: shade(number).into() };
        let mock = mjpeg_camera((0..=10).map(frame));
        mock.device().stream.interval_us = INTERVAL_US;
        user.run(&mock, &format!("record -o {name} --frames 9000")).good();
        assert_eq!(user.probe(name, "r_frame_rate,nb_read_frames"), "30000/1001,9000");
        assert_eq!(ffprobe(&user, &format!("-show_entries format=duration {name}")), ["300.300000"]);
        for (number, seconds) in [(1, 30.03), (5, 150.15), (9, 299.299)] {
            assert_eq!(frame_at(&user, name, seconds + 0.01), format!("{seconds:.6},{}", shade(number).len()));
        }
    }
}

#[test]
fn an_avi_file_goes_on_past_a_gibibyte() {
    let user = User::new();
    let large = (0..16).fold(shade(0).to_vec(), |file, _| commented(&file, 65_000));
    let mock = mjpeg_camera([Event::frame(0, &*large), Event::frame(900, &*large), shaded(1041), shaded(1042)]);
    user.run(&mock, "record -o a.avi --frames 1043").good();
    let expected = [vec![large.len(); 1041], vec![shade(1).len(), shade(2).len()]].concat();
    let expected: Vec<_> = expected.iter().map(usize::to_string).collect();
    // With this flag, ffprobe reads where the indexes point.
    assert_eq!(ffprobe(&user, "-fflags +sortdts -show_entries packet=size a.avi"), expected);
    assert_eq!(frame_at(&user, "a.avi", 41.68), format!("41.680000,{}", shade(2).len()));
    assert_eq!(ffprobe(&user, "-show_entries stream=duration,nb_frames a.avi"), ["41.720000,1043"]);

    // ffmpeg forgives wrong lengths, and other players do not.
    let (mut file, mut head) = (fs::File::open(user.path("a.avi")).unwrap(), [0; 12]);
    for kind in [b"AVI ", b"AVIX"] {
        file.read_exact(&mut head).unwrap();
        let length = u32::from_le_bytes(head[4..8].try_into().unwrap());
        assert!(head.starts_with(b"RIFF") && head.ends_with(kind) && length < 1 << 30, "{head:?}");
        file.seek(SeekFrom::Current(i64::from(length) - 4)).unwrap();
    }
    assert_eq!(file.stream_position().unwrap(), file.metadata().unwrap().len());
}

#[test]
fn any_signal_leaves_a_file_that_plays() {
    for (name, signal) in FILES.into_iter().flat_map(|name| [(name, libc::SIGINT), (name, libc::SIGKILL)]) {
        let (user, mock) = (User::new(), mjpeg_camera((0..3).map(shaded)));
        let recording = Running::start(&mut user.camgate(&mock, &format!("record -o {name}")));
        let arguments = format!("-v quiet -of csv=p=0 -show_entries format=duration {name}");
        let duration = || user.command("ffprobe", &arguments).output().unwrap().stdout;
        eventually("three frames", || (duration() == b"0.120000\n").then_some(()));
        recording.signal(signal);
        let ended = recording.wait();
        if signal == libc::SIGINT {
            assert!(ended.good().messages.starts_with("3 frames kept") && !mock.device().is_streaming);
        }
        assert_plays(&user, name, &[0, 1, 2]);
    }
}

#[test]
fn a_full_disk_leaves_whole_frames() {
    let camera = || mjpeg_camera((0..9).map(shaded));
    for name in FILES {
        let user = User::new();
        user.run_with_room(900, &camera(), &format!("record -o {name}")).refused(1, "cannot write");
        assert_eq!(user.files(), [""; 0]);
        user.run(&camera(), &format!("record -o {name} --frames 3")).good();
        let finished = user.read(name).len();
        // With room for the ending after the third frame, and with none.
        for room in [finished + 500, finished - 1] {
            let ended = user.run_with_room(room, &camera(), &format!("record -o {name}"));
            let lines: Vec<_> = ended.messages.lines().collect();
            assert_eq!((ended.status, lines.len()), (Some(1), 2), "{lines:?}");
            assert!(lines[0].starts_with("3 frames kept") && lines[1].contains("cannot write"), "{lines:?}");
            assert_plays(&user, name, &[0, 1, 2]);
            assert_eq!(user.read(name).len() == finished, room > finished);
        }
    }
}

#[test]
fn an_unplugged_camera_leaves_every_frame_that_came() {
    let user = User::new();
    for name in FILES {
        let torn = Event::Transfer(crate::mock::payload(2 * INTERVAL_US, 0, &shade(2)[..100]));
        let ended = user.run(&mjpeg_camera([shaded(0), shaded(1), torn, Event::Unplug]), &format!("record -o {name}"));
        assert!(ended.status == Some(1) && ended.messages.contains("disconnected"), "{}", ended.messages);
        assert_plays(&user, name, &[0, 1]);
    }
}

#[test]
fn a_wrong_pair_of_format_and_ending_names_the_cure() {
    let (user, mock) = (User::new(), grey_camera([]));
    user.judge("mkfifo", "pipe.avi");
    for (arguments, explanation) in [
        ("record --format yuyv -o a.avi", "use `--format mjpeg`, or record yuyv to a .y4m file"),
        ("record --format grey -o a.mkv", "use `--format mjpeg`, or record grey to a .y4m file"),
        ("record --format mjpeg -o a.mp4", "writes .y4m, .avi and .mkv"),
        ("record -o a.mkv", "a .y4m file needs no MJPEG"),
        ("record -o pipe.avi", "use .mkv"),
        ("capture --format mjpeg -o a.dng", "holds raw samples"),
    ] {
        user.run(&mock, arguments).refused(2, explanation);
    }
    user.run(&mjpeg_camera([]), "record -o a.mkv --set gain=2").refused(2, "lists those it has\n");
    assert_eq!(user.files(), ["pipe.avi"]);
}

/// ffmpeg passes over `idx1` where there are OpenDML indexes. Its offsets count from the name `movi`.
#[test]
fn the_index_for_older_avi_players_leads_to_each_frame() {
    let user = User::new();
    user.run(&mjpeg_camera((0..3).map(shaded)), "record -o a.avi --frames 3").good();
    let file = user.read("a.avi");
    let [movi, index] = [b"movi", b"idx1"].map(|name| file.windows(4).position(|it| it == name).unwrap());
    let entries = file[index + 8..].chunks(16);
    assert_eq!(entries.len(), 3);
    for (entry, number) in entries.zip(0..) {
        let offset = u32::from_le_bytes(entry[8..12].try_into().unwrap()) as usize;
        assert!(file[movi + offset..].starts_with(&[&entry[..4], &entry[12..], shade(number)].concat()));
    }
}
