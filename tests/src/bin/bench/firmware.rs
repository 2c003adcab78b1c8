//! The firmware's size, and what running it from the flash costs, in simulated time.

use anyhow::Result;
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_boards::FirmwareHome;
use camgate_models::usb::Rig;
use camgate_models::{MS, Time};
use camgate_registers::memory::IMAGE_ROOM;
use camgate_tests::service::longest_wait;
use camgate_tests::{Direct, setup};

const STREAMING: Time = 40 * MS;

fn milliseconds(time: Time) -> f64 {
    time as f64 / MS as f64
}

pub fn run(_: &crate::Options) -> Result<()> {
    let driver = |name| {
        camgate_image::functions().filter(|function| function.2.contains(name)).map(|function| function.1).sum::<u32>()
    };
    let largest = Chip::ALL[1..].iter().map(|chip| driver(chip.name())).max().unwrap_or(0);
    let image = setup("butterstick", Chip::Gc0329).firmware.len();
    println!("The image has {image} of {IMAGE_ROOM} bytes, and the largest driver's own code {largest}.\n");
    println!(
        "| Board | Code runs from | Power-up to configured | Core waits for the flash, streaming | Longest wait of a USB request |"
    );
    println!("|---|---|---|---|---|");
    for board in ["butterstick", "ulx3s-45f", "ulx3s-12f", "bitsy"] {
        let setup = || setup(board, Chip::Gc0329);
        let home = match setup().build.board.memory.firmware {
            FirmwareHome::Bitstream { bytes } => format!("{} KB of block RAM", bytes / 1024),
            FirmwareHome::Flash { cache_bytes, .. } => format!("the flash, {} KB of cache", cache_bytes / 1024),
        };
        let mut camera = Direct::start(setup())?;
        let configured = milliseconds(camera.board.now());
        camera.stream(Source::Raw, Format::Yuyv, (0, 0))?;
        camera.settled_frame()?;
        let before = camera.board.flash_time();
        camera.run_for(STREAMING);
        let share = 100 * (camera.board.flash_time() - before) / STREAMING;
        let wait = milliseconds(longest_wait(&mut Direct::start(setup())?)?);
        println!("| `{board}` | {home} | {configured:.0} ms | {share}% | {wait:.1} ms |");
    }
    Ok(())
}
