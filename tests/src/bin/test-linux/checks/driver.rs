//! The verdict of v4l2-compliance.

use anyhow::{Result, ensure};

use crate::webcam::Webcam;

pub fn v4l2_compliance_finds_no_fault(webcam: &Webcam) -> Result<()> {
    let report = webcam.guest.run(&format!("{} -d {}", crate::compliance::COMMAND, webcam.node()?))?;
    let total = report.lines().find(|line| line.starts_with("Total for uvcvideo"));
    ensure!(total.is_some_and(|total| total.contains("Failed: 0,")), "{report}");
    Ok(())
}
