//! `record`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use camgate::{Camera, Config, ErrorKind, Format, Layout, Mode, Source};
use clap::{Args, ValueHint};
use serde_json::json;

use super::output::{note, print_json};
use super::recording::{FileType, Tape, Timeline};
use super::video::{ModeArguments, Video};
use super::{Context, files, wrong_call};

/// A recording under way outlasts this many reports in a row that no picture comes, as the sensor may come back.
const OUTAGES_TOLERATED: u32 = 10;

/// Record video as Y4M or MJPEG, until Ctrl-C or for a time or a count
#[derive(Args)]
#[command(after_help = "\
Examples:
  camgate record -o clip.y4m --duration 10
  camgate record -o clip.mkv --size 1280x720        The camera's MJPEG, not encoded again
  camgate record -o - | ffplay -
  camgate record -o - --frames 300 | ffmpeg -i - clip.mp4")]
pub struct Arguments {
    /// A .y4m file, an .avi or .mkv file of MJPEG, or - for standard output (Matroska for MJPEG, else Y4M)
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

impl Arguments {
    /// `None` is standard output.
    fn path(&self) -> Option<&Path> {
        Some(self.output.as_path()).filter(|&path| path != "-")
    }
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 6] = [("ms", 0.001), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds =
        UNITS.iter().find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale));
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a time above zero, such as 10, 500ms or 5min")
}

/// The type of file that a path asks for. A pipe or a name with no ending asks for none.
fn file_type(path: Option<&Path>, format: Option<Format>) -> Result<Option<FileType>> {
    let Some((path, ending)) = path.and_then(|path| Some((path, path.extension()?))) else { return Ok(None) };
    let file_type = match ending.to_ascii_lowercase().to_str() {
        Some("y4m") => return Ok(Some(FileType::Y4m)),
        Some("avi") if files::is_special(path) => {
            return Err(wrong_call(format!("AVI needs a real file, and {path:?} is none; use .mkv, or `-o -`")));
        }
        Some("avi") => FileType::Avi,
        Some("mkv") => FileType::Matroska,
        _ => {
            return Err(wrong_call(format!(
                "record writes .y4m, .avi and .mkv; for {path:?} use `camgate record -o - | ffmpeg -i - FILE`"
            )));
        }
    };
    match format {
        None | Some(Format::Mjpeg) => Ok(Some(file_type)),
        Some(other) => Err(wrong_call(format!(
            "{path:?} would hold MJPEG; use `--format mjpeg`, or record {other} to a .y4m file"
        ))),
    }
}

/// For a file whose ending implies the format.
fn start_as_mjpeg<'a>(camera: &'a Camera, config: Config, wish: &ModeArguments) -> Result<Video<'a>> {
    let gives_it = |mode: &Mode| {
        let is_meant = wish.source.map_or(mode.source != Source::Pattern, |source| source == mode.source);
        is_meant && mode.formats.contains(&Format::Mjpeg)
    };
    match wish.start(camera, &config.format(Format::Mjpeg)) {
        Err(error) if error.kind() == ErrorKind::Invalid && !camera.modes()?.iter().any(gives_it) => {
            Err(wrong_call(format!("{error}; a .y4m file needs no MJPEG")))
        }
        video => Ok(video?),
    }
}

fn cannot_write(path: Option<&Path>) -> String {
    path.map_or("cannot write to standard output".into(), files::cannot_write)
}

/// Bytes a second, for people.
fn byte_rate(bytes: f64) -> String {
    if bytes < 1e6 { format!("{:.1} kB/s", bytes / 1e3) } else { format!("{:.2} MB/s", bytes / 1e6) }
}

/// Records until a limit, a signal or a closed pipe, none of which is an error.
///
/// `surplus` counts the frames that came faster than the recording's rate.
fn record(arguments: &Arguments, video: &mut Video, tape: &mut Tape, surplus: &mut u64) -> Result<()> {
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
            *surplus += 1;
            continue;
        };
        match tape.append(&frame, repeats, limit) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            other => other.with_context(|| cannot_write(arguments.path()))?,
        }
    }
    Ok(())
}

pub fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let path = arguments.path();
    let file_type = file_type(path, arguments.mode.format)?;
    match path {
        Some(path) => files::check_writable(path)?,
        None if io::stdout().is_terminal() => {
            return Err(wrong_call("video cannot go to a terminal; pipe it, as in `camgate record -o - | ffplay -`"));
        }
        None => {}
    }
    let (camera, config) = arguments.mode.open(context)?;
    let config = config.settle(!arguments.no_settle);
    let mut video = match (file_type, arguments.mode.format) {
        (Some(FileType::Avi | FileType::Matroska), None) => start_as_mjpeg(&camera, config, &arguments.mode)?,
        _ => arguments.mode.start(&camera, &config)?,
    };
    let (mut tape, mut surplus) = (Tape::new(path, file_type), 0);
    let outcome = record(arguments, &mut video, &mut tape, &mut surplus);
    // While the stream still keeps a signal from ending the program.
    let outcome = outcome.and(tape.finish().with_context(|| cannot_write(path)));
    let (counts, layout) = (video.frames.counts(), video.frames.layout().copied());
    drop(video);

    let (kept, repeated, dropped, damaged) = (tape.kept, tape.repeated, counts.dropped + surplus, counts.damaged);
    let Some(layout) = layout.filter(|_| kept > 0 || outcome.is_ok()) else { return outcome };
    let seconds = layout.interval.as_secs_f64() * tape.frames() as f64;
    let bytes_per_second = if kept == 0 { 0.0 } else { tape.kept_bytes as f64 / seconds };
    let seconds = (seconds * 1000.0).round() / 1000.0;
    if !context.json {
        let filled = if repeated > 0 { format!(", {repeated} repeated to keep time") } else { String::new() };
        let rate = byte_rate(bytes_per_second);
        note(format!(
            "{kept} frames kept, {dropped} dropped, {damaged} damaged{filled}; {seconds} s recorded at {rate}"
        ));
        return outcome;
    }
    let report = json!({
        "path": arguments.output.to_string_lossy(),
        "width": layout.width,
        "height": layout.height,
        "format": layout.format.name(),
        "seconds": seconds,
        "bytes_per_second": bytes_per_second.round() as u64,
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
