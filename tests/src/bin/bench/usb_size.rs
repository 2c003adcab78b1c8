//! The USB device's size.

use anyhow::Result;
use camgate_boards::{Family, Phy};
use camgate_gateware::usb::{Buffering, PinUsb, UlpiUsb};
use camgate_gateware::verilog;
use camgate_toolchain::synthesis::{count_on_ice40, scratch_folder, yosys};

use crate::Options;

/// Only yosys counts, since nextpnr will not pack the pads without a board's pins.
fn count_on_ecp5(verilog: &str, kinds: [&str; 3]) -> Result<[String; 3]> {
    let folder = scratch_folder()?;
    std::fs::write(folder.path().join("core.v"), verilog)?;
    let log = yosys(folder.path(), "read_verilog core.v; synth_ecp5 -top top; stat")?;
    let count = |kind| log.lines().rev().find_map(|line| line.trim().strip_suffix(kind)?.trim().parse::<u32>().ok());
    Ok(kinds.map(|kind| count(kind).map_or("?".into(), |count| count.to_string())))
}

pub fn run(_: &Options) -> Result<()> {
    println!("| Block | Logic | Memory |\n|---|---|---|");
    let [luts, carries, rams] = count_on_ecp5(
        &verilog(UlpiUsb::new(Phy::default(), Buffering::new(Family::Ecp5, 128 << 10))),
        ["LUT4", "CCU2C", "DP16KD"],
    )?;
    println!("| `UlpiUsb`, ECP5, 128 KB | {luts} LUT4, {carries} CCU2C | {rams} block RAMs |");
    let report = count_on_ice40(&verilog(PinUsb::new(Buffering::new(Family::Ice40, 64 << 10))), "top")?;
    let [cells, rams, large] = ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_SPRAM"].map(|kind| report.used(kind));
    println!("| `PinUsb`, UP5K, 64 KB | {cells} logic cells | {rams} block RAMs, {large} SPRAMs |");
    Ok(())
}
