//! `camgate view`, on a virtual screen.

use std::fs;
use std::io::{BufRead, BufReader};

use camgate::Format;

use crate::jpegs::{chart_jpeg, djpeg};
use crate::mock::{Event, Mock};
use crate::pictures::*;
use crate::user::{Running, User, eventually};

/// The window shows the chart ten times its size.
const SCREEN: &str = "640x320";

/// Lets Xvfb remove its socket, which it cannot when it is killed.
struct Screen(Running);

impl Drop for Screen {
    fn drop(&mut self) {
        self.0.signal(libc::SIGTERM);
        self.0.0.wait().ok();
    }
}

#[test]
fn the_window_shows_the_picture_and_its_counts_and_a_key_saves_a_still() {
    assert_shows(Format::Rgb, &chart(Format::Rgb), &chart_rgb(), 0);
}

#[test]
fn mjpeg_is_decoded_for_the_window() {
    assert_shows(Format::Mjpeg, &chart_jpeg(), &djpeg(&chart_jpeg(), "-rgb"), 3);
}

fn assert_shows(format: Format, frame: &[u8], rgb: &[u8], tolerance: u8) {
    let user = User::new();
    let options = format!("-displayfd 1 -screen 0 {SCREEN}x24 -nolisten tcp -noreset");
    let mut screen = Screen(Running::start(&mut user.command("Xvfb", &options)));
    let number = BufReader::new(screen.0.0.stdout.as_mut().unwrap()).lines().next().expect("Xvfb starts").unwrap();
    let display = format!(":{number}");
    let xdotool = |arguments| Running::start(user.command("xdotool", arguments).env("DISPLAY", &display)).wait();

    let mock = Mock::serve(device(format));
    mock.send((0..3).map(|number| Event::frame(number, frame)));
    mock.send([Event::frame(3, [0; 9])]);
    fs::write(user.path("still-0000.png"), "older").unwrap();
    let view = Running::start(user.camgate(&mock, "view").env("DISPLAY", &display));
    let title = format!("camgate 64x32 {format}, 25.0 fps, 0 dropped, 1 damaged - S saves, Q quits\n");
    eventually("the title", || (xdotool("search --name ^camgate getwindowname").text() == title).then_some(()));

    xdotool("search --name ^camgate windowmove 0 0 windowfocus --sync").good();
    let grab = format!("-v error -f x11grab -draw_mouse 0 -video_size {SCREEN} -i {display} -frames:v 1");
    let shrink = format!("-vf format=rgb24,scale={WIDTH}:{HEIGHT}:flags=neighbor -f rawvideo -");
    let is_right = |seen: Vec<u8>| {
        seen.len() == rgb.len() && seen.iter().zip(rgb).all(|(seen, &expected)| seen.abs_diff(expected) <= tolerance)
    };
    eventually("the picture", || is_right(user.judge("ffmpeg", &format!("{grab} {shrink}"))).then_some(()));

    // Each key is up again before the window next looks.
    xdotool("key --delay 0 s space q").good();
    assert_eq!(view.wait().good().text(), "still-0001.png\nstill-0002.png\n");
    assert!(is_right(user.decode("still-0001.png", "rgb24")));
    assert_eq!((user.read("still-0000.png"), mock.device().is_streaming), (b"older".to_vec(), false));
}
