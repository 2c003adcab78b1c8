//! Both demosaic cores: their quality, through their exported Verilog, and their cost.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use camgate_abi::names::Bayer;
use camgate_bridge::{Design, Model};
use camgate_gateware::isp::export;
use camgate_gateware::isp::window::MAX_WIDTH;
use camgate_reference::demosaic::mosaic;
use camgate_reference::demosaic::scenes::{BORDER, SATURATED, SIDE, cpsnr, shapes, star};
use camgate_toolchain::synthesis::{count_on_ice40, measure_on_ecp5};
use image::{Rgb, RgbImage};

use crate::Options;

type Export = fn(usize, usize) -> Result<String, String>;
type Picture = Vec<[u16; 3]>;

const CORES: [(&str, Export); 2] = [("demosaic_small", export::demosaic_small), ("demosaic", export::demosaic)];
const COMPARISON: &str = "target/bench/demosaic.png";

pub fn run(options: &Options) -> Result<()> {
    let mut cores = Vec::new();
    for (name, export) in CORES {
        cores.push(Design::new(verilog(export, 8, MAX_WIDTH)?).top(name).start()?);
    }
    println!("| CPSNR in dB | `demosaic_small` | `demosaic` |\n|---|---|---|");
    match &options.photographs {
        Some(folder) => photographs(&mut cores, folder)?,
        None => eprintln!("No photographs measured: give a folder of them, as in `./run bench demosaic FOLDER`."),
    }
    for (name, palette) in SATURATED {
        let [small, full] = quality(&mut cores, &shapes(palette, 1), SIDE)?;
        println!("| Generated shapes: {name} | {small:.2} | {full:.2} |");
    }
    comparison(&mut cores)?;

    println!("\n| Core | Bits | Width | TRELLIS_COMB | Flip-flops | Block RAMs | Multipliers | MHz |");
    println!("|---|---|---|---|---|---|---|---|");
    for ((name, export), bits, width) in [(CORES[0], 8, 1280), (CORES[1], 8, 1280), (CORES[1], 12, MAX_WIDTH)] {
        let (report, _) = measure_on_ecp5(&verilog(export, bits, width)?, name)?;
        let cells = ["TRELLIS_COMB", "TRELLIS_FF", "DP16KD", "MULT18X18D"].map(|kind| report.used(kind).to_string());
        println!("| `{name}` | {bits} | {width} | {} | {:.0} |", cells.join(" | "), report.slowest_mhz().floor());
    }
    let report = count_on_ice40(&verilog(export::demosaic_small, 8, 1024)?, "demosaic_small")?;
    let [cells, rams] = ["ICESTORM_LC", "ICESTORM_RAM"].map(|kind| report.used(kind));
    println!("\n`demosaic_small` on a UP5K, 8 bits and 1024 pixels: {cells} logic cells and {rams} block RAMs.");
    Ok(())
}

fn verilog(export: Export, bits: usize, max_width: usize) -> Result<String> {
    export(bits, max_width).map_err(anyhow::Error::msg)
}

fn photographs(cores: &mut [Model], folder: &Path) -> Result<()> {
    let mut scores = Vec::new();
    for entry in crate::photographs::read(folder)? {
        let (path, photograph) = entry?;
        let (width, height) = (photograph.width() as usize, photograph.height() as usize);
        ensure!(
            width <= MAX_WIDTH && width.min(height) > 2 * BORDER,
            "{} is {width}x{height}; scale it to at most {MAX_WIDTH} wide and more than {} each way",
            path.display(),
            2 * BORDER
        );
        let picture: Picture = photograph.pixels().map(|pixel| pixel.0.map(u16::from)).collect();
        let [small, full] = quality(cores, &picture, width)?;
        eprintln!("{}: {small:.2} and {full:.2} dB", path.display());
        scores.push([small, full]);
    }
    let [small, full] = [0, 1].map(|core| scores.iter().map(|score| score[core]).sum::<f64>() / scores.len() as f64);
    println!("| Mean of {} photographs | {small:.2} | {full:.2} |", scores.len());
    Ok(())
}

fn quality(cores: &mut [Model], picture: &Picture, width: usize) -> Result<[f64; 2]> {
    let mut score = |core: usize| develop(&mut cores[core], picture, width).map(|got| cpsnr(picture, &got, width));
    Ok([score(0)?, score(1)?])
}

/// Saves a scene beside what each core makes of it.
fn comparison(cores: &mut [Model]) -> Result<()> {
    const ZOOM: usize = 2;
    const PITCH: usize = SIDE + 4;
    let scene = star();
    let panels = [&scene, &develop(&mut cores[0], &scene, SIDE)?, &develop(&mut cores[1], &scene, SIDE)?];
    let picture = RgbImage::from_fn(((2 * PITCH + SIDE) * ZOOM) as u32, (SIDE * ZOOM) as u32, |x, y| {
        let (x, y) = (x as usize / ZOOM, y as usize / ZOOM);
        Rgb(if x % PITCH < SIDE { panels[x / PITCH][y * SIDE + x % PITCH].map(|value| value as u8) } else { [255; 3] })
    });
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(COMPARISON);
    fs::create_dir_all(path.with_file_name(""))?;
    picture.save(&path).with_context(|| format!("cannot write {}", path.display()))?;
    eprintln!("A side-by-side picture is at {}.", path.display());
    Ok(())
}

fn develop(core: &mut Model, picture: &Picture, width: usize) -> Result<Picture> {
    camgate_sim::develop::demosaic(core, &mosaic(picture, width, Bayer::Rggb), width, Bayer::Rggb)
}
