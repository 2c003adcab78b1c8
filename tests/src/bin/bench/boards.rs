//! What each bitstream takes of its chip, and its clocks' margins.

use anyhow::Result;
use camgate_abi::names::{Board, Input};
use camgate_build::bitstream::Build;

fn measure(board: Board, seeds: u32, kinds: [&str; 3]) -> Result<()> {
    println!("| Input | Seed | {} | Clocks in MHz: reached / needed |\n|---|---|---|---|---|---|", kinds.join(" | "));
    for &input in Input::ALL {
        let netlist = Build::new(board, input).synthesise()?;
        for seed in 1..=seeds {
            let report = netlist.place_and_route(seed)?;
            let cells = kinds
                .map(|kind| report.cells.get(kind).map_or(String::new(), |(used, all)| format!("{used} of {all}")));
            let clocks: Vec<_> =
                report.clocks.values().map(|(reached, wanted)| format!("{reached:.1} / {wanted:.1}")).collect();
            println!("| {input} | {seed} | {} | {} |", cells.join(" | "), clocks.join(", "));
        }
    }
    Ok(())
}

pub fn butterstick(_: &crate::Options) -> Result<()> {
    measure(Board::ButterStick, 1, ["TRELLIS_COMB", "DP16KD", "MULT18X18D"])
}

pub fn bitsy(_: &crate::Options) -> Result<()> {
    measure(Board::Bitsy, 5, ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"])
}
