//! Raspberry Pi's tuning files.

mod colour;
mod section;
mod shading;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow};
use camgate_abi::tuning::Tuning;
use serde_json::Value;

use section::{Problem, Section};

/// Raspberry Pi's own are under 200 KB.
const MOST_BYTES: u64 = 4 << 20;
/// What libcamera assumes of a black level section that gives none.
const USUAL_BLACK_LEVEL: f64 = 4096.0;

/// A raw sensor's black level, noise, grey curve, colour matrices and lens shading.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TuningFile {
    record: Tuning,
    warnings: Vec<String>,
}

impl TuningFile {
    /// Reads one of Raspberry Pi's tuning files for libcamera, of version 1 or 2 and for any of its models. The limit is 4 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())
            .and_then(|_| Self::parse(&bytes))
            .map_err(|problem| anyhow!("cannot use the tuning file {path:?}: {problem}"))
    }

    /// Where the camera cannot follow the file closely, for people.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What the camera is sent.
    pub fn record(&self) -> &Tuning {
        &self.record
    }

    /// The names of the parts that it has, from `black-level`, `noise`, `grey-curve`, `matrices` and `shading`.
    pub fn parts(&self) -> Vec<&'static str> {
        let record = &self.record;
        let parts = [
            ("black-level", record.has_black_level),
            ("noise", record.noise_slope | record.noise_constant),
            ("grey-curve", record.greys[0].kelvin),
            ("matrices", record.matrices[0].kelvin),
            ("shading", record.lens.reach[0]),
        ];
        parts.into_iter().filter(|&(_, has)| has != 0).map(|(name, _)| name).collect()
    }

    fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        const EXPECTED: &str = "give a tuning file of Raspberry Pi's libcamera, such as imx219.json";
        if bytes.len() as u64 > MOST_BYTES {
            return Err(format!("it is over {} MiB; {EXPECTED}", MOST_BYTES >> 20));
        }
        let document: Value = serde_json::from_str(&text_of(bytes))
            .map_err(|error| format!("it is not JSON ({error}); mend that place, or {EXPECTED}"))?;
        let sections = Section::all(&document)?;
        if sections.is_empty() {
            return Err(format!("it has no section such as rpi.awb; {EXPECTED}"));
        }
        let find = |name| sections.iter().rfind(|section| section.name == name && section.is_enabled());

        let mut tuning = Self { record: Tuning::default(), warnings: Vec::new() };
        if let Some(section) = find("rpi.black_level") {
            tuning.read_black_level(section)?;
        }
        if let Some(section) = find("rpi.noise") {
            let slope = section.required_number("reference_slope", 0.0..=65.0)?;
            let constant = section.number("reference_constant", 0.0..=6500.0)?.unwrap_or(0.0);
            (tuning.record.noise_slope, tuning.record.noise_constant) =
                (thousandths(slope), (10.0 * constant).round() as u16);
        }
        if let Some(section) = find("rpi.awb").or(find("rpi.nn.awb")) {
            tuning.read_curve(section)?;
        }
        if let Some(section) = find("rpi.ccm") {
            tuning.read_matrices(section)?;
        }
        if let Some(section) = find("rpi.alsc") {
            tuning.read_shading(section, document["target"] == "pisp")?;
        }
        Ok(tuning)
    }

    fn read_black_level(&mut self, section: &Section) -> Result<(), Problem> {
        let level = |name| section.number(name, 0.0..=32_768.0);
        let common = level("black_level")?.unwrap_or(USUAL_BLACK_LEVEL);
        let [red, green, blue] = [level("black_level_r")?, level("black_level_g")?, level("black_level_b")?]
            .map(|level| level.unwrap_or(common));
        if red != green || blue != green {
            self.warnings.push("the black levels differ by colour, and green's is used for all".into());
        }
        (self.record.has_black_level, self.record.black_level) = (1, green.round() as u16);
        Ok(())
    }
}

/// Windows's editors and shells add a byte order mark, and may write UTF-16.
fn text_of(bytes: &[u8]) -> String {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    }
}

fn thousandths(value: f64) -> u16 {
    (1000.0 * value).round() as u16
}
