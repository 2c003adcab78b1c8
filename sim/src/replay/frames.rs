//! Weaves fields, writes what is intact and reports the rest.

use std::path::PathBuf;

use anyhow::Result;
use camgate_abi::protocol::Meter;
use camgate_cli::print_line;
use serde_json::json;

use super::folder;
use super::gateware::{Field, Gateware};
use super::options::{FieldOrder, Input, Options};

/// Damaged frames beyond so many are only counted.
const MOST_REPORTED: usize = 100;

pub struct Frames<'a> {
    options: &'a Options,
    interlaced: bool,
    timescale: Option<f64>,
    /// Waits for its second field.
    first_field: Option<Field>,
    crc_errors: u32,
    written: Vec<PathBuf>,
    damaged: usize,
}

impl<'a> Frames<'a> {
    pub fn new(options: &'a Options, interlaced: bool, timescale: Option<f64>) -> Self {
        Self { options, interlaced, timescale, first_field: None, crc_errors: 0, written: Vec::new(), damaged: 0 }
    }

    /// Deals with all that has ended by this time of the trace.
    pub fn collect(&mut self, gateware: &mut Gateware, time: u64) -> Result<()> {
        while let Some(field) = gateware.take_field() {
            let crc_errors = std::mem::replace(&mut self.crc_errors, gateware.meter(Meter::CrcErrors));
            let fault = |field: &Field, name: &str| {
                let cause = if self.crc_errors > crc_errors { "a wrong CRC" } else { "a fault" };
                field.damaged.then(|| format!("{name} has {cause} after {} lines", field.lines))
            };
            if !self.interlaced {
                match fault(&field, "it") {
                    Some(fault) => self.lose(time, &fault),
                    None => self.write(&field.bytes)?,
                }
            } else if !field.second {
                if self.first_field.replace(field).is_some() {
                    self.lose(time, "it has no second field");
                }
            } else if let Some(first) = self.first_field.take() {
                match fault(&first, "its first field").or(fault(&field, "its second field")) {
                    Some(fault) => self.lose(time, &fault),
                    None => self.write(&self.weave(&first, &field))?,
                }
            }
        }
        Ok(())
    }

    fn weave(&self, first: &Field, second: &Field) -> Vec<u8> {
        let first_on_top = self.options.field_order == FieldOrder::FirstOnTop;
        let fields = if first_on_top { [first, second] } else { [second, first] };
        let [top, bottom] = fields.map(|field| field.bytes.chunks(field.bytes.len() / field.lines));
        top.zip(bottom).flat_map(|(upper, lower)| [upper, lower]).flatten().copied().collect()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let path = folder::write(self.options, self.written.len(), bytes)?;
        if !self.options.json {
            print_line(&path.display().to_string())?;
        }
        self.written.push(path);
        Ok(())
    }

    fn lose(&mut self, time: u64, why: &str) {
        self.damaged += 1;
        if self.damaged <= MOST_REPORTED {
            let seconds = self.timescale.map_or(String::new(), |unit| format!(" ({:.6} s)", time as f64 * unit));
            eprintln!("Damaged frame near #{time}{seconds}, not written: {why}");
        }
    }

    /// Sums up, at the trace's end.
    pub fn finish(mut self, gateware: &mut Gateware, time: u64) -> Result<()> {
        self.collect(gateware, time)?;
        if gateware.open_field().is_some() || self.first_field.is_some() {
            self.lose(time, "the trace ends inside it");
        }
        let meters = [Meter::LineBytes, Meter::FrameLines, Meter::Corrected, Meter::Uncorrectable, Meter::CrcErrors];
        let [line_bytes, frame_lines, corrected, uncorrectable, crc_errors] = meters.map(|meter| gateware.meter(meter));
        if self.written.is_empty() {
            eprintln!("No frame is intact: {}", self.advice(gateware));
        }
        let next = folder::raw_path(self.options, self.written.len());
        if next.exists() {
            eprintln!("{} and any later frames are from an earlier run", next.display());
        }
        let (intact, damaged) = (self.written.len(), self.damaged);
        if self.options.json {
            let frames: Vec<_> = self.written.iter().map(|path| path.to_string_lossy()).collect();
            let result = json!({
                "frames": frames, "damaged": damaged, "line_bytes": line_bytes, "frame_lines": frame_lines,
                "corrected": corrected, "uncorrectable": uncorrectable, "crc_errors": crc_errors,
            });
            print_line(&result.to_string())
        } else if corrected + uncorrectable + crc_errors > 0 {
            let errors = format!("{corrected} corrected, {uncorrectable} uncorrectable, {crc_errors} CRC errors");
            print_line(&format!("{intact} intact, {damaged} damaged; {errors}"))
        } else {
            print_line(&format!("{intact} intact, {damaged} damaged"))
        }
    }

    fn advice(&self, gateware: &mut Gateware) -> String {
        let meters = [Meter::Lines, Meter::LineBytes, Meter::FrameLines, Meter::Packets, Meter::UnexpectedTypes];
        let [lines, line_bytes, frame_lines, packets, unexpected] = meters.map(|meter| gateware.meter(meter));
        let (unit, height) =
            if self.interlaced { ("field", self.options.size.1 / 2) } else { ("frame", self.options.size.1) };
        match self.options.input {
            _ if lines > 0 => format!(
                "the last line had {line_bytes} bytes and the last {unit} {frame_lines} lines, where --size, --source and \
                 the polarities ask for {} and {height}",
                gateware.line_bytes
            ),
            Input::Dvp => "there are no lines; check hsync and --hsync-low".into(),
            Input::Bt656 => "there are no lines; check the order of the data bits, and --falling-edge".into(),
            Input::Csi2 if unexpected > 0 => "the lines have another data type; check --source and --bits".into(),
            Input::Csi2 if packets > 0 => "there are packets but no lines; check --channel and --lanes".into(),
            Input::Csi2 => "there are no packets; check --lanes, the lanes' order and --invert-lane".into(),
        }
    }
}
