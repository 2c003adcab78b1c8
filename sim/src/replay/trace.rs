//! A VCD file as a stream of pin levels.

use std::fs::File;
use std::io::{self, BufRead, BufReader};

use anyhow::{Context, Result, bail, ensure};
use camgate_models::Pins;
use vcd::{Command, IdCode, ParseError, Parser, Value};

use super::definitions::Definitions;
use super::options::Options;
use super::signals::{self, Wire};
use super::text::Text;

/// The pins after all the changes of one time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub time: u64,
    /// A pin that is x or z keeps its last level.
    pub pins: Pins,
    /// The pins that are x or z.
    pub unknown: Pins,
}

pub struct Trace {
    parser: Parser<Text<BufReader<File>>>,
    pub wires: Vec<Wire>,
    pub timescale: Option<f64>,
    /// The file stops in the middle of a change.
    pub cut_off: bool,
    definition_lines: u64,
    now: Moment,
    changed: bool,
    ever_known: u16,
}

impl Trace {
    pub fn open(options: &Options) -> Result<Self> {
        let mut file = BufReader::with_capacity(1 << 16, File::open(&options.trace)?);
        let opening = file.fill_buf()?;
        ensure!(!opening.is_empty(), "it is empty");
        ensure!(
            !opening.starts_with(b"PK\x03\x04"),
            "it is an archive; convert a session with sigrok-cli -i FILE -O vcd"
        );
        ensure!(!opening.starts_with(b"\x1F\x8B"), "it is compressed; unpack it with gunzip");
        let mut text = Text::new(file);
        let definitions = Definitions::read(&mut text)?;
        text.in_changes = true;
        let wires = signals::find(&definitions.variables, options)?;
        Ok(Self {
            parser: Parser::new(text),
            timescale: definitions.timescale,
            cut_off: false,
            definition_lines: definitions.lines,
            now: Moment { unknown: Pins(wires.iter().fold(0, |pins, wire| pins | wire.pin)), ..Moment::default() },
            wires,
            changed: false,
            ever_known: 0,
        })
    }

    /// The next time at which one of the link's signals is given a value.
    pub fn next_moment(&mut self) -> Result<Option<Moment>> {
        while let Some(command) = self.parser.next() {
            match command {
                Ok(Command::ChangeScalar(code, value)) => {
                    self.change(code, |place| if place == 0 { value } else { extension(value) })
                }
                Ok(Command::ChangeVector(code, vector)) => self.change(code, |place| {
                    let digit = vector.len().checked_sub(place + 1).and_then(|index| vector.get(index));
                    digit.or(vector.get(0).map(extension)).unwrap_or(Value::X)
                }),
                Ok(Command::Timestamp(time)) if time > self.now.time => {
                    let before = self.now;
                    self.now.time = time;
                    if std::mem::take(&mut self.changed) {
                        return Ok(Some(before));
                    }
                }
                Ok(Command::Timestamp(time)) if time < self.now.time => {
                    self.give_up(format!("the time goes back from {} to {time}", self.now.time))?;
                }
                Ok(_) => {}
                Err(error) => match error.get_ref().and_then(|inner| inner.downcast_ref::<ParseError>()) {
                    Some(malformed) => self.give_up(malformed.kind().to_string())?,
                    None if error.kind() == io::ErrorKind::UnexpectedEof => self.cut_off = true,
                    None => return Err(error).context("cannot read on"),
                },
            }
        }
        // A time that is cut off may lack some of its changes.
        Ok((std::mem::take(&mut self.changed) && !self.cut_off).then_some(self.now))
    }

    /// The signals that were x or z throughout.
    pub fn never_known(&self) -> Vec<&str> {
        self.wires.iter().filter(|wire| wire.pin & self.ever_known == 0).map(|wire| wire.signal.as_str()).collect()
    }

    /// Fails, unless the fault is only that the file stops here.
    fn give_up(&mut self, fault: String) -> Result<()> {
        let line = self.definition_lines + self.parser.line();
        if !self.parser.reader().fill_buf()?.is_empty() {
            bail!("line {line}: {fault}; export the trace again, or cut it off before this line");
        }
        self.cut_off = true;
        Ok(())
    }

    fn change(&mut self, code: IdCode, digit: impl Fn(usize) -> Value) {
        for wire in self.wires.iter().filter(|wire| wire.code == code) {
            let value = digit(wire.place);
            let known = matches!(value, Value::V0 | Value::V1);
            if known {
                self.now.pins = self.now.pins.with(wire.pin, value == Value::V1);
                self.ever_known |= wire.pin;
            }
            self.now.unknown = self.now.unknown.with(wire.pin, !known);
            self.changed = true;
        }
    }
}

/// What stands to the left of a value that is written short.
fn extension(leftmost: Value) -> Value {
    if leftmost == Value::V1 { Value::V0 } else { leftmost }
}
