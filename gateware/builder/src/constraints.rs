//! Pin constraints: an .lpf file for an ECP5, a .pcf file for an iCE40.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use camgate_boards::{Build, Electrical, Family, Port};

const MOST_BYTES: u64 = 1 << 20;

fn lpf(Port { name, pin, electrical, voltage, khz }: &Port) -> String {
    let standard = if *electrical == Electrical::Differential { "LVDS" } else { voltage.io_standard() };
    let options = match electrical {
        Electrical::Output | Electrical::Partner => "",
        Electrical::FastOutput | Electrical::FastBothWays => " SLEWRATE=FAST",
        Electrical::Input => " PULLMODE=NONE",
        Electrical::PulledUp => " PULLMODE=UP",
        Electrical::Differential => " DIFFRESISTOR=100",
    };
    let rate = khz.map(|khz| format!("FREQUENCY PORT \"{name}\" {} MHZ;\n", f64::from(khz) / 1000.0));
    format!("LOCATE COMP \"{name}\" SITE \"{}\"; IOBUF PORT \"{name}\" IO_TYPE={standard}{options};\n", pin.ball)
        + &rate.unwrap_or_default()
}

fn pcf(Port { name, pin, khz, .. }: &Port) -> String {
    let rate = khz.map(|khz| format!("set_frequency {name} {}\n", f64::from(khz) / 1000.0));
    format!("set_io {name} {}\n", pin.ball) + &rate.unwrap_or_default()
}

/// The ports that constraints name. A pair goes by its + pin.
pub fn ports(build: &Build) -> Vec<Port<'_>> {
    build.ports().into_iter().filter(|port| port.electrical != Electrical::Partner).collect()
}

pub(crate) fn lines(family: Family, ports: &[Port]) -> String {
    let line = match family {
        Family::Ecp5 => lpf,
        Family::Ice40 => pcf,
    };
    ports.iter().map(line).collect()
}

/// The constraints that follow from the board's file.
pub fn generate(build: &Build) -> String {
    format!("# {} with {} input\n", build.board.name, build.input()) + &lines(build.board.fpga.family, &ports(build))
}

/// A user's own file.
pub fn read(path: &Path) -> Result<String> {
    let unreadable = || format!("cannot read the constraints file {}", path.display());
    let file = fs::metadata(path).with_context(unreadable)?;
    ensure!(file.is_file() && file.len() <= MOST_BYTES, "{}: give a file of at most 1 MB", unreadable());
    let text = fs::read(path).with_context(unreadable)?;
    ensure!(!text.contains(&0), "{}: save it as UTF-8, not UTF-16", unreadable());
    Ok(String::from_utf8_lossy(&text).trim_start_matches('\u{FEFF}').replace("\r\n", "\n") + "\n")
}
