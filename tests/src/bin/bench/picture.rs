//! The whole camera's picture: its CPSNR under noise, and its colours through the simulated board.

use std::path::Path;

use anyhow::Result;
use camgate_abi::names::Sensor as Chip;
use camgate_models::Scene;
use camgate_reference::demosaic::scenes::cpsnr;
use camgate_tests::chart;
use camgate_tests::whole_camera::{develop, sample};
use image::{Rgb, RgbImage};

use crate::Options;

const COMPARISON: &str = "target/bench/denoise.png";
/// 0 stands for no noise.
const GAINS: [f64; 3] = [0.0, 1.0, 8.0];

type Picture = (Vec<[u16; 3]>, usize);

pub fn run(options: &Options) -> Result<()> {
    comparison()?;
    let Some(folder) = &options.photographs else {
        eprintln!("No photographs measured: give a folder of them, as in `./run bench picture FOLDER`.");
        return Ok(());
    };
    let widen = |photograph: RgbImage| {
        (photograph.pixels().map(|pixel| pixel.0.map(u16::from)).collect(), photograph.width() as usize)
    };
    let photographs =
        crate::photographs::read(folder)?.map(|entry| Ok(widen(entry?.1))).collect::<Result<Vec<Picture>>>()?;
    let saturated: Vec<Picture> =
        photographs.iter().map(|(pixels, width)| (pixels.iter().map(saturate).collect(), *width)).collect();
    println!("| CPSNR in dB | No noise | Gain 1 | Gain 8 |\n|---|---|---|---|");
    for (name, pictures, controls) in [
        ("As it is", &photographs, &[][..]),
        ("With `denoise=0`", &photographs, &["denoise=0"]),
        ("With `defect-correction=off`", &photographs, &["defect-correction=off"]),
        ("At twice the saturation", &saturated, &[]),
        ("The same with `denoise=0`", &saturated, &["denoise=0"]),
    ] {
        let score = |gain, (pixels, width): &Picture| {
            anyhow::Ok(cpsnr(pixels, &develop(&sample(pixels, *width, gain), *width, gain, controls)?, *width))
        };
        let mean = |gain| {
            Ok(pictures.iter().map(|picture| score(gain, picture)).sum::<Result<f64>>()? / pictures.len() as f64)
        };
        let means =
            GAINS.into_iter().map(|gain| mean(gain).map(|mean| format!("{mean:.2}"))).collect::<Result<Vec<_>>>()?;
        println!("| {name} | {} |", means.join(" | "));
    }
    Ok(())
}

fn saturate(pixel: &[u16; 3]) -> [u16; 3] {
    let luma: f64 = pixel.iter().zip([0.299, 0.587, 0.114]).map(|(&code, share)| share * f64::from(code)).sum();
    pixel.map(|code| (2.0 * f64::from(code) - luma).round().min(255.0) as u16)
}

/// Saves a part of the test card at gain 8, without the denoiser and with it.
fn comparison() -> Result<()> {
    const WIDTH: usize = 640;
    const CORNER: (usize, usize) = (340, 180);
    const SIDE: usize = 300;
    const PITCH: usize = SIDE + 4;
    let card: Vec<_> =
        Scene::test_card().to_rgb(WIDTH, 480).as_chunks::<3>().0.iter().map(|rgb| rgb.map(u16::from)).collect();
    let samples = sample(&card, WIDTH, 8.0);
    // One line less keeps it from being taken for the sensor's binned mode, which has less noise.
    let samples = &samples[..samples.len() - WIDTH];
    let panels = [develop(samples, WIDTH, 8.0, &["denoise=0"])?, develop(samples, WIDTH, 8.0, &[])?];
    let picture = RgbImage::from_fn((PITCH + SIDE) as u32, SIDE as u32 - 1, |x, y| {
        let (panel, x, y) = (x as usize / PITCH, x as usize % PITCH, y as usize);
        Rgb(if x < SIDE {
            panels[panel][(CORNER.1 + y) * WIDTH + CORNER.0 + x].map(|code| code as u8)
        } else {
            [255; 3]
        })
    });
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(COMPARISON);
    std::fs::create_dir_all(path.with_file_name(""))?;
    picture.save(&path)?;
    eprintln!("A side-by-side picture is at {}.", path.display());
    Ok(())
}

pub fn chart(_: &Options) -> Result<()> {
    println!("| Mean CIEDE2000; in the corners | 2900 K | 4600 K | 6500 K |\n|---|---|---|---|");
    for (chip, size) in [(Chip::Imx219, (820, 616)), (Chip::Ov5647, (640, 480))] {
        for unit in 0..2 {
            let mut figures = Vec::new();
            for kelvin in [2900.0, 4600.0, 6500.0] {
                let errors = chart::photograph(&mut chart::camera("butterstick", chip, unit)?, size, 0.0, kelvin)?;
                let (mean, corners) = chart::summary(errors);
                figures.push(format!("{mean:.1}; {corners:.1}"));
            }
            println!("| {chip}, unit {} | {} |", unit + 1, figures.join(" | "));
        }
    }
    Ok(())
}
