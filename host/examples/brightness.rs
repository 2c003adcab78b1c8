//! Prints the time and mean brightness of ten frames.
//!
//!     cargo run --example brightness                    the only camera on USB
//!     cargo run --example brightness 127.0.0.1:3240     one that `camgate-sim serve` offers

use camgate::{Camera, Config, Result};

fn main() -> Result<()> {
    let camera = match std::env::args().nth(1) {
        Some(address) => Camera::connect(&address)?,
        None => Camera::open()?,
    };
    println!("camera {} with sensor {}", camera.serial(), camera.info()?.sensor);
    for frame in camera.stream(&Config::new().size(160, 120))?.take(10) {
        let frame = frame?;
        let grey = frame.to_grey();
        let mean = grey.iter().map(|&level| f64::from(level)).sum::<f64>() / grey.len() as f64;
        println!("frame {} at {:?}: brightness {mean:.1}", frame.sequence(), frame.time());
    }
    Ok(())
}
