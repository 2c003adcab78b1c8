//! The core `jpeg`: its quality against libjpeg, its delay and its cost.

mod libjpeg;
mod scores;
pub mod small;

use std::path::Path;

use anyhow::{Result, ensure};
use camgate_gateware::jpeg::{MAX_HEIGHT, MAX_WIDTH, export};
use camgate_reference::jpeg::fast::{Budget, Encoder};
use camgate_reference::jpeg::picture::Picture;
use camgate_reference::jpeg::steps::{scale, steps};
use camgate_sim::encode::Core;
use camgate_toolchain::synthesis::measure_on_ecp5;
use image::RgbImage;
use image::imageops::crop_imm;

use crate::{Options, photographs};
use libjpeg::Libjpeg;

const BITS_A_PIXEL: [f64; 3] = [0.8, 2.0, 4.5];
const ENCODERS: [&str; 3] = ["libjpeg", "libjpeg with our steps", "`jpeg`"];

/// PSNR and SSIM.
type Score = [f64; 2];

pub fn run(options: &Options) -> Result<()> {
    let mut core = Core::start()?;
    match &options.photographs {
        Some(folder) => quality(&mut core, folder)?,
        None => eprintln!("No photographs measured: give a folder of them, as in `./run bench jpeg FOLDER`."),
    }

    println!("| Noise at quality 95 | Bits a pixel | Levels shed | Clocks from the last pixel to the last byte |");
    println!("|---|---|---|---|");
    let mut rng = fastrand::Rng::with_seed(1);
    for (width, height) in [(640, 480), (1280, 720), (1920, 1080)] {
        let pixels = (0..width * height).map(|_| [rng.u8(..), rng.u8(..)]).collect();
        let file = core.encode(&Picture { width, height, pixels }, 95)?;
        let bits = 8.0 * file.bytes.len() as f64 / (width * height) as f64;
        println!("| {width}x{height} | {bits:.1} | {} | {} |", file.dropped, file.delay);
    }

    println!("\n| Width | TRELLIS_COMB | Flip-flops | Block RAMs | Multipliers | MHz |\n|---|---|---|---|---|---|");
    for width in [640, 1920] {
        let (report, _) = measure_on_ecp5(&export::jpeg(width).map_err(anyhow::Error::msg)?, "jpeg")?;
        let cells = ["TRELLIS_COMB", "TRELLIS_FF", "DP16KD", "MULT18X18D"].map(|kind| report.used(kind).to_string());
        println!("| {width} | {} | {:.0} |", cells.join(" | "), report.slowest_mhz().floor());
    }
    Ok(())
}

fn quality(core: &mut Core, folder: &Path) -> Result<()> {
    let (standard, flatter) = (Libjpeg::new(None)?, Libjpeg::new(Some(steps(scale(50))))?);
    let mut results = Vec::new();
    for entry in photographs::read(folder)? {
        let (path, photograph) = entry?;
        let (photograph, picture) = subsampled(&path, &photograph)?;
        let mut rows = Vec::new();
        for bits in BITS_A_PIXEL {
            let bytes = bits * picture.pixels.len() as f64 / 8.0;
            for libjpeg in [&standard, &flatter] {
                let encode = |quality| libjpeg.encode(&photograph, quality);
                rows.push(score_at(bytes, &photograph, highest_within(bytes, encode)?, encode)?);
            }
            // The reference only finds the quality, because it is quicker.
            let model = |quality| Ok(Encoder::new(Budget::NONE).encode(&picture, scale(quality)).bytes);
            let encode = |quality| Ok(core.encode(&picture, quality)?.bytes);
            rows.push(score_at(bytes, &photograph, highest_within(bytes, model)?, encode)?);
        }
        eprintln!("{}: {:.2?} dB", path.display(), rows.iter().map(|score| score[0]).collect::<Vec<_>>());
        results.push(rows);
    }
    println!("| Mean of {} photographs | Bits a pixel | PSNR in dB | SSIM |\n|---|---|---|---|", results.len());
    let names = BITS_A_PIXEL.into_iter().flat_map(|bits| ENCODERS.map(|encoder| (encoder, bits)));
    for (row, (encoder, bits)) in names.enumerate() {
        let [psnr, ssim] =
            [0, 1].map(|part| results.iter().map(|rows| rows[row][part]).sum::<f64>() / results.len() as f64);
        println!("| {encoder} | {bits} | {psnr:.2} | {ssim:.4} |");
    }
    println!();
    Ok(())
}

/// The highest quality from 1 to 99 whose file has at most this size, or 1.
fn highest_within(bytes: f64, encode: impl Fn(u8) -> Result<Vec<u8>>) -> Result<u8> {
    let (mut low, mut high) = (1_u8, 100);
    while high - low > 1 {
        let middle = low.midpoint(high);
        if encode(middle)?.len() as f64 <= bytes { low = middle } else { high = middle }
    }
    Ok(low)
}

/// The score at this size, interpolated between a quality and the next.
fn score_at(
    bytes: f64,
    original: &RgbImage,
    quality: u8,
    mut encode: impl FnMut(u8) -> Result<Vec<u8>>,
) -> Result<Score> {
    let mut point = |quality| -> Result<(f64, Score)> {
        let file = encode(quality)?;
        let decoded = libjpeg::decode(&file)?;
        Ok(((file.len() as f64).ln(), [scores::psnr(original, &decoded), scores::ssim(original, &decoded)]))
    };
    let ((small, worse), (large, better)) = (point(quality)?, point(quality + 1)?);
    let share = ((bytes.ln() - small) / (large - small)).clamp(0.0, 1.0);
    Ok([0, 1].map(|part| worse[part] + share * (better[part] - worse[part])))
}

/// The photograph cut to an even size, and as an encoder takes it.
fn subsampled(path: &Path, photograph: &RgbImage) -> Result<(RgbImage, Picture)> {
    let (width, height) = (photograph.width() as usize & !1, photograph.height() as usize & !1);
    ensure!(
        (16..=MAX_WIDTH).contains(&width) && (16..=MAX_HEIGHT).contains(&height),
        "{} must be from 16x16 to {MAX_WIDTH}x{MAX_HEIGHT}",
        path.display()
    );
    let photograph = crop_imm(photograph, 0, 0, width as u32, height as u32).to_image();
    let picture = Picture::from_rgb(width, &photograph);
    Ok((photograph, picture))
}
