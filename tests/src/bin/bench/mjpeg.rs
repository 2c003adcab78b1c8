//! What MJPEG reaches on whole boards, in simulated time, with the rate control left to itself.

use anyhow::{Context, Result, ensure};
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_abi::protocol::Meter;
use camgate_models::{SECOND, Scene, Sensor, US};
use camgate_tests::{Direct, decode_jpeg, setup_with};
use image::{RgbImage, imageops};

use crate::{Options, photographs};

type Size = (u16, u16);
const VGA: Size = (640, 480);
/// Frames that are watched once the stream has settled.
const FRAMES: usize = 5;

const MODES: [(&str, Chip, Source, Size); 8] = [
    ("butterstick", Chip::Imx219, Source::Raw, (1920, 1080)),
    ("butterstick", Chip::Imx219, Source::Raw, (1280, 720)),
    ("ulx3s-12f", Chip::Ov7670, Source::Yuv, VGA),
    ("ulx4m", Chip::Imx219, Source::Raw, VGA),
    ("ulx4m", Chip::Ov5647, Source::Raw, VGA),
    ("bitsy-jpeg", Chip::Ov7670, Source::Yuv, VGA),
    ("bitsy", Chip::Ov2640, Source::Jpeg, VGA),
    ("bitsy", Chip::Ov5640, Source::Jpeg, VGA),
];

/// The photographs side by side at their own scale, since enlarging one would make it easy. The test card if none.
fn scene(options: &Options, (width, height): Size) -> Result<Scene> {
    let Some(folder) = &options.photographs else { return Ok(Scene::test_card()) };
    let mut wall = RgbImage::new(width.into(), height.into());
    let (mut left, mut top, mut lowest) = (0, 0, u32::MAX);
    while top < wall.height() {
        for photograph in photographs::read(folder)? {
            let (_, photograph) = photograph?;
            imageops::replace(&mut wall, &photograph, left.into(), top.into());
            (left, lowest) = (left + photograph.width(), lowest.min(photograph.height()));
            if left >= wall.width() {
                (left, top, lowest) = (0, top + lowest, u32::MAX);
            }
        }
    }
    Ok(Scene::from_pixels(width.into(), height.into(), &wall)?)
}

pub fn run(options: &Options) -> Result<()> {
    println!(
        "| Board | Sensor | Source | Size | Frames a second | MB/s | Bits a pixel | Quality | Last pixel to last byte | Lost | Shed |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|");
    for (board, chip, source, size @ (width, height)) in MODES {
        let mut camera = Direct::start(setup_with(board, Sensor::new(chip, scene(options, size)?, 0)))?;
        camera.stream(source, Format::Mjpeg, size)?;
        let first = camera.settled_frame()?;
        let shed_before = camera.meter(Meter::FramesShed)?;
        let (mut last, mut bytes, mut latency, mut lost, mut qualities) = (first.clone(), 0, 0, 0, Vec::new());
        for _ in 0..FRAMES {
            let frame = camera.next_frame(SECOND).context("no frame came")?;
            let sent = camera.sent(&frame).context("the sensor has forgotten the frame")?;
            latency = latency.max(frame.ended.saturating_sub(sent.last_pixel.unwrap_or(frame.ended)));
            let is_late = frame.began - last.began > sent.period * 3 / 2;
            lost += usize::from(is_late) + usize::from(!frame.is_good || decode_jpeg(&frame.data).is_err());
            qualities.push(camera.meter(Meter::JpegQuality)?);
            (bytes, last) = (bytes + frame.data.len(), frame);
        }
        ensure!(camera.board.violations().is_empty(), "{:?}", camera.board.violations());
        qualities.sort();
        let seconds = (last.began - first.began) as f64 / SECOND as f64;
        println!(
            "| `{board}` | {chip} | {source} | {width}x{height} | {:.2} | {:.2} | {:.2} | {} to {} | {:.1} ms | {lost} | {} |",
            FRAMES as f64 / seconds,
            bytes as f64 / seconds / 1e6,
            8.0 * (bytes / FRAMES) as f64 / f64::from(width) / f64::from(height),
            qualities[0],
            qualities[FRAMES - 1],
            (latency / US) as f64 / 1000.0,
            camera.meter(Meter::FramesShed)? - shed_before,
        );
    }
    Ok(())
}
