//! The image pipelines' size and speed.

use anyhow::Result;
use camgate_gateware::isp::{Pipeline, SmallPipeline};
use camgate_gateware::verilog;
use camgate_registers::isp::{FULL, SMALL};
use camgate_toolchain::synthesis::{count_on_ice40, measure_on_ecp5};

pub fn run(_: &crate::Options) -> Result<()> {
    println!("| Pipeline | Logic | Block RAMs | Multipliers | MHz |\n|---|---|---|---|---|");
    let small = count_on_ice40(&verilog(SmallPipeline::new(SMALL.width.into())), "top")?;
    let [cells, rams, multipliers] = ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"].map(|kind| small.used(kind));
    println!("| small, on the UP5K | {cells} cells | {rams} | {multipliers} | |");
    let (full, _) =
        measure_on_ecp5(&verilog(Pipeline::<{ FULL.denoised_lines() }>::new(FULL.width.into(), false)), "top")?;
    let [cells, rams, multipliers] = ["TRELLIS_COMB", "DP16KD", "MULT18X18D"].map(|kind| full.used(kind));
    println!("| full, on the ECP5 | {cells} TRELLIS_COMB | {rams} | {multipliers} | {:.0} |", full.slowest_mhz());
    Ok(())
}
