//! MJPEG through uvcvideo.

use std::fs;

use anyhow::{Result, ensure};
use camgate::Board;
use camgate_tests::decode_jpeg;

use crate::scene::{Patches, SCENE};
use crate::webcam::Webcam;

pub fn v4l2_ctl_and_ffmpeg_capture_it(webcam: &Webcam) -> Result<()> {
    let formats = webcam.v4l2_ctl("--list-formats")?;
    let last = formats.lines().rfind(|line| line.contains("]: '")).unwrap_or_default();
    // The bitsy has no encoder, and the GC0329 makes no JPEG.
    if webcam.board == Board::Bitsy {
        ensure!(!formats.contains("MJPG"), "it offers what it cannot send:\n{formats}");
        return Ok(());
    }
    ensure!(last.contains("'MJPG' (Motion-JPEG, compressed)"), "MJPEG is not the last format:\n{formats}");

    let file = webcam.file("v4l2-ctl.jpg");
    let format = "--set-fmt-video width=640,height=480,pixelformat=MJPG";
    let said = webcam.v4l2_ctl(&format!("{format} --verbose --stream-mmap --stream-count 1 --stream-to {file}"))?;
    ensure!(!said.contains("error"), "v4l2-ctl got a damaged frame:\n{said}");
    must_show_the_scene(webcam, &file, (640, 480))?;

    let file = webcam.file("ffmpeg.jpg");
    let input = format!("-f v4l2 -input_format mjpeg -video_size 320x240 -i {}", webcam.node()?);
    let output = format!("-frames:v 1 -update 1 -codec copy {file}");
    let said = webcam.guest.run(&format!("ffmpeg -nostdin -loglevel warning -probesize 32 {input} {output}"))?;
    ensure!(!said.contains("corrupted") && !said.contains("[mjpeg"), "ffmpeg got a damaged frame:\n{said}");
    must_show_the_scene(webcam, &file, (320, 240))
}

fn must_show_the_scene(webcam: &Webcam, file: &str, size: (u32, u32)) -> Result<()> {
    let picture = decode_jpeg(&fs::read(webcam.guest.path(file))?)?;
    ensure!(picture.dimensions() == size, "{file} is {:?}, not {size:?}", picture.dimensions());
    Patches::of(&picture).must_match(SCENE)
}
