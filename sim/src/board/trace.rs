//! The board's pins as a VCD file, as a logic analyser would record them.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use camgate_models::{NS, Time};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// What a trace holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Signals {
    /// I2C, reset, power-down and the LED
    Control,
    /// Those, the sensor's outputs and USB: about 1 MB for each simulated millisecond
    #[default]
    Pins,
    /// Every signal inside the FPGA: about 100 MB for each simulated millisecond
    All,
}

/// A trace stops after this many changes, which is some 2 GB.
const MOST_CHANGES: u64 = 200_000_000;

/// Named bit fields of one word, lowest first.
pub struct Trace {
    writer: Writer<BufWriter<File>>,
    fields: Vec<(IdCode, u32)>,
    unit: Time,
    mask: u64,
    last: Option<(u64, Time)>,
    changes: u64,
    failure: Option<io::Error>,
}

impl Trace {
    pub fn create(path: &Path, signals: Signals, fields: &[(&str, u32)]) -> io::Result<Self> {
        let mut writer = Writer::new(BufWriter::new(File::create(path)?));
        // sigrok makes a sample of every unit of time, so slow signals get a long one.
        let (unit, name) =
            if signals == Signals::Control { (10 * NS, TimescaleUnit::NS) } else { (10, TimescaleUnit::PS) };
        writer.timescale(10, name)?;
        writer.add_module("board")?;
        let mask = (1 << fields.iter().map(|field| field.1).sum::<u32>()) - 1;
        let fields =
            fields.iter().map(|&(name, bits)| Ok((writer.add_wire(bits, name)?, bits))).collect::<io::Result<_>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { writer, fields, unit, mask, last: None, changes: 0, failure: None })
    }

    pub fn record(&mut self, now: Time, word: u64) {
        if self.last.is_none_or(|(last, _)| (last ^ word) & self.mask != 0) && self.failure.is_none() {
            self.failure = self.write(now / self.unit, word).err();
        }
    }

    fn write(&mut self, time: Time, mut word: u64) -> io::Result<()> {
        if self.changes > MOST_CHANGES {
            return Err(io::Error::other("it stops at 200 million changes; choose --trace-signals control"));
        }
        let last = self.last.replace((word, time));
        if last.is_none_or(|(_, last_time)| last_time != time) {
            self.writer.timestamp(time)?;
        }
        let mut changed = last.map_or(u64::MAX, |(last, _)| last ^ word);
        for &(code, bits) in &self.fields {
            if changed & ((1 << bits) - 1) != 0 {
                self.changes += 1;
                match bits {
                    1 => self.writer.change_scalar(code, word & 1 != 0)?,
                    _ => {
                        self.writer.change_vector(code, (0..bits).rev().map(|bit| Value::from(word >> bit & 1 != 0)))?
                    }
                }
            }
            (changed, word) = (changed >> bits, word >> bits);
        }
        Ok(())
    }

    pub fn finish(mut self, now: Time) -> io::Result<()> {
        self.writer.timestamp(now / self.unit + 1)?;
        self.writer.flush()?;
        self.failure.map_or(Ok(()), Err)
    }
}
