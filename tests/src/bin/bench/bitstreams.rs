//! What each bitstream takes of its chip, and its clocks' margins, from the reports that `./run dist` leaves.

use anyhow::{Result, ensure};
use camgate_boards::{Board, Build, Family};
use camgate_build::bitstream::default_folder;
use camgate_toolchain::synthesis::Report;

/// What to call a clock, by a part of its net's name. The first is the system's. Where pixels have a clock of their own,
/// yosys names both after the sides of the register bridge.
const CLOCKS: [(&[&str], &str); 8] = [
    (&["clock_60mhz", "clock_24mhz", "bridge.answer.clock"], ""),
    (&["clock_80mhz", "bridge.access.clock"], "pixels"),
    (&["clock_48mhz"], "USB"),
    (&["sample_clock"], "PCLK"),
    (&["bit_clock"], "bits"),
    (&["nibble_clock"], "nibbles"),
    (&["byte_clock"], "bytes"),
    (&["oscillator"], "oscillator"),
];

fn row(build: &Build) -> Result<String> {
    let (name, path) = (format!("`{} {}`", build.board.name, build.input()), default_folder(build).join("report.json"));
    if !path.exists() {
        return Ok(format!("| {name} | not built: `./run dist` builds it | | | | |"));
    }
    let report = Report::read(&path)?;
    let kinds = match build.board.fpga.family {
        Family::Ecp5 => ["TRELLIS_COMB", "DP16KD", "MULT18X18D"],
        Family::Ice40 => ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"],
    };
    let expected = build.board.budget().map(|budget| u64::from(budget.total()));
    ensure!(
        expected.is_none_or(|rams| rams == report.used(kinds[1])),
        "{name} should take {expected:?} block RAMs; mend the budget"
    );
    let cells =
        kinds.map(|kind| report.cells.get(kind).map_or(String::new(), |(used, all)| format!("{used} of {all}")));
    let margins = CLOCKS.iter().filter_map(|(parts, label)| {
        let (_, (reached, wanted)) =
            report.clocks.iter().find(|(net, _)| parts.iter().any(|part| net.contains(part)))?;
        Some(format!("{label} {reached:.1} / {}", (wanted * 4.0).round() / 4.0).trim().to_owned())
    });
    let margins: Vec<_> = margins.collect();
    ensure!(margins.len() == report.clocks.len(), "{name} has a clock with no label: {:?}", report.clocks.keys());
    Ok(format!("| {name} | {} | {} | {} |", cells.join(" | "), margins[0], margins[1..].join("; ")))
}

pub fn run(_: &crate::Options) -> Result<()> {
    println!(
        "| Bitstream | Logic cells | Block RAMs | Multipliers | System clock | Other clocks |\n|---|---|---|---|---|---|"
    );
    for board in Board::built_in() {
        for build in board.builds() {
            println!("{}", row(&build)?);
        }
    }
    Ok(())
}
