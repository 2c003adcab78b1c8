//! `record`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use camgate::{ErrorKind, Frame, Layout};
use clap::{Args, ValueHint};
use serde_json::json;

use super::output::{note, print_json};
use super::video::{ModeArguments, Video};
use super::y4m::{self, Timeline};
use super::{Context, files, wrong_call};

/// A recording under way outlasts this many reports in a row that no picture comes, as the sensor may come back.
const OUTAGES_TOLERATED: u32 = 10;

/// Record video as Y4M, until Ctrl-C or for a time or a count
#[derive(Args)]
#[command(after_help = "\
Examples:
  camgate record -o clip.y4m --duration 10
  camgate record -o - | ffplay -
  camgate record -o - --frames 300 | ffmpeg -i - clip.mp4")]
pub struct Arguments {
    /// A .y4m file, or - for standard output
    #[arg(short, long, value_name = "FILE|-", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Stop when the recording has this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Stop when the recording is this long: seconds, or with a unit such as 500ms, 5min or 1h
    #[arg(short = 't', long, visible_alias = "seconds", value_name = "TIME", value_parser = parse_duration)]
    duration: Option<Duration>,
    /// Do not wait for exposure and white balance to settle
    #[arg(long)]
    no_settle: bool,
    #[command(flatten)]
    mode: ModeArguments,
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 6] = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds =
        UNITS.iter().find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale));
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a time above zero, such as 10, 500ms or 5min")
}

/// The file or pipe. A file always ends with a whole frame.
struct Tape<'a> {
    /// `None` is standard output.
    path: Option<&'a Path>,
    file: Option<File>,
    bytes: u64,
    /// The last frame, as it was written.
    record: Vec<u8>,
    kept: u64,
    repeated: u64,
    /// Frames that came faster than the recording's rate.
    surplus: u64,
}

impl Tape<'_> {
    fn frames(&self) -> u64 {
        self.kept + self.repeated
    }

    fn write_record(&mut self) -> io::Result<()> {
        let file = self.file.as_mut().expect("the first frame opens it");
        file.write_all(&self.record).inspect_err(|_| {
            // Only a file of our own can be cut back. Standard output may have held something before.
            if self.path.is_some() {
                file.set_len(self.bytes).ok();
            }
        })?;
        self.bytes += self.record.len() as u64;
        Ok(())
    }

    /// Writes the frame after `repeats` copies of the last, as far as the limit allows.
    fn append(&mut self, frame: &Frame, repeats: u64, limit: u64) -> io::Result<()> {
        for _ in 0..repeats.min(limit - self.frames()) {
            self.write_record()?;
            self.repeated += 1;
        }
        if self.frames() == limit {
            return Ok(());
        }
        y4m::encode(frame, &mut self.record);
        if self.file.is_some() {
            self.write_record()?;
        } else {
            let start = [y4m::header(frame.layout()).as_bytes(), &self.record].concat();
            let to_standard_output = || standard_output().and_then(|mut file| file.write_all(&start).map(|()| file));
            self.file = Some(self.path.map_or_else(to_standard_output, |path| files::begin(path, &start))?);
            self.bytes = start.len() as u64;
        }
        self.kept += 1;
        Ok(())
    }
}

/// Standard output without its line buffer, which would search every frame for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    own.map(File::from).inspect(widen_pipe)
}

/// Linux's pipes hold 64 KiB, so that each frame would take many turns between us and the reader.
fn widen_pipe(#[allow(unused_variables)] file: &File) {
    #[cfg(target_os = "linux")]
    {
        const WIDEST_FOR_ANY_USER: libc::c_int = 1 << 20;
        // SAFETY: the file is open. The call fails, harmlessly, if it is no pipe.
        unsafe { libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(file), libc::F_SETPIPE_SZ, WIDEST_FOR_ANY_USER) };
    }
}

/// Records until a limit, a signal or a closed pipe, none of which is an error.
fn record(arguments: &Arguments, video: &mut Video, tape: &mut Tape) -> Result<()> {
    let (mut timeline, mut limit, mut outages) = (None, arguments.frames.unwrap_or(u64::MAX), 0);
    let mut first_shape = None;
    while tape.frames() < limit {
        let frame = match video.next(|it| format!("{} frames, {} dropped, {} damaged", it.good, it.dropped, it.damaged))
        {
            Ok(Some(frame)) => frame,
            Ok(None) if tape.kept == 0 => bail!("interrupted before the first frame"),
            Ok(None) => break,
            Err(error) if error.kind() == ErrorKind::NoPicture && tape.kept > 0 && outages < OUTAGES_TOLERATED => {
                outages += 1;
                continue;
            }
            Err(error) => return Err(error.into()),
        };
        outages = 0;
        let &Layout { width, height, format, raw_bits, .. } = frame.layout();
        let shape = (width, height, format, raw_bits);
        ensure!(*first_shape.get_or_insert(shape) == shape, "the camera changed its size or format; record again");
        if let (None, Some(duration)) = (&timeline, arguments.duration) {
            limit = limit.min(duration.div_duration_f64(frame.layout().interval).round().max(1.0) as u64);
        }
        let Some(repeats) = timeline.get_or_insert_with(|| Timeline::new(&frame)).place(frame.time()) else {
            tape.surplus += 1;
            continue;
        };
        match tape.append(&frame, repeats, limit) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            other => other
                .with_context(|| tape.path.map_or("cannot write to standard output".into(), files::cannot_write))?,
        }
    }
    Ok(())
}

pub fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let path = Some(arguments.output.as_path()).filter(|&path| path != "-");
    match path {
        Some(path) if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("y4m")) => {
            return Err(wrong_call(format!(
                "record writes .y4m; for {path:?} use `camgate record -o - | ffmpeg -i - FILE`"
            )));
        }
        Some(path) => files::check_writable(path)?,
        None if io::stdout().is_terminal() => {
            return Err(wrong_call("video cannot go to a terminal; pipe it, as in `camgate record -o - | ffplay -`"));
        }
        None => {}
    }
    let (camera, config) = arguments.mode.open(context)?;
    let mut video = Video::start(&camera, &config.settle(!arguments.no_settle))?;
    let mut tape = Tape { path, file: None, bytes: 0, record: Vec::new(), kept: 0, repeated: 0, surplus: 0 };
    let outcome = record(arguments, &mut video, &mut tape);
    let (counts, layout) = (video.frames.counts(), video.frames.layout().copied());
    drop(video);

    let (kept, repeated, dropped, damaged) = (tape.kept, tape.repeated, counts.dropped + tape.surplus, counts.damaged);
    let Some(layout) = layout.filter(|_| kept > 0 || outcome.is_ok()) else { return outcome };
    let seconds = (layout.interval.as_secs_f64() * tape.frames() as f64 * 1000.0).round() / 1000.0;
    if !context.json {
        let filled = if repeated > 0 { format!(", {repeated} repeated to keep time") } else { String::new() };
        note(format!("{kept} frames kept, {dropped} dropped, {damaged} damaged{filled}; {seconds} s recorded"));
        return outcome;
    }
    let report = json!({
        "path": arguments.output.to_string_lossy(),
        "width": layout.width,
        "height": layout.height,
        "format": layout.format.name(),
        "seconds": seconds,
        "kept": kept,
        "dropped": dropped,
        "damaged": damaged,
        "repeated": repeated,
    });
    if path.is_some() {
        return outcome.and(print_json(&report));
    }
    note(report);
    outcome
}
