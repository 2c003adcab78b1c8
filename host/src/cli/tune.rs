//! `tune`.

use std::path::PathBuf;

use anyhow::Result;
use camgate_cli::TuningFile;
use clap::{Args, ValueHint};
use serde_json::json;

use super::Context;
use super::output::{note, print, print_json};

/// Give a raw sensor's colours, shading and noise from a Raspberry Pi tuning file; it lasts until power-off
#[derive(Args)]
#[command(after_help = "Examples:\n  camgate tune imx219_noir.json\n  camgate tune --reset")]
pub struct Arguments {
    /// A tuning file of Raspberry Pi's libcamera, as it is
    #[arg(value_name = "FILE.json", value_hint = ValueHint::FilePath, required_unless_present = "reset")]
    file: Option<PathBuf>,
    /// Go back to the sensor's built-in tuning
    #[arg(long, conflicts_with = "file")]
    reset: bool,
}

pub fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let tuning = arguments.file.as_ref().map(TuningFile::open).transpose()?;
    let camera = context.open()?;
    tuning.as_ref().map_or_else(|| camera.forget_tuning(), |tuning| camera.tune(tuning.record()))?;
    tuning.iter().flat_map(TuningFile::warnings).for_each(|warning| note(format!("Warning: {warning}")));
    let sensor = camera.sensor()?;
    if context.json {
        return print_json(&json!({"sensor": sensor.name(), "parts": tuning.as_ref().map(TuningFile::parts)}));
    }
    print(match tuning {
        Some(tuning) if tuning.parts().is_empty() => format!("The {sensor}'s picture is now left uncorrected"),
        Some(tuning) => format!("The {sensor} now has the file's {}", tuning.parts().join(", ")),
        None => format!("The {sensor} has its built-in tuning"),
    })
}
