//! Results on standard output.

use std::io::{self, Write};

use anyhow::{Context, Result};

/// Prints text as it is. A reader that has seen enough is no failure.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// The same, with a line end.
pub fn print_line(line: &str) -> Result<()> {
    print(&format!("{line}\n"))
}
