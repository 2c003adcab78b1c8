//! The image pipelines' size and speed, and how well the two loops do.

use std::fs;

use anyhow::Result;
use camgate_abi::names::Format;
use camgate_gateware::isp::{Pipeline, SmallPipeline};
use camgate_gateware::verilog;
use camgate_models::Scene;
use camgate_reference::rig::{PLAIN_SENSOR, Rig};
use camgate_registers::isp::{FULL, SMALL};
use camgate_toolchain::synthesis::{count_on_ice40, measure_on_ecp5};

use crate::Options;

const WIDTH: usize = 640;
const HEIGHT: usize = 480;
/// Stops and kelvins.
const LIGHTS: [(f64, f64); 5] = [(0.0, 6500.0), (-4.0, 6500.0), (4.0, 6500.0), (0.0, 3000.0), (0.0, 7500.0)];

pub fn run(options: &Options) -> Result<()> {
    cost()?;
    println!(
        "\n| Scene | Light | Frames until within 10% | Frames until settled | Colour error, % |\n|---|---|---|---|---|"
    );
    loops("test card", &[Scene::test_card()]);
    if let Some(folder) = &options.photographs {
        let scenes: Vec<_> = fs::read_dir(folder)?.filter_map(|entry| Scene::open(entry.ok()?.path()).ok()).collect();
        if !scenes.is_empty() {
            loops(&format!("{} photographs", scenes.len()), &scenes);
        }
    }
    Ok(())
}

/// The median, and the worst if there are several.
fn summary(mut values: Vec<usize>) -> String {
    values.sort_unstable();
    match values[..] {
        [only] => only.to_string(),
        _ => format!("{} ({})", values[values.len() / 2], values[values.len() - 1]),
    }
}

fn loops(name: &str, scenes: &[Scene]) {
    for (stops, kelvin) in LIGHTS {
        let mut columns: [Vec<usize>; 3] = Default::default();
        for scene in scenes {
            let mut rig = Rig::new(scene.to_rgb(WIDTH, HEIGHT).as_chunks().0, WIDTH, PLAIN_SENSOR, Format::Raw);
            (rig.stops, rig.kelvin) = (stops, kelvin);
            rig.settle();
            let frames = rig.history.len();
            let last_off = (0..frames).rfind(|&frame| (rig.level(frame) / rig.level(frames - 1) - 1.0).abs() > 0.1);
            let figures =
                [last_off.map_or(0, |frame| frame + 1), frames, (100.0 * rig.colour_error()).round() as usize];
            columns.iter_mut().zip(figures).for_each(|(column, figure)| column.push(figure));
        }
        println!("| {name} | {stops:+} stops, {kelvin} K | {} |", columns.map(summary).join(" | "));
    }
}

fn cost() -> Result<()> {
    println!("| Pipeline | Logic | Block RAMs | Multipliers | MHz |\n|---|---|---|---|---|");
    let small = count_on_ice40(&verilog(SmallPipeline::new(SMALL.width.into())), "top")?;
    let [cells, rams, multipliers] = ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"].map(|kind| small.used(kind));
    println!("| small, on the UP5K | {cells} cells | {rams} | {multipliers} | |");
    let (full, _) = measure_on_ecp5(&verilog(Pipeline::new(FULL.width.into(), false)), "top")?;
    let [cells, rams, multipliers] = ["TRELLIS_COMB", "DP16KD", "MULT18X18D"].map(|kind| full.used(kind));
    println!("| full, on the ECP5 | {cells} TRELLIS_COMB | {rams} | {multipliers} | {:.0} |", full.slowest_mhz());
    Ok(())
}
