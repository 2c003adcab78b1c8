//! Debian 13's v4l2-compliance, with the libraries that it needs.
//!
//! The kernel refuses a manual exposure or white balance while its automatic control is on. Debian 12's version is
//! older than that rule, and counts the refusal as a failure of the camera.

use std::os::unix::fs::symlink;
use std::path::Path;

use anyhow::{Context, Result};
use camgate_toolchain::{cached, digest};

use crate::apt::Apt;

const PACKAGES: [&str; 7] =
    ["v4l-utils", "libc6", "libstdc++6", "libgcc-s1", "libv4l-0t64", "libv4lconvert0t64", "libjpeg62-turbo"];
/// Starts it in the guest.
pub const COMMAND: &str = "trixie/usr/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2 \
    --library-path trixie/usr/lib/x86_64-linux-gnu trixie/usr/bin/v4l2-compliance";

/// Makes [`COMMAND`] work in the folder that the guest shares.
pub fn provide(shared: &Path) -> Result<()> {
    let root = cached(&format!("compliance-{}", digest(PACKAGES)), |folder| {
        eprintln!("Downloading v4l2-compliance (once)");
        let scratch = tempfile::tempdir_in(folder)?;
        Apt::new(scratch.path())?.release("trixie")?.unpack(&PACKAGES, folder)
    });
    Ok(symlink(root.context("cannot get v4l2-compliance; this test needs Debian on amd64")?, shared.join("trixie"))?)
}
