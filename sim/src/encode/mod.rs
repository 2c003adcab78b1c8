//! `camgate-sim encode`: a picture through the JPEG encoder's gateware.

mod gateware;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use camgate_cli::{check_writable, print_line, write_whole};
use camgate_gateware::jpeg::{MAX_HEIGHT, MAX_WIDTH};
use camgate_models::PictureFile;
use camgate_reference::jpeg::picture::Picture;
use clap::Args;
use clap::error::ErrorKind;

pub use gateware::{Core, File};

/// Runs a picture through the ECP5 JPEG encoder's gateware, and writes its file
#[derive(Args, Debug)]
pub struct Options {
    /// A PNG, JPEG, BMP or PNM picture of even width and height, up to 2048x4094
    #[arg(value_name = "IMAGE")]
    image: PathBuf,
    /// From 1 to 100, on libjpeg's scale
    #[arg(long, value_name = "Q", default_value = "75", value_parser = clap::value_parser!(u8).range(1..=100))]
    quality: u8,
    /// The file to write
    #[arg(short, long, value_name = "OUT.jpg")]
    output: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Options {
    fn check(&self) -> Result<(), clap::Error> {
        let wrong_call = |message: String| Err(clap::Error::raw(ErrorKind::ArgumentConflict, message + "\n"));
        let ending = self.output.extension().unwrap_or_default().to_ascii_lowercase();
        if ending != "jpg" && ending != "jpeg" {
            return wrong_call(format!("the file is a JPEG, so {:?} must end in .jpg or .jpeg", self.output));
        }
        match (self.image.canonicalize(), self.output.canonicalize()) {
            (Ok(image), Ok(output)) if image == output => {
                wrong_call("the file would replace the picture that it is made of; give -o another name".into())
            }
            _ => Ok(()),
        }
    }

    fn picture(&self) -> Result<Picture> {
        let (path, file) = (&self.image, PictureFile::open(&self.image)?);
        let (width, height) = (file.size().0 as usize, file.size().1 as usize);
        ensure!(
            (2..=MAX_WIDTH).contains(&width) && (2..=MAX_HEIGHT).contains(&height),
            "{path:?} is {width}x{height}, and the encoder takes 2x2 to {MAX_WIDTH}x{MAX_HEIGHT}; scale or crop it"
        );
        let even = (width & !1, height & !1);
        ensure!(
            even == (width, height),
            "{path:?} is {width}x{height}, and the encoder takes even sizes; crop it to {}x{}",
            even.0,
            even.1
        );
        Ok(Picture::from_rgb(width, &file.decode()?))
    }
}

/// Runs the command.
pub fn run(options: &Options) -> Result<()> {
    options.check()?;
    let Options { output, quality, .. } = options;
    let picture @ Picture { width, height, .. } = &options.picture()?;
    check_writable(output)?;

    let mut core = Core::start()?;
    eprintln!("Encoding {width}x{height}");
    let File { bytes, dropped, .. } = core.encode(picture, *quality)?;
    write_whole(output, &bytes)?;
    if dropped > 0 {
        eprintln!("The encoder shed {dropped} coefficients to keep up with a pixel a clock; try a lower --quality");
    }

    let bytes = bytes.len();
    print_line(&if options.json {
        let file = output.to_string_lossy();
        serde_json::json!({
            "file": file, "width": width, "height": height, "quality": quality, "bytes": bytes, "dropped": dropped,
        })
        .to_string()
    } else {
        let bits = 8.0 * bytes as f64 / picture.pixels.len() as f64;
        format!("{}: {width}x{height} at quality {quality}, {bytes} bytes, {bits:.2} bits a pixel", output.display())
    })
}
