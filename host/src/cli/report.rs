//! `report`.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use camgate::Camera;
use camgate_cli::registers::dump;
use clap::{Args, ValueHint};
use serde_json::json;

use super::files::{check_writable, write_whole};
use super::interrupt::{self, Guard};
use super::output::{Progress, print, print_json};
use super::script::map_of;
use super::{Context, controls, doctor, info, is_users_mistake, reg, wrong_call};

/// Save the doctor's findings, versions, counters, controls and registers, to attach to an issue
#[derive(Args)]
#[command(after_help = "\
What cannot be read is noted in its place, so there is a report even with no camera.
It holds the camera's serial number, and no picture.

Examples:
  camgate report
  camgate --sim gc0329 --fault no-pclk report -o -")]
pub struct Arguments {
    /// The text file, or - for standard output
    #[arg(short, long, value_name = "FILE", default_value = "camgate-report.txt", value_hint = ValueHint::FilePath)]
    output: PathBuf,
}

fn section(title: &str, body: Result<String>) -> String {
    let body = body.unwrap_or_else(|error| format!("Not available: {error:#}"));
    format!("== {title} ==\n{}\n\n", body.trim_end())
}

fn versions() -> String {
    let libusb = rusb::version();
    let libusb = [libusb.major(), libusb.minor(), libusb.micro()].map(|part| part.to_string()).join(".");
    let kernel = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    format!("camgate {} on {ARCH} {OS} {}\nlibusb {libusb}", env!("CARGO_PKG_VERSION"), kernel.trim())
}

fn findings(camera: &Camera) -> String {
    let (_guard, mut progress) = (Guard::new(), Progress::new());
    let findings = camera.diagnose(|_| {
        progress.show(|| "watching the sensor".into());
        !interrupt::requested()
    });
    findings.iter().map(|finding| doctor::line(finding) + "\n").collect()
}

fn registers(camera: &Camera) -> Result<String> {
    let map = map_of(camera.sensor()?)?;
    Ok(dump::script(&map, &reg::read_all(camera, &map, false)?))
}

fn about(camera: &Camera) -> Result<String> {
    // The doctor runs the sensor, which moves the counters and the registers.
    let before = section("Camera, before the doctor ran", info::text(camera))
        + &section("Controls", camera.controls().map(|all| controls::listing(&all)).map_err(Into::into))
        + &section("Registers", registers(camera));
    let findings = findings(camera);
    if interrupt::requested() {
        bail!("interrupted");
    }
    Ok(section("Doctor", Ok(findings)) + &before + &section("Counters, after the doctor ran", info::counters(camera)))
}

pub fn run(Arguments { output }: &Arguments, context: &Context) -> Result<()> {
    let is_printed = output == Path::new("-");
    if is_printed && context.json {
        return Err(wrong_call("--json and -o - both want standard output; give -o a file"));
    }
    if !is_printed {
        check_writable(output)?;
    }
    let rest = match context.open() {
        Ok(camera) => about(&camera)?,
        Err(error) if error.downcast_ref().is_some_and(is_users_mistake) => return Err(error),
        Err(error) => section("Camera", Err(error)),
    };
    let report = section("Versions", Ok(versions())) + &rest;
    if is_printed {
        return print(report.trim_end());
    }
    write_whole(output, format!("{}\n", report.trim_end()).as_bytes())?;
    if context.json { print_json(&json!({"path": output.to_string_lossy()})) } else { print(output.display()) }
}
