//! Register scripts from files and arguments, and sending them to the camera.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use camgate::{Camera, Sensor};

use super::interrupt::Guard;
use super::output::{Progress, note};
use super::{Context, wrong_call};
use crate::registers::{self, Action, MOST_BYTES, Map, Remark, Script, Statement};

pub fn map_of(sensor: Sensor) -> Result<Map> {
    Map::of(sensor).map_err(|text| anyhow!(text))
}

/// A script whose syntax is right, and where it came from.
pub struct Source {
    /// `None` for the command line.
    file: Option<String>,
    statements: Vec<Statement>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self> {
        let is_input = path == Path::new("-");
        let name = if is_input { "standard input".to_owned() } else { format!("{path:?}") };
        let (mut bytes, limit) = (Vec::new(), MOST_BYTES as u64 + 1);
        if is_input {
            io::stdin().take(limit).read_to_end(&mut bytes)
        } else {
            File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
        }
        .with_context(|| format!("cannot read {name}"))?;
        Self::parse(Some(name), &bytes)
    }

    /// Takes `REGISTER=VALUE` and `REGISTER VALUE` alike.
    pub fn from_arguments(mut arguments: &[String]) -> Result<Self> {
        let mut text = String::new();
        while let [first, rest @ ..] = arguments {
            let (line, rest) = match rest {
                [sign, value, rest @ ..] if sign == "=" => (format!("{first}={value}"), rest),
                [value, rest @ ..] if !first.contains('=') && !value.contains('=') => {
                    (format!("{first}={value}"), rest)
                }
                _ => (first.clone(), rest),
            };
            text += &(line + "\n");
            arguments = rest;
        }
        Self::parse(None, text.as_bytes())
    }

    fn parse(file: Option<String>, bytes: &[u8]) -> Result<Self> {
        let mut source = Self { file, statements: Vec::new() };
        source.statements = registers::parse(bytes).map_err(|remark| source.error(&remark))?;
        Ok(source)
    }

    fn place(&self, line: usize) -> String {
        match (&self.file, line) {
            (None, _) => String::new(),
            (Some(file), 0) => format!("{file}: "),
            (Some(file), _) => format!("{file}, line {line}: "),
        }
    }

    pub fn error(&self, remark: &Remark) -> anyhow::Error {
        let message = self.place(remark.line) + &remark.text;
        if self.file.is_some() { anyhow!(message) } else { wrong_call(message) }
    }

    pub fn script(&self, map: &Map) -> Result<Script> {
        Script::new(&self.statements, map).map_err(|remark| self.error(&remark))
    }

    pub fn warn(&self, script: &Script) {
        const MOST_WARNINGS: usize = 10;
        for remark in script.left_out.iter().take(MOST_WARNINGS) {
            note(format!("camgate: warning: {}left out: {}", self.place(remark.line), remark.text));
        }
        if script.steps.is_empty() {
            note(format!("camgate: warning: {}there is nothing to write", self.place(0)));
        }
        if script.left_out.len() > MOST_WARNINGS {
            note(format!("camgate: warning: {} more are left out", script.left_out.len() - MOST_WARNINGS));
        }
    }

    /// The script, if the camera can keep it. A file may hold writes that are left out, and a command may not.
    pub fn script_for_camera(&self, map: &Map) -> Result<Script> {
        let script = self.script(map)?;
        script.check_for_camera().map_err(|remark| self.error(&remark))?;
        match script.left_out.first() {
            Some(remark) if self.file.is_none() => Err(self.error(remark)),
            _ => Ok(script),
        }
    }

    /// Opens the camera and makes the writes, in place of those that it kept if `replace` is set.
    pub fn load(&self, context: &Context, replace: bool) -> Result<(Camera, Script)> {
        // A simulator takes seconds to start.
        if let Some(map) = context.sim_sensor().and_then(|sensor| Map::of(sensor).ok()) {
            self.script_for_camera(&map)?;
        }
        let camera = context.open()?;
        let script = self.script_for_camera(&map_of(camera.sensor()?)?)?;
        self.warn(&script);
        // Half a script may leave the sensor in any state, so a first Ctrl-C waits for its end.
        let (_guard, mut progress) = (Guard::new(), Progress::new());
        if replace {
            camera.forget_writes()?;
        }
        for (done, step) in script.steps.iter().enumerate() {
            progress.show(|| format!("write {} of {}", done + 1, script.steps.len()));
            match step.action {
                Action::Write { place, mask, value } => {
                    camera.write_register_bits(place.bank.into(), place.address, mask, value)
                }
                Action::Delay { microseconds } => camera.delay(Duration::from_micros(microseconds.into())),
            }
            .with_context(|| {
                format!("{}stopped after {done} of {} steps", self.place(step.line), script.steps.len())
            })?;
        }
        Ok((camera, script))
    }
}
