//! Files that appear whole or not at all, with no draft left behind by a signal.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::Result;
pub use camgate_cli::{cannot_write, is_special};

use super::interrupt::Guard;

/// A pipe has no draft, and may block until a signal ends the program.
fn guard_draft(path: &Path) -> Option<Guard> {
    (!is_special(path)).then(Guard::new)
}

pub fn check_writable(path: &Path) -> Result<()> {
    let _guard = guard_draft(path);
    camgate_cli::check_writable(path)
}

pub fn begin(path: &Path, bytes: &[u8]) -> io::Result<File> {
    let _guard = guard_draft(path);
    camgate_cli::begin(path, bytes)
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let _guard = guard_draft(path);
    camgate_cli::write_whole(path, bytes)
}
