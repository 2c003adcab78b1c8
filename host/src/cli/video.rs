//! What `capture`, `record` and `view` share: the options that choose a mode, and a stream that heeds Ctrl-C.

use std::time::Duration;

use anyhow::Result;
use camgate::{Camera, Config, Counts, Format, Frame, Frames, Source};
use clap::Args;

use super::controls::{parse_settings, parse_size};
use super::interrupt::{self, Guard};
use super::output::{Progress, note};
use super::{Context, one_of};

const PICTURE: &str = "Picture (default: the camera's choice)";

#[derive(Args)]
pub struct ModeArguments {
    /// What the sensor sends; `pattern` is the gateware's own
    #[arg(long, ignore_case = true, value_parser = one_of(Source::ALL, Source::name), help_heading = PICTURE)]
    pub source: Option<Source>,
    /// A size that `camgate info` lists, or a smaller window
    #[arg(long, value_name = "WxH", value_parser = parse_size, help_heading = PICTURE)]
    pub size: Option<(u16, u16)>,
    /// What crosses USB
    #[arg(long, ignore_case = true, value_parser = one_of(Format::ALL, Format::name), help_heading = PICTURE)]
    pub format: Option<Format>,
    /// Set a control first, as `camgate set` does
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = PICTURE)]
    settings: Vec<String>,
    /// Load a register script first, as `camgate reg load` does
    #[arg(long, value_name = "SCRIPT", value_hint = clap::ValueHint::FilePath, help_heading = PICTURE)]
    init: Option<std::path::PathBuf>,
}

impl ModeArguments {
    /// Checks all that can be checked without a camera, opens it and loads the script.
    pub fn open(&self, context: &Context) -> Result<(Camera, Config)> {
        let mut config = Config::new();
        config = self.source.into_iter().fold(config, Config::source);
        config = self.format.into_iter().fold(config, Config::format);
        config = self.size.into_iter().fold(config, |config, (width, height)| config.size(width, height));
        config = parse_settings(&self.settings)?
            .into_iter()
            .fold(config, |config, (control, value)| config.set(control, value));
        match &self.init {
            Some(path) => Ok((super::script::Source::read(path)?.load(context, true)?.0, config)),
            None => Ok((context.open()?, config)),
        }
    }
}

/// A stream that is stopped, and its interface given back, before a signal ends the program.
pub struct Video<'a> {
    pub frames: Frames<'a>,
    pub progress: Progress,
    warned: bool,
    /// After `frames`, so that it is dropped later.
    _guard: Guard,
}

impl<'a> Video<'a> {
    pub fn start(camera: &'a Camera, config: &Config) -> camgate::Result<Self> {
        let guard = Guard::new();
        Ok(Self { frames: camera.stream(config)?, progress: Progress::new(), warned: false, _guard: guard })
    }

    /// The next frame, or `None` after a signal. `activity` is shown while frames flow.
    pub fn next(&mut self, activity: impl Fn(Counts) -> String) -> camgate::Result<Option<Frame>> {
        while !interrupt::requested() {
            let (counts, layout) = (self.frames.counts(), self.frames.layout());
            self.progress.show(|| match layout {
                None => "setting the sensor up".to_owned(),
                Some(_) if counts.good == 0 => "waiting for a settled frame".to_owned(),
                Some(_) => activity(counts),
            });
            if let Some(frame) = self.frames.poll(Duration::from_millis(50))? {
                if self.frames.gave_up_settling() && !std::mem::replace(&mut self.warned, true) {
                    self.progress.clear();
                    note("camgate: warning: exposure or white balance has not settled; taking frames as they are");
                }
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
