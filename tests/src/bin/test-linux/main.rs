//! `./run test-linux`: Debian's kernel under QEMU uses the simulated boards as webcams.

mod apt;
mod checks;
mod compliance;
mod guest;
mod kernel;
mod process;
mod scene;
mod simulator;
mod webcam;

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;
use std::{env, thread};

use anyhow::{Context, Result, ensure};
use camgate::Board;
use clap::Parser;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use checks::CHECKS;
use guest::Guest;
use simulator::Simulator;
use webcam::Webcam;

/// Let a Linux guest use the simulated camera through uvcvideo
#[derive(Parser)]
#[command(name = "./run test-linux", bin_name = "./run test-linux")]
struct Arguments {
    /// The checks to run [default: all]
    #[arg(value_parser = CHECKS.map(|(name, _)| name))]
    checks: Vec<String>,
    /// Only this board
    #[arg(long, value_parser = PossibleValuesParser::new(Board::ALL.iter().map(|board| board.name()))
        .try_map(|name| Board::from_name(&name).ok_or("unknown")))]
    board: Option<Board>,
    /// Run this command in the guest instead, such as 'v4l2-ctl --all'
    #[arg(long, value_name = "COMMAND", conflicts_with = "checks")]
    run: Option<String>,
}

/// Runs one step and prints its verdict.
fn step<T>(name: &str, action: impl FnOnce() -> Result<T>) -> Result<T> {
    let began = Instant::now();
    let result = action();
    println!("{name:<28} {:<6} {:>3} s", if result.is_ok() { "ok" } else { "FAILED" }, began.elapsed().as_secs());
    result.context(name.to_owned())
}

/// Stops at the first failure, since that leaves the board in an unknown state.
fn check(webcam: &Webcam, wanted: &[String]) -> Result<()> {
    let mut chosen = CHECKS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name));
    chosen.try_for_each(|(name, check)| step(&format!("{} {name}", webcam.board), || check(webcam)))
}

fn test(arguments: &Arguments, programs: &Path, folder: &Path) -> Result<()> {
    let boards = arguments.board.map_or(Board::ALL.to_vec(), |board| vec![board]);
    scene::save(folder)?;
    let simulators = boards.iter().enumerate().map(|(seed, &board)| Simulator::start(programs, folder, board, seed));
    let mut simulators = simulators.collect::<Result<Vec<_>>>()?;
    let kernel = kernel::fetch()?;
    compliance::provide(folder)?;
    let ports: Vec<_> = step("simulators", || simulators.iter_mut().map(Simulator::port).collect())?;
    let guest = step("boot", || Guest::boot(&kernel, programs, folder, &ports))?;
    let attach = |(port, &board)| step(&format!("{board} binds"), || Webcam::attach(&guest, board, port));
    let webcams = boards.iter().enumerate().map(attach).collect::<Result<Vec<_>>>()?;
    if let Some(command) = &arguments.run {
        return guest.run(command).map(|output| print!("{output}"));
    }

    let mut results: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = webcams.iter().map(|webcam| scope.spawn(|| check(webcam, &arguments.checks))).collect();
        threads.into_iter().map(|thread| thread.join().expect("a check has panicked")).collect()
    });
    results.push(step("kernel log", || checks::kernel_log(&guest)));
    results.push(step("rules of USB and I2C", || simulators.iter_mut().try_for_each(Simulator::check)));
    let failures: Vec<_> = results.into_iter().filter_map(Result::err).map(|error| format!("{error:#}")).collect();
    ensure!(failures.is_empty(), "{}", failures.join("\n\n"));
    Ok(())
}

fn main() -> Result<ExitCode> {
    let (arguments, program) = (Arguments::parse(), env::current_exe()?);
    let programs = program.parent().context("this program is in no folder")?;
    let folder = tempfile::Builder::new().prefix("test-linux-").tempdir_in(programs)?;
    let Err(error) = test(&arguments, programs, folder.path()) else { return Ok(ExitCode::SUCCESS) };
    eprintln!("\n{error:#}\n\nThe logs and pictures are in {}", folder.keep().display());
    Ok(ExitCode::FAILURE)
}
