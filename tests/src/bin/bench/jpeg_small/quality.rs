//! The small JPEG encoder's pictures against libjpeg's, in files of equal size.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use camgate_reference::jpeg::picture::Picture;
use camgate_reference::jpeg::small::Encoder;
use camgate_reference::jpeg::steps::scale;
use image::{ImageFormat, RgbImage};

/// The second is what 0.9 MB/s gives 640x480 at 15 frames a second.
const BITS_A_PIXEL: [f64; 3] = [0.8, 1.56, 2.0];

pub fn compare(folder: &Path) -> Result<()> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let photographs: Vec<_> =
        entries.filter_map(|entry| Some(image::open(entry.ok()?.path()).ok()?.into_rgb8())).collect();
    ensure!(!photographs.is_empty(), "{} holds no photograph", folder.display());
    ensure!(photographs.iter().all(|photograph| photograph.width() % 2 == 0), "every width must be even");
    println!("\n| Bits a pixel | Small encoder, dB | libjpeg, dB |\n|---|---|---|");
    for bits in BITS_A_PIXEL {
        let (mut ours, mut theirs) = (0.0, 0.0);
        for photograph in &photographs {
            let picture = subsample(photograph);
            let pixmap = [format!("P6 {} {} 255\n", picture.width, picture.height).as_bytes(), photograph].concat();
            ours += psnr_at(bits, photograph, |quality| {
                Ok(Encoder::new(127).encode(&picture, scale(quality), u16::MAX).bytes)
            })?;
            theirs += psnr_at(bits, photograph, |quality| {
                filter("cjpeg", &format!("-baseline -sample 2x1 -quality {quality}"), &pixmap)
            })?;
        }
        let count = photographs.len() as f64;
        println!("| {bits} | {:.2} | {:.2} |", ours / count, theirs / count);
    }
    Ok(())
}

/// JFIF's YCbCr, with the mean chroma of each pair of pixels.
fn subsample(photograph: &RgbImage) -> Picture {
    let weigh = |rgb: &[u8], weights: [f64; 3]| (0..3).map(|at| f64::from(rgb[at]) * weights[at]).sum::<f64>();
    let pixels = photograph.chunks(6).flat_map(|pair| {
        [(&pair[..3], [-0.168_736, -0.331_264, 0.5]), (&pair[3..], [0.5, -0.418_688, -0.081_312])].map(|(rgb, axis)| {
            let chroma = 128.0 + (weigh(&pair[..3], axis) + weigh(&pair[3..], axis)) / 2.0;
            [weigh(rgb, [0.299, 0.587, 0.114]).round() as u8, chroma.round_ties_even() as u8]
        })
    });
    Picture { width: photograph.width() as usize, height: photograph.height() as usize, pixels: pixels.collect() }
}

/// The RGB PSNR at a size, interpolated between the two qualities whose files lie on either side of it.
fn psnr_at(bits: f64, photograph: &RgbImage, encode: impl Fn(u8) -> Result<Vec<u8>>) -> Result<f64> {
    let bytes = bits * f64::from(photograph.width() * photograph.height()) / 8.0;
    let (mut low, mut high) = (1, 100);
    while high - low > 1 {
        let middle = u8::midpoint(low, high);
        *(if encode(middle)?.len() as f64 > bytes { &mut high } else { &mut low }) = middle;
    }
    let (smaller, larger) = (encode(low)?, encode(high)?);
    let part = (bytes - smaller.len() as f64) / (larger.len() as f64 - smaller.len() as f64);
    ensure!((0.0..=1.0).contains(&part), "no quality gives a photograph {bits} bits a pixel");
    Ok(psnr(&smaller, photograph)? * (1.0 - part) + psnr(&larger, photograph)? * part)
}

fn psnr(file: &[u8], photograph: &RgbImage) -> Result<f64> {
    let decoded = image::load_from_memory_with_format(&filter("djpeg", "-pnm", file)?, ImageFormat::Pnm)?.into_rgb8();
    let errors = decoded.iter().zip(photograph.iter()).map(|(got, wanted)| f64::from(got.abs_diff(*wanted)).powi(2));
    Ok(10.0 * (255.0 * 255.0 * decoded.len() as f64 / errors.sum::<f64>()).log10())
}

/// What one of libjpeg's programs makes of a file.
fn filter(program: &str, options: &str, input: &[u8]) -> Result<Vec<u8>> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, input)?;
    let output = Command::new(program).args(options.split_whitespace()).arg(file.path()).output();
    let output = output.with_context(|| format!("cannot start {program}; is it installed?"))?;
    ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}
