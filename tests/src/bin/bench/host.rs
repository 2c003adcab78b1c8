//! How fast, and in how much memory, the host records. The measurement lives beside the host's mock camera.

use std::env;
use std::process::Command;

use anyhow::{Result, ensure};

pub fn run(_: &crate::Options) -> Result<()> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    ensure!(
        cargo.args("bench --locked -p camgate --bench record".split(' ')).status()?.success(),
        "a figure is missed"
    );
    Ok(())
}
