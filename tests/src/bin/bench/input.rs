//! The parallel receivers' size and speed.

use anyhow::Result;
use camgate_gateware::input::{DvpInput, export};
use camgate_gateware::primitives::Family;
use camgate_gateware::verilog;
use camgate_toolchain::synthesis::{count_on_ice40, measure_on_ecp5};

use crate::Options;

pub fn run(_: &Options) -> Result<()> {
    println!(
        "| Core, on an ECP5 of speed grade 6 | TRELLIS_COMB | Block RAMs | MHz, slower clock |\n|---|---|---|---|"
    );
    for (name, verilog) in [("dvp_rx", export::dvp_rx()), ("bt656_rx", export::bt656_rx())] {
        let (report, _) = measure_on_ecp5(&verilog, name)?;
        let (cells, rams) = (report.used("TRELLIS_COMB"), report.used("DP16KD"));
        println!("| `{name}` | {cells} | {rams} | {:.0} |", report.slowest_mhz());
    }
    let report = count_on_ice40(&verilog(DvpInput::new(Family::Ice40, 512)), "top")?;
    let (cells, rams) = (report.used("ICESTORM_LC"), report.used("ICESTORM_RAM"));
    println!("\nOn the UP5K, the whole parallel input takes {cells} logic cells and {rams} block RAMs.");
    Ok(())
}
