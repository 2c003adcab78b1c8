//! `view`.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, ensure};
use camgate::{ErrorKind, Frame};
use clap::{Args, ValueHint};
use minifb::{Key, ScaleMode, Window, WindowOptions};
use serde_json::json;

use super::capture::numbered;
use super::output::{note, print};
use super::still::FileType;
use super::video::ModeArguments;
use super::{Context, files, interrupt, keys};

/// Small pictures are shown enlarged, up to this width.
const COMFORTABLE_WIDTH: usize = 640;
/// The frame rate is averaged over this many frames.
const RATE_FRAMES: usize = 30;

/// Show live video in a window; S or Space saves a still, Q or Escape quits
#[derive(Args)]
#[command(after_help = "Examples:\n  camgate view\n  camgate view --size 320x240 -o shots/bench.jpg")]
pub struct Arguments {
    /// The name for stills, which each get the next free number
    #[arg(short, long, value_name = "FILE", default_value = "still.png", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    #[command(flatten)]
    mode: ModeArguments,
}

fn save(frame: &Frame, pattern: &Path, file_type: FileType) -> Result<PathBuf> {
    let mut paths = (0..u32::MAX).map(|number| numbered(pattern, number));
    let path = paths.find(|path| path.symlink_metadata().is_err()).context("no number is free")?;
    files::write_whole(&path, &file_type.encode(frame)?)?;
    Ok(path)
}

fn draw(window: &mut Window, frame: &Frame) -> Result<()> {
    let pixels: Vec<u32> =
        frame.to_rgb().as_chunks().0.iter().map(|&[r, g, b]| u32::from_be_bytes([0, r, g, b])).collect();
    let (width, height) = (frame.layout().width.into(), frame.layout().height.into());
    window.update_with_buffer(&pixels, width, height).map_err(|error| anyhow!("cannot draw the picture: {error:?}"))
}

fn open_window(frame: &Frame) -> Result<Window> {
    let (width, height) = (usize::from(frame.layout().width), usize::from(frame.layout().height));
    let zoom = (COMFORTABLE_WIDTH / width.max(height)).max(1);
    let options = WindowOptions { resize: true, scale_mode: ScaleMode::AspectRatioStretch, ..WindowOptions::default() };
    let window = Window::new("camgate", width * zoom, height * zoom, options);
    let mut window = window.map_err(|error| anyhow!("cannot open a window ({error:?}); {WITHOUT_A_WINDOW}"))?;
    // The camera sets the pace.
    window.set_target_fps(0);
    Ok(window)
}

const WITHOUT_A_WINDOW: &str = "use `camgate capture`, or `camgate record -o - | ffplay -`";

pub fn run(arguments: &Arguments, context: &Context) -> Result<()> {
    let file_type = FileType::of(&arguments.output)?;
    let needs_x11 = cfg!(all(unix, not(target_os = "macos")));
    let has_display = std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty());
    ensure!(
        has_display || !needs_x11,
        "view needs an X11 or XWayland display, and DISPLAY is not set; {WITHOUT_A_WINDOW}"
    );
    let (camera, config) = arguments.mode.open(context)?;
    let mut video = arguments.mode.start(&camera, &config.settle(false))?;
    let Some(mut shown) = video.next(|_| String::new())? else { return Ok(()) };
    video.progress.clear();
    let mut window = open_window(&shown)?;
    let presses = keys::presses(&mut window);

    let (mut times, mut title, mut remark) =
        (VecDeque::from([shown.time()]), String::new(), "S saves, Q quits".to_owned());
    let (mut drawn, mut has_picture) = (None, true);
    while window.is_open() && !interrupt::requested() {
        // Only the newest frame is drawn, so that a slow display adds no delay.
        let mut wait = Duration::from_millis(20);
        for _ in 0..RATE_FRAMES {
            match video.frames.poll(std::mem::take(&mut wait)) {
                Ok(Some(frame)) => (shown, has_picture) = (frame, true),
                Ok(None) => break,
                Err(error) if error.kind() == ErrorKind::NoPicture => has_picture = false,
                Err(error) => return Err(error.into()),
            }
            if times.back() != Some(&shown.time()) {
                times.push_back(shown.time());
            }
        }
        times.drain(..times.len().saturating_sub(RATE_FRAMES));
        // A window that was covered or resized needs drawing again, also when frames are seconds apart.
        let view = Some((shown.sequence(), window.get_size(), window.is_active()));
        if std::mem::replace(&mut drawn, view) == view {
            window.update();
        } else {
            draw(&mut window, &shown)?;
        }

        for key in presses.try_iter() {
            match key {
                Key::Q | Key::Escape => return Ok(()),
                Key::S | Key::Space => match save(&shown, &arguments.output, file_type) {
                    Ok(path) => {
                        remark = format!("saved {path:?}");
                        let name = path.to_string_lossy();
                        print(if context.json { json!({"path": name}).to_string() } else { name.into() })?;
                    }
                    Err(error) => {
                        remark = "not saved".to_owned();
                        note(format!("camgate: {error:#}"));
                    }
                },
                _ => {}
            }
        }
        let (layout, counts) = (shown.layout(), video.frames.counts());
        let rate = match (shown.time() - times[0]).as_secs_f64() {
            _ if !has_picture => "no picture".to_owned(),
            0.0 => "first frame".to_owned(),
            seconds => format!("{:.1} fps", (times.len() - 1) as f64 / seconds),
        };
        let size = format!("{}x{} {}", layout.width, layout.height, layout.format);
        let new_title =
            format!("camgate {size}, {rate}, {} dropped, {} damaged - {remark}", counts.dropped, counts.damaged);
        if new_title != title {
            title = new_title;
            window.set_title(&title);
        }
    }
    Ok(())
}
