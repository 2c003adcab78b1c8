//! The command line: one file for each command, and what they share.

mod capture;
mod controls;
mod device;
mod dng;
mod doctor;
mod files;
mod info;
mod install;
mod interrupt;
mod keys;
mod output;
mod record;
mod recording;
mod reg;
mod report;
mod script;
mod still;
mod tune;
mod video;
mod view;

use std::fmt;
use std::process::ExitCode;

use anyhow::Result;
use camgate::ErrorKind;
use camgate_cli::one_of;
use clap::{CommandFactory, Parser, Subcommand};

use device::Context;

const EXAMPLES: &str = "\
Examples:
  camgate capture -o photo.png                 A picture from the only camera on USB
  camgate --sim gc0329 capture -o photo.png    The same from a simulated board
  camgate record -o - | ffplay -               Live video
  camgate record -o clip.mkv                   The camera's MJPEG, until Ctrl-C
  camgate set exposure=20ms mirror=on          Change controls, also while another program streams
  camgate doctor                               Why is there no picture?";

/// Capture pictures and video from a camgate camera, real or simulated
#[derive(Parser)]
#[command(name = "camgate", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    context: Context,
}

#[derive(Subcommand)]
enum Command {
    /// List the cameras
    List,
    /// Show what the camera is, its modes and its counters
    Info,
    Capture(capture::Arguments),
    Record(record::Arguments),
    View(view::Arguments),
    Get(controls::GetArguments),
    Set(controls::SetArguments),
    Tune(tune::Arguments),
    Reg(reg::Arguments),
    /// Find out why there is no picture
    #[command(after_help = doctor::HELP)]
    Doctor,
    Report(report::Arguments),
    /// Print a shell's completions
    #[command(after_help = install::COMPLETIONS_HELP)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = install::MAN_HELP)]
    Man,
    /// Print the udev rule that lets users open the camera on Linux
    #[command(after_help = install::UDEV_HELP)]
    UdevRule,
}

fn run(Cli { command, context }: Cli) -> Result<()> {
    context.check()?;
    interrupt::install()?;
    match command {
        Command::List => info::list(&context),
        Command::Info => info::info(&context),
        Command::Capture(arguments) => capture::run(&arguments, &context),
        Command::Record(arguments) => record::run(&arguments, &context),
        Command::View(arguments) => view::run(&arguments, &context),
        Command::Get(arguments) => controls::get(&arguments, &context),
        Command::Set(arguments) => controls::set(&arguments, &context),
        Command::Tune(arguments) => tune::run(&arguments, &context),
        Command::Reg(arguments) => reg::run(&arguments, &context),
        Command::Doctor => doctor::run(&context),
        Command::Report(arguments) => report::run(&arguments, &context),
        Command::Completions { shell } => install::completions(Cli::command(), shell),
        Command::Man => install::man(Cli::command()),
        Command::UdevRule => install::udev_rule(),
    }
}

/// clap's complaint as one line, like every other. Help and the version are printed as they are.
fn parse() -> Result<Cli> {
    Cli::try_parse().map_err(|error| {
        if !error.use_stderr() || error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
            error.exit();
        }
        let text = error.render().to_string();
        let paragraphs = text.trim_start_matches("error: ").split("\n\n");
        let said = paragraphs.take_while(|it| !it.starts_with("Usage:") && !it.starts_with("For more"));
        let lines: Vec<_> = said.map(|it| it.lines().map(str::trim).collect::<Vec<_>>().join(" ")).collect();
        wrong_call(format!("{}; see --help", lines.join("; ")))
    })
}

pub fn main() -> ExitCode {
    let Err(error) = parse().and_then(run) else { return ExitCode::SUCCESS };
    if error.is::<output::ReaderGone>() {
        return ExitCode::SUCCESS;
    }
    output::note(format!("camgate: {error:#}"));
    let is_invalid = error.downcast_ref::<camgate::Error>().is_some_and(|error| error.kind() == ErrorKind::Invalid);
    ExitCode::from(if is_invalid || error.is::<WrongCall>() { 2 } else { 1 })
}

#[derive(Debug)]
struct WrongCall(String);

impl fmt::Display for WrongCall {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongCall {}

/// An error that ends the program with status 2.
fn wrong_call(message: impl Into<String>) -> anyhow::Error {
    WrongCall(message.into()).into()
}

/// Whether a camera failed to open because of an option or a file, which says nothing about the camera.
fn is_users_mistake(error: &camgate::Error) -> bool {
    matches!(error.kind(), ErrorKind::Invalid | ErrorKind::File)
}
