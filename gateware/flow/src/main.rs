//! `camgate-build`: bitstreams and stand-alone Verilog.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use camgate_abi::names::{Board, Input};
use camgate_build::bitstream::{self, Build};
use camgate_build::cores::{Core, Options};
use camgate_build::{flash, write_whole};
use camgate_gateware::boards::Voltage;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

/// Builds camgate's gateware with yosys and nextpnr, which it installs on first use.
#[derive(Parser)]
#[command(name = "camgate-build", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Args)]
struct Target {
    /// The FPGA board
    #[arg(value_parser = one_of(Board::ALL, Board::name))]
    board: Board,
    /// The sensor's interface; dvp includes BT.656
    #[arg(value_parser = one_of(Input::ALL, Input::name))]
    input: Input,
}

#[derive(Subcommand)]
enum Command {
    /// Build a bitstream with the firmware inside. A clock that is missed or unconstrained fails the build
    Bitstream {
        #[command(flatten)]
        target: Target,
        /// Your own .lpf or .pcf file, in place of the one in constraints/
        #[arg(long, value_name = "FILE")]
        constraints: Option<PathBuf>,
        /// The ButterStick's supply to the sensor's port [default: 2.8]
        #[arg(long, value_name = "VOLTS", value_parser = one_of(Voltage::FOR_SENSORS, Voltage::name))]
        io_voltage: Option<Voltage>,
        /// nextpnr's seed
        #[arg(long, default_value_t = 1)]
        seed: u32,
        /// [default: target/bitstream/BOARD-INPUT]
        #[arg(short, long, value_name = "FOLDER")]
        output: Option<PathBuf>,
        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Program a board through its DFU bootloader, with dfu-util
    Flash {
        #[command(flatten)]
        target: Target,
        /// [default: the one in target/bitstream/BOARD-INPUT]
        #[arg(long, value_name = "BITSTREAM")]
        file: Option<PathBuf>,
    },
    /// Write one core as stand-alone Verilog
    Verilog {
        /// The core, which also names the top module
        core: Core,
        #[command(flatten)]
        options: Options,
        /// The file to write
        #[arg(short, long, value_name = "FILE.v")]
        output: PathBuf,
    },
}

fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value)))
        .try_map(move |text| all.iter().copied().find(|&value| name(value) == text).ok_or("unknown"))
}

fn wrong_call(message: &str) -> ! {
    Arguments::command().error(ErrorKind::ArgumentConflict, message).exit()
}

fn build(build: Build, seed: u32, output: PathBuf, json: bool) -> Result<()> {
    std::fs::create_dir_all(&output).with_context(|| format!("cannot make the folder {}", output.display()))?;
    let file = output.join(bitstream::file_name(build.board));
    eprintln!("Synthesising {} {}", build.board, build.input);
    let netlist = build.synthesise()?;
    eprintln!("Placing and routing (a few minutes)");
    let mut report = netlist.finish(seed, &output)?;
    report.cells.retain(|_, (used, _)| *used > 0);
    if json {
        let cells: serde_json::Map<_, _> =
            report.cells.into_iter().map(|(kind, (used, _))| (kind, used.into())).collect();
        let clocks: serde_json::Map<_, _> =
            report.clocks.into_iter().map(|(name, (mhz, _))| (name, mhz.into())).collect();
        println!("{}", serde_json::json!({ "file": file.to_string_lossy(), "cells": cells, "clocks_mhz": clocks }));
        return Ok(());
    }
    for (kind, (used, available)) in &report.cells {
        eprintln!("  {kind}: {used} of {available}");
    }
    for (clock, (reached, wanted)) in &report.clocks {
        eprintln!("  {clock}: {reached:.1} MHz, needs {wanted:.1}");
    }
    println!("{}", file.display());
    Ok(())
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Bitstream { target: Target { board, input }, constraints, io_voltage, seed, output, json } => {
            if board == Board::Bitsy && io_voltage.is_some() {
                wrong_call("the bitsy's I/O is fixed at 3.3 V; leave out --io-voltage");
            }
            let chosen = Build { board, input, voltage: io_voltage.unwrap_or_default(), constraints };
            build(chosen, seed, output.unwrap_or_else(|| bitstream::default_folder(board, input)), json)
        }
        Command::Flash { target: Target { board, input }, file } => {
            let built = || bitstream::default_folder(board, input).join(bitstream::file_name(board));
            flash::program(board, &file.unwrap_or_else(built))
        }
        Command::Verilog { core, options, output } => {
            let verilog = core.verilog(&options).unwrap_or_else(|message| wrong_call(&message));
            write_whole(&output, verilog.as_bytes())
        }
    }
}

fn main() -> ExitCode {
    if let Err(error) = run(Arguments::parse().command) {
        eprintln!("camgate-build: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
