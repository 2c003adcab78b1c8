//! Files for installing: shell completions, the manual page and the udev rule.

use anyhow::Result;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use super::output::print;

pub const COMPLETIONS_HELP: &str = "\
Examples:
  camgate completions bash > ~/.local/share/bash-completion/completions/camgate
  camgate completions fish > ~/.config/fish/completions/camgate.fish";

pub const MAN_HELP: &str = "Example:\n  camgate man | man -l -";

pub const UDEV_HELP: &str = "\
To install it:
  camgate udev-rule | sudo tee /etc/udev/rules.d/70-camgate.rules
  sudo udevadm control --reload

Then plug the camera in again.";

pub fn completions(mut program: Command, shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "camgate", &mut script);
    print(String::from_utf8(script)?)
}

/// One page for the program and all its commands.
pub fn man(program: Command) -> Result<()> {
    let program = program.disable_help_subcommand(true);
    let mut page = String::new();
    let whole = Man::new(program.clone());
    page += &render(|out| whole.render_title(out))?;
    page += &render(|out| whole.render_name_section(out))?;
    page += &render(|out| whole.render_synopsis_section(out))?;
    page += &render(|out| whole.render_options_section(out))?;
    page += &examples(&program);
    page += ".SH COMMANDS\n";
    for command in program.get_subcommands() {
        page += &section("camgate", command)?;
    }
    page += ".SH \"EXIT STATUS\"\n0 on success, 2 for a wrong call, 1 otherwise.\n.SH ENVIRONMENT\n";
    page += ".TP\nCAMGATE_SIM\nThe simulator that \\-\\-sim starts.\n";
    page += ".TP\nCAMGATE_TIMEOUT\nSeconds to wait for a camera that shows no sign of life. The default is 30.\n";
    print(page)
}

fn section(parent: &str, command: &Command) -> Result<String> {
    let name = format!("{parent} {}", command.get_name());
    let about = escape(&command.get_about().map(ToString::to_string).unwrap_or_default());
    let options = render(|out| Man::new(command.clone().disable_help_flag(true)).render_options_section(out))?;
    let options: String =
        options.lines().filter(|line| !line.starts_with(".SH")).map(|line| format!("{line}\n")).collect();
    let mut text = format!(".SS \"{name}\"\n{about}{options}{}", examples(command));
    for inner in command.get_subcommands() {
        text += &section(&name, inner)?;
    }
    Ok(text)
}

fn render(part: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String> {
    let mut text = Vec::new();
    part(&mut text)?;
    Ok(String::from_utf8(text)?)
}

fn examples(command: &Command) -> String {
    command.get_after_help().map(|text| format!(".PP\n.nf\n{}.fi\n", escape(&text.to_string()))).unwrap_or_default()
}

fn escape(text: &str) -> String {
    text.lines().map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"))).collect()
}

pub fn udev_rule() -> Result<()> {
    print(include_str!("../../packaging/70-camgate.rules"))
}
