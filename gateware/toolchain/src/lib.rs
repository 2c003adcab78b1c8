//! Finds, installs and runs Verilator, yosys and nextpnr. Internal to camgate: this interface may change.

mod cache;
mod install;
pub mod synthesis;

use std::process::Command;

use anyhow::{Context, Result, bail};

pub use cache::{cache_folder, cached, digest};
pub use install::Tool;

/// Runs a program to its end and returns all that it printed. A failure's message ends with its last lines.
pub fn run(command: &mut Command) -> Result<String> {
    const LINES_SHOWN: usize = 25;
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().with_context(|| format!("cannot start {program}; is it installed?"))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if !output.status.success() {
        let lines: Vec<&str> = text.lines().collect();
        bail!("{program} failed ({}):\n{}", output.status, lines[lines.len().saturating_sub(LINES_SHOWN)..].join("\n"));
    }
    Ok(text)
}
