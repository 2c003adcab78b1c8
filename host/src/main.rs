//! The `camgate` program.

mod cli;
mod registers;

fn main() -> std::process::ExitCode {
    cli::main()
}
