//! The core's size.

use anyhow::Result;
use camgate_toolchain::synthesis::measure_on_ecp5;

pub fn run(_: &crate::Options) -> Result<()> {
    let (report, _) = measure_on_ecp5(&camgate_gateware::soc::export::cpu(), "cpu")?;
    println!("| Core | TRELLIS_COMB | Block RAMs | MHz |\n|---|---|---|---|");
    println!("| cpu | {} | {} | {:.0} |", report.used("TRELLIS_COMB"), report.used("DP16KD"), report.slowest_mhz());
    Ok(())
}
