//! Raw scenes with their measured light, and the firmware's white balance on them.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use camgate_abi::controls::Control;
use camgate_abi::names::Format;
use camgate_abi::tuning::Tuning;
use camgate_pipeline::balance::Table;
use camgate_pipeline::{Kind, Pipeline, Stream};
use camgate_reference::demosaic::channel;
use camgate_reference::pipeline::Model;
use camgate_reference::rig::RAW10;
use camgate_registers::isp::Capacity;

pub const LIST: &str = "illuminants.csv";
const SIDE: usize = 256;

pub struct Scene {
    pub camera: String,
    pub tuning: Tuning,
    pub light: [f64; 3],
    /// Exposed so that its brightest 2% reach 94% of white.
    pub pixels: Vec<[f64; 3]>,
    samples: Vec<u16>,
}

/// The list has the columns file, camera, red, green and blue. Each camera has its curve in CAMERA.json.
pub fn read(folder: &Path) -> Result<Vec<Scene>> {
    let read_one = |line: &str| {
        let [file, camera, red, green, blue] = line.split(',').collect::<Vec<_>>()[..] else {
            bail!("it needs five columns")
        };
        let picture = image::open(folder.join(file))?.into_rgb16();
        let mut strongest: Vec<_> = picture.pixels().filter_map(|pixel| pixel.0.into_iter().max()).collect();
        strongest.sort_unstable();
        let exposure = 0.94 / f64::from(strongest[strongest.len() * 98 / 100]);
        let pixel = |at: usize| {
            let place = |index: usize, side: u32| index as u32 * side / SIDE as u32;
            let levels = picture.get_pixel(place(at % SIDE, picture.width()), place(at / SIDE, picture.height())).0;
            levels.map(|level| (f64::from(level) * exposure).min(1.0))
        };
        let pixels: Vec<_> = (0..SIDE * SIDE).map(pixel).collect();
        let sample = |(at, pixel): (usize, &[f64; 3])| {
            let level = pixel[channel(RAW10.bayer, at % SIDE, at / SIDE)];
            RAW10.black_level + (level * f64::from(1023 - RAW10.black_level)).round() as u16
        };
        Ok(Scene {
            camera: camera.into(),
            tuning: *camgate_cli::TuningFile::open(folder.join(format!("{camera}.json")))?.record(),
            light: [red.parse()?, green.parse()?, blue.parse()?],
            samples: pixels.iter().enumerate().map(sample).collect(),
            pixels,
        })
    };
    let list = fs::read_to_string(folder.join(LIST))?;
    list.lines().skip(1).map(|line| read_one(line).with_context(|| format!("in {LIST}, at {line:?}"))).collect()
}

impl Scene {
    /// The firmware, once it has judged one frame.
    pub fn judged(&self, capacity: Capacity, tuning: &Tuning, table: &'static Table) -> Pipeline {
        let (mut firmware, mut model) = (Pipeline::new(capacity), Model::new(capacity));
        let stream = Stream {
            kind: Kind::Raw(RAW10),
            width: SIDE as u16,
            height: SIDE as u16,
            downscale: 1,
            format: Format::Raw,
        };
        firmware.tune(tuning);
        firmware.use_table(table);
        firmware.configure(&stream).and_then(|()| firmware.set(Control::AutoExposure, 0)).expect("the stream fits");
        while !firmware.is_ready() {
            firmware.poll(&mut model);
        }
        model.develop(&self.samples, RAW10.bits, SIDE);
        while !firmware.is_settled() {
            firmware.poll(&mut model);
        }
        firmware
    }
}
