//! Measures every figure that the docs give, and prints them as Markdown tables.

mod bitstreams;
mod cpu;
mod csi2;
mod demosaic;
mod firmware;
mod host;
mod input;
mod jpeg;
mod loops;
mod mjpeg;
mod photographs;
mod picture;
mod pipeline;
mod usb_size;
mod video;
mod white_balance;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;

type Section = (&'static str, fn(&Options) -> Result<()>);

const SECTIONS: &[Section] = &[
    ("demosaic", demosaic::run),
    ("jpeg", jpeg::run),
    ("csi2", csi2::run),
    ("first-picture", video::first_picture),
    ("usb", video::usb),
    ("high-speed", video::high_speed_modes),
    ("parallel-modes", video::parallel_modes),
    ("csi2-modes", video::csi2_modes),
    ("full-speed", video::full_speed_modes),
    ("mjpeg-modes", mjpeg::run),
    ("bitstreams", bitstreams::run),
    ("firmware", firmware::run),
    ("cpu", cpu::run),
    ("host", host::run),
    ("input", input::run),
    ("jpeg-small", jpeg::small::run),
    ("pipeline", pipeline::run),
    ("picture", picture::run),
    ("chart", picture::chart),
    ("loops", loops::run),
    ("white-balance", white_balance::run),
    ("usb-size", usb_size::run),
];

/// Measures speed, size and picture quality.
#[derive(Parser)]
struct Options {
    /// Sections to run (default: all), or a folder of photographs to measure picture quality on
    #[arg(value_name = "SECTION|FOLDER")]
    choices: Vec<PathBuf>,
    /// The folder of photographs among the choices.
    #[arg(skip)]
    photographs: Option<PathBuf>,
}

fn main() -> Result<()> {
    let mut options = Options::parse();
    let mut chosen = Vec::new();
    for choice in &options.choices {
        if let Some(section) = SECTIONS.iter().find(|(name, _)| choice.as_os_str() == *name) {
            chosen.push(section);
        } else {
            let names: Vec<_> = SECTIONS.iter().map(|(name, _)| *name).collect();
            ensure!(choice.is_dir(), "{} is neither a folder nor a section ({})", choice.display(), names.join(", "));
            options.photographs = Some(choice.clone());
        }
    }
    for (name, run) in if chosen.is_empty() { SECTIONS.iter().collect() } else { chosen } {
        println!("\n## {name}\n");
        run(&options)?;
    }
    Ok(())
}
