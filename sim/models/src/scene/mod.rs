//! What a sensor looks at.

mod card;
mod chart;
mod file;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::RgbImage;
use image::imageops::{self, FilterType};

pub use chart::CHART;
pub use file::PictureFile;

/// The most pixels that a scene may have.
const MOST_PIXELS: u64 = 120_000_000;
/// No sensor resolves more, so a larger picture is shrunk to this once.
const KEPT_SIZE: (u32, u32) = (3280, 2464);

/// Why there is no scene.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The file cannot be opened or read.
    #[error("cannot read the picture {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The file holds no picture that is understood.
    #[error("{} is not a PNG, JPEG, BMP or PNM picture; convert it to one of those", path.display())]
    UnknownFormat {
        /// The file.
        path: PathBuf,
    },
    /// The file begins as a picture, but cannot be decoded.
    #[error("the picture {} is damaged or of an unusual kind ({cause}); save it again as PNG", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What the decoder said.
        cause: String,
    },
    /// There are no pixels, or too many.
    #[error("a picture of {width}x{height} cannot be used; it needs 1 to {MOST_PIXELS} pixels")]
    Size {
        /// Columns.
        width: u64,
        /// Rows.
        height: u64,
    },
    /// The bytes do not match the size.
    #[error("the scene needs {needed} bytes, three a pixel, but has {given}")]
    Length {
        /// Three for each pixel.
        needed: usize,
        /// What was given.
        given: usize,
    },
}

/// An sRGB picture. It is stretched to fill a sensor's picture, so that none of it is lost. Cloning is cheap.
#[derive(Clone)]
pub struct Scene(Content);

#[derive(Clone)]
enum Content {
    Pixels(Arc<RgbImage>),
    Flat([u8; 3]),
    Card,
    Chart,
}

impl Scene {
    /// A generated scene with colour patches, greys, gradients, fine detail and an arrow that points up.
    pub fn test_card() -> Self {
        Self(Content::Card)
    }

    /// The colours of [`CHART`], six by four, which fill the picture.
    pub fn chart() -> Self {
        Self(Content::Chart)
    }

    /// One colour everywhere.
    pub fn flat(colour: [u8; 3]) -> Self {
        Self(Content::Flat(colour))
    }

    /// Red, green and blue bytes, top line first.
    pub fn from_pixels(width: usize, height: usize, rgb: &[u8]) -> Result<Self, SceneError> {
        check_size(width as u64, height as u64)?;
        let needed = 3 * width * height;
        let picture = RgbImage::from_raw(width as u32, height as u32, rgb.to_vec()).filter(|_| rgb.len() == needed);
        picture.map(Self::from_picture).ok_or(SceneError::Length { needed, given: rgb.len() })
    }

    /// The picture in a [`PictureFile`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, SceneError> {
        Ok(Self::from_picture(PictureFile::open(path.as_ref())?.decode()?))
    }

    fn from_picture(mut picture: RgbImage) -> Self {
        let kept = (picture.width().min(KEPT_SIZE.0), picture.height().min(KEPT_SIZE.1));
        if kept != picture.dimensions() {
            picture = imageops::thumbnail(&picture, kept.0, kept.1);
        }
        Self(Content::Pixels(Arc::new(picture)))
    }

    /// The red, green and blue bytes that a perfect camera of this size would give.
    pub fn to_rgb(&self, width: usize, height: usize) -> Vec<u8> {
        let size = (width as u32, height as u32);
        match &self.0 {
            Content::Flat(colour) => colour.repeat(width * height),
            Content::Card => card::draw(width, height),
            Content::Chart => chart::draw(width, height),
            Content::Pixels(picture) if picture.dimensions() == size => picture.to_vec(),
            Content::Pixels(picture) => imageops::resize(&**picture, size.0, size.1, FilterType::Triangle).into_raw(),
        }
    }
}

impl Default for Scene {
    fn default() -> Self {
        Self::test_card()
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.0 {
            Content::Pixels(picture) => write!(formatter, "a scene of {}x{}", picture.width(), picture.height()),
            Content::Flat(colour) => write!(formatter, "a flat scene of {colour:?}"),
            Content::Card => write!(formatter, "the test card"),
            Content::Chart => write!(formatter, "the colour chart"),
        }
    }
}

fn check_size(width: u64, height: u64) -> Result<(), SceneError> {
    match width.checked_mul(height) {
        Some(1..=MOST_PIXELS) => Ok(()),
        _ => Err(SceneError::Size { width, height }),
    }
}
