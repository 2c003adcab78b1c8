//! One board, as the guest sees it.

use anyhow::Result;
use camgate::Board;
use serde_json::Value;

use crate::guest::{Guest, Job};
use crate::process::wait_for;

pub struct Webcam<'a> {
    pub guest: &'a Guest,
    pub board: Board,
    /// The virtual hub's port.
    pub port: usize,
    /// As the kernel has read it.
    pub serial: String,
}

impl<'a> Webcam<'a> {
    pub fn attach(guest: &'a Guest, board: Board, port: usize) -> Result<Self> {
        guest.attach(port)?;
        let mut webcam = Self { guest, board, port, serial: String::new() };
        wait_for("uvcvideo to bind", || {
            let node = webcam.node();
            if node.is_err() {
                crate::checks::kernel_log(guest)?;
            }
            Ok(node.ok())
        })?;
        webcam.serial = guest.run(&format!("cat {}/serial", webcam.sysfs()))?.trim().to_owned();
        Ok(webcam)
    }

    pub fn sysfs(&self) -> String {
        format!("/sys/bus/usb/devices/1-{}", self.port + 1)
    }

    /// The video device. Its number may change whenever the driver binds.
    pub fn node(&self) -> Result<String> {
        let index = self.guest.run(&format!("grep -lx 0 {}:1.0/video4linux/*/index", self.sysfs()))?;
        Ok(format!("/dev/{}", index.rsplit('/').nth(1).unwrap_or_default()))
    }

    /// A name in the shared folder that the other board does not use.
    pub fn file(&self, name: &str) -> String {
        format!("{}-{name}", self.board)
    }

    pub fn v4l2_ctl(&self, arguments: &str) -> Result<String> {
        self.guest.run(&format!("v4l2-ctl -d {} {arguments}", self.node()?))
    }

    pub fn start_camgate(&self, arguments: &str) -> Result<Job<'a>> {
        self.guest.start(&format!("env CAMGATE_TIMEOUT=120 camgate --serial {} {arguments}", self.serial))
    }

    pub fn camgate(&self, arguments: &str) -> Result<String> {
        self.start_camgate(arguments)?.succeed()
    }

    pub fn camgate_json(&self, arguments: &str) -> Result<Value> {
        Ok(serde_json::from_str(&self.camgate(&format!("--json {arguments}"))?)?)
    }
}
