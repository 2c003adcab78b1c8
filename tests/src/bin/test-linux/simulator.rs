//! `camgate-sim serve`, as a user starts it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Result, ensure};
use camgate::Board;

use crate::process::{Process, tethered, wait_for};
use crate::scene;

pub struct Simulator {
    process: Process,
    log: PathBuf,
}

impl Simulator {
    /// The seed gives the board its serial number.
    pub fn start(programs: &Path, folder: &Path, board: Board, seed: usize) -> Result<Self> {
        let log = folder.join(format!("{board}.log"));
        let output = File::create(&log)?;
        let mut command = tethered(programs.join("camgate-sim"));
        command.args(["serve", "--sensor", "gc0329", "--port", "0", "--until-stdin-closes", "--board", board.name()]);
        command.args(["--seed", &seed.to_string(), "--scene"]).arg(folder.join(scene::FILE));
        command.stdin(Stdio::piped()).stdout(output.try_clone()?).stderr(output);
        Ok(Self { process: Process(command.spawn()?), log })
    }

    /// Waits until it listens.
    pub fn port(&mut self) -> Result<u16> {
        wait_for("the simulator to listen", || {
            let log = self.log()?;
            let line = log.split_once("listening on 127.0.0.1:").and_then(|(_, rest)| rest.split_once('\n'));
            Ok(line.map(|(port, _)| port.parse()).transpose()?)
        })
    }

    /// Fails if the models of the sensor or the USB host have objected to anything.
    pub fn check(&mut self) -> Result<()> {
        let log = self.log()?;
        ensure!(log.lines().last().is_some_and(|line| line.starts_with("listening")), "the simulator said:\n{log}");
        Ok(())
    }

    fn log(&mut self) -> Result<String> {
        let ended = self.process.0.try_wait()?;
        let log = fs::read_to_string(&self.log)?;
        ensure!(ended.is_none(), "the simulator has ended:\n{log}");
        Ok(log)
    }
}
