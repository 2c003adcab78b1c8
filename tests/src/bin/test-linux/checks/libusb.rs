//! `camgate` through libusb, beside the kernel's driver.

use std::fs;

use anyhow::{Context, Result, ensure};

use super::kernel_log::while_unplugging;
use super::video::{SMALL, YUYV, grab};
use crate::guest::Job;
use crate::scene::{Patches, SCENE};
use crate::webcam::Webcam;

pub fn serial_number_chooses_the_board(webcam: &Webcam) -> Result<()> {
    let list = webcam.camgate_json("list")?;
    ensure!(list[0]["board"] == webcam.board.name(), "--serial {} found {list}", webcam.serial);
    Ok(())
}

pub fn capture_gives_the_camera_back(webcam: &Webcam) -> Result<()> {
    let file = webcam.file("capture.png");
    webcam.camgate(&format!("capture --size 160x120 -o {file}"))?;
    Patches::decode(&webcam.guest.path(&file), "")?.must_match(SCENE)?;
    both_interfaces_belong_to(webcam, "uvcvideo")
}

pub fn ctrl_c_gives_the_camera_back(webcam: &Webcam) -> Result<()> {
    let file = webcam.file("interrupted.y4m");
    let recorder = start_recording(webcam, &file)?;
    both_interfaces_belong_to(webcam, "usbfs")?;
    recorder.interrupt()?;
    recorder.succeed()?;
    Patches::decode(&webcam.guest.path(&file), "")?.must_match(SCENE)?;
    both_interfaces_belong_to(webcam, "uvcvideo")?;
    grab(webcam, YUYV, SMALL, 0)?.must_match(SCENE).context("through uvcvideo, afterwards")
}

pub fn unplugging_ends_a_recording(webcam: &Webcam) -> Result<()> {
    let file = webcam.file("unplugged.y4m");
    let recorder = start_recording(webcam, &file)?;
    let said = while_unplugging(webcam, || {
        webcam.guest.run(&format!("usbip detach -p {}", webcam.port))?;
        recorder.end_with(1)
    })?;
    ensure!(said.contains("disconnected"), "camgate said: {said}");
    Patches::decode(&webcam.guest.path(&file), "").map(drop)
}

/// Returns when the file has a frame.
fn start_recording<'a>(webcam: &Webcam<'a>, file: &str) -> Result<Job<'a>> {
    let recorder = webcam.start_camgate(&format!("record --no-settle --size 160x120 -o {file}"))?;
    let has_frame = || fs::metadata(webcam.guest.path(file)).is_ok_and(|file| file.len() > 160 * 120);
    recorder.wait_until("a frame", || Ok(has_frame().then_some(())))?;
    Ok(recorder)
}

fn both_interfaces_belong_to(webcam: &Webcam, driver: &str) -> Result<()> {
    let drivers = webcam.guest.run(&format!("realpath {0}:1.0/driver {0}:1.1/driver", webcam.sysfs()))?;
    ensure!(drivers.lines().all(|path| path.ends_with(driver)), "{driver} should have both interfaces:\n{drivers}");
    Ok(())
}
