//! The verdicts of the kernel and of v4l2-compliance.

use anyhow::{Result, ensure};

use crate::guest::Guest;
use crate::webcam::Webcam;

/// Fails on any line about USB or video that a faultless camera would not cause.
pub fn kernel_log(guest: &Guest) -> Result<()> {
    const SUBJECTS: [&str; 6] = ["usb 1-", "usb usb1-port", "uvc", "video", "WARNING:", "BUG:"];
    const HARMLESS: [&str; 10] = [
        "Linux video capture interface",
        "registered new interface driver",
        "-speed USB device number",
        "SetAddress Request",
        "New USB device",
        ": Product: camgate",
        ": Manufacturer: camgate",
        ": SerialNumber: ",
        "Found UVC 1.10 device camgate",
        "USB disconnect",
    ];
    let log = guest.run("dmesg")?;
    let has_any = |line: &str, parts: &[&str]| parts.iter().any(|part| line.contains(part));
    let since_drivers = log.lines().skip_while(|line| !line.contains("usbcore"));
    let complaints: Vec<_> =
        since_drivers.filter(|line| has_any(line, &SUBJECTS) && !has_any(line, &HARMLESS)).collect();
    ensure!(complaints.is_empty(), "the kernel complains:\n{}", complaints.join("\n"));
    Ok(())
}

pub fn v4l2_compliance_finds_no_fault(webcam: &Webcam) -> Result<()> {
    let report = webcam.guest.run(&format!("{} -d {}", crate::compliance::COMMAND, webcam.node()?))?;
    let total = report.lines().find(|line| line.starts_with("Total for uvcvideo"));
    ensure!(total.is_some_and(|total| total.contains("Failed: 0,")), "{report}");
    Ok(())
}
