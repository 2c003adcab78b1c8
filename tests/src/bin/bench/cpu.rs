//! The core's size, and the firmware's.

use anyhow::Result;
use camgate_abi::names::{Board, Input};
use camgate_tools::synthesis::measure_on_ecp5;

pub fn run(_: &crate::Options) -> Result<()> {
    let (report, _) = measure_on_ecp5(&camgate_gateware::soc::export::cpu(), "cpu")?;
    println!("| Core | TRELLIS_COMB | Block RAMs | MHz |\n|---|---|---|---|");
    println!("| cpu | {} | {} | {:.0} |", report.used("TRELLIS_COMB"), report.used("DP16KD"), report.slowest_mhz());
    println!("\n| Firmware | Bytes |\n|---|---|");
    for &board in Board::ALL {
        for &input in Input::ALL {
            println!("| {board} {input} | {} |", camgate_image::firmware(board, input).len());
        }
    }
    Ok(())
}
