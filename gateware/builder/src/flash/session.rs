//! Runs a board's programming tool, and explains its failures.

use std::fs;
use std::io::{self, Read, Write};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use camgate_boards::{Board, Tool};
use tempfile::TempDir;

const RULE: &str = "run `camgate udev-rule | sudo tee /etc/udev/rules.d/70-camgate.rules`, and plug the board in again";
/// How libusb, libftdi and Python say that the device is there but may not be opened.
const DENIED: [&str; 4] = ["LIBUSB_ERROR_ACCESS", "usb_open() failed", "Access denied", "Permission denied"];

/// The tool's program, and how to get it.
pub fn program(tool: &Tool) -> (&'static str, &'static str) {
    match tool {
        Tool::DfuUtil { .. } => ("dfu-util", "Debian's dfu-util"),
        Tool::OpenFpgaLoader { .. } => ("openFPGALoader", "Debian's openfpgaloader"),
        Tool::Iceprog => ("iceprog", "Debian's fpga-icestorm"),
        Tool::Icesprog => ("icesprog", "from the iCESugar's own repository, wuxx/icesugar"),
        Tool::Apollo => ("apollo", "the Python package cynthion"),
    }
}

pub struct Run {
    pub is_good: bool,
    pub output: String,
}

pub struct Session<'a> {
    pub board: &'a Board,
    folder: TempDir,
}

impl<'a> Session<'a> {
    pub fn new(board: &'a Board) -> Result<Self> {
        Ok(Self { board, folder: tempfile::tempdir()? })
    }

    /// Makes a file for the tool, and returns its name.
    pub fn keep<'n>(&self, name: &'n str, bytes: &[u8]) -> Result<&'n str> {
        fs::write(self.folder.path().join(name), bytes).context("cannot write a temporary file")?;
        Ok(name)
    }

    /// Runs the tool. What it prints is shown as it comes, and kept.
    pub fn attempt(&self, arguments: &[&str]) -> Result<Run> {
        let (program, source) = program(&self.board.programmer.tool);
        let (mut printed, writer) = io::pipe()?;
        let started = Command::new(program)
            .current_dir(&self.folder)
            .args(arguments)
            .stdout(writer.try_clone()?)
            .stderr(writer)
            .spawn();
        let mut child = started.with_context(|| format!("cannot start {program}; install it ({source})"))?;
        let (mut output, mut piece) = (Vec::new(), [0; 512]);
        while let length @ 1.. = printed.read(&mut piece)? {
            output.extend(&piece[..length]);
            io::stderr().write_all(&piece[..length]).ok();
        }
        Ok(Run { is_good: child.wait()?.success(), output: String::from_utf8_lossy(&output).into_owned() })
    }

    pub fn judge(&self, run: &Run) -> Result<()> {
        let (tool, prepare) = (&self.board.programmer.tool, &self.board.programmer.prepare);
        let (program, said) = (program(tool).0, |sign: &str| run.output.contains(sign));
        match tool {
            _ if run.is_good => Ok(()),
            _ if DENIED.into_iter().any(said) => bail!("{program} may not open the board; {RULE}"),
            _ if said("No DFU capable USB device") || said("device not found") => {
                bail!("{program} finds no board. {prepare}")
            }
            // These two say the same of a board that is absent and of one that they may not open.
            Tool::Iceprog | Tool::Icesprog => bail!("{program} failed. {prepare} If it still finds no board, {RULE}."),
            _ => {
                bail!("{program} failed, as it says above, and the board may be half programmed; try again. {prepare}")
            }
        }
    }

    /// Runs the tool with these arguments, and then a file with these bytes.
    pub fn write(&self, arguments: &[&str], name: &str, bytes: &[u8]) -> Result<()> {
        self.judge(&self.attempt(&[arguments, &[self.keep(name, bytes)?]].concat())?)
    }

    /// The same with a file that the tool fills.
    pub fn read(&self, arguments: &[&str], length: usize) -> Result<Vec<u8>> {
        const NAME: &str = "head.bin";
        self.write(arguments, NAME, &[])?;
        let bytes = fs::read(self.folder.path().join(NAME))?;
        ensure!(
            bytes.len() >= length,
            "nothing was written: the flash could not be read. {}",
            self.board.programmer.prepare
        );
        Ok(bytes)
    }
}
