//! `camgate-sim`: the simulated board, and tools that run parts of its gateware.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Runs camgate's gateware and firmware under Verilator.
#[derive(Parser)]
#[command(name = "camgate-sim", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Replay(camgate_sim::replay::Options),
    Develop(camgate_sim::develop::Options),
    Encode(camgate_sim::encode::Options),
    Serve(camgate_sim::serve::Arguments),
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Replay(options) => camgate_sim::replay::run(&options),
        Command::Develop(options) => camgate_sim::develop::run(&options),
        Command::Encode(options) => camgate_sim::encode::run(&options),
        Command::Serve(arguments) => arguments.run(),
    }
}

fn main() -> ExitCode {
    let command = Arguments::try_parse().map(|arguments| arguments.command).map_err(|error| error.exit());
    match command.and_then(run) {
        Ok(()) => ExitCode::SUCCESS,
        // A command reports a wrong call that only it can see as a `clap::Error`.
        Err(error) => match error.downcast::<clap::Error>() {
            Ok(wrong_call) => wrong_call.exit(),
            Err(error) => {
                eprintln!("camgate-sim: {error:#}");
                ExitCode::FAILURE
            }
        },
    }
}
