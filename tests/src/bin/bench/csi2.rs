//! The CSI-2 receiver's size and speed.

use anyhow::Result;
use camgate_gateware::input::Csi2Input;
use camgate_gateware::input::csi2::export::csi2_rx;
use camgate_gateware::primitives::Family;
use camgate_gateware::verilog;
use camgate_toolchain::synthesis::{count_on_ice40, measure_on_ecp5};

use crate::Options;

pub fn run(_: &Options) -> Result<()> {
    println!("| `csi2_rx`, on an ECP5 of speed grade 6 | TRELLIS_COMB | TRELLIS_FF | MHz |\n|---|---|---|---|");
    for (name, lanes) in [("Two lanes", 2), ("One lane", 1)] {
        let (report, _) = measure_on_ecp5(&csi2_rx(lanes), "csi2_rx")?;
        let (logic, registers) = (report.used("TRELLIS_COMB"), report.used("TRELLIS_FF"));
        println!("| {name} | {logic} | {registers} | {:.0} |", report.slowest_mhz());
    }
    let report = count_on_ice40(&verilog(Csi2Input::new(Family::Ice40, 1, 512)), "top")?;
    let (cells, rams) = (report.used("ICESTORM_LC"), report.used("ICESTORM_RAM"));
    println!("\nOn the UP5K, the whole CSI-2 input takes {cells} logic cells and {rams} block RAMs.");
    Ok(())
}
