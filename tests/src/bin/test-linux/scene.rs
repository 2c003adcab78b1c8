//! What the sensor looks at, and whether a picture shows it.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use camgate_toolchain::run;
use image::{Rgb, RgbImage};

pub const FILE: &str = "scene.png";
/// The most that a patch's red, green or blue may be off, of 255.
const TOLERANCE: u8 = 20;

/// The colours of a grid of patches.
#[derive(Clone, Copy, Debug)]
pub struct Patches([[[u8; 3]; 4]; 3]);

/// Grey on average. No two are alike, so a mirrored, shifted or recoloured picture shows.
pub const SCENE: Patches = Patches([
    [[190, 60, 60], [60, 170, 70], [60, 70, 190], [225, 225, 225]],
    [[25, 25, 25], [190, 180, 60], [120, 120, 120], [60, 170, 180]],
    [[170, 170, 170], [70, 70, 70], [180, 70, 170], [190, 130, 100]],
]);

pub fn save(folder: &Path) -> Result<()> {
    let picture = RgbImage::from_fn(640, 480, |x, y| Rgb(SCENE.0[y as usize / 160][x as usize / 160]));
    Ok(picture.save(folder.join(FILE))?)
}

impl Patches {
    /// Averages the middle of each patch.
    pub fn of(picture: &RgbImage) -> Self {
        let side = picture.width() / 8;
        let patch = |column: u32, row: u32| {
            let (left, top) = (2 * side * column + side / 2, 2 * side * row + side / 2);
            [0, 1, 2].map(|channel| {
                let values = (0..side * side).map(|at| picture[(left + at % side, top + at / side)][channel]);
                (values.map(u32::from).sum::<u32>() / (side * side)) as u8
            })
        };
        Self([0, 1, 2].map(|row| [0, 1, 2, 3].map(|column| patch(column, row))))
    }

    /// Has the host's ffmpeg decode a file's first frame. The options say what the file does not.
    pub fn decode(file: &Path, options: &str) -> Result<Self> {
        let png = file.with_extension("decoded.png");
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-nostdin", "-y"]).args(options.split_whitespace()).arg("-i").arg(file);
        run(ffmpeg.args(["-frames:v", "1", "-update", "1"]).arg(&png))?;
        Ok(Self::of(&image::open(png)?.into_rgb8()))
    }

    pub fn mirrored(self) -> Self {
        Self(self.0.map(|[a, b, c, d]| [d, c, b, a]))
    }

    /// BT.601's luma.
    pub fn grey(self) -> Self {
        let luma = |[r, g, b]: [u8; 3]| (0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b)) as u8;
        Self(self.0.map(|row| row.map(|colour| [luma(colour); 3])))
    }

    pub fn must_match(self, expected: Self) -> Result<()> {
        let [seen, wanted] = [self, expected].map(|patches| patches.0.into_iter().flatten().flatten());
        let worst = seen.zip(wanted).map(|(seen, wanted)| seen.abs_diff(wanted)).max().unwrap_or_default();
        ensure!(worst <= TOLERANCE, "a colour is off by {worst}: the picture has\n{self:?}, not\n{expected:?}");
        Ok(())
    }
}
