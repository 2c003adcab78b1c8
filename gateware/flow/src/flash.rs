//! Programming a board through its DFU bootloader.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use camgate_abi::memory::{FLASH_ROOM, IMAGE_MAGIC};
use camgate_abi::names::Board;

/// The part of a board's flash that its bootloader leaves to the user.
struct UserArea {
    /// The bootloader's USB IDs.
    device: &'static str,
    /// The size of each DFU alternate setting, from 0 on. Later settings, which hold the bootloader, are never named.
    zones: &'static [usize],
    /// Starts the configuration data, after a comment.
    preamble: [u8; 4],
}

const BUTTERSTICK: UserArea = UserArea { device: "1209:5af1", zones: &[0x60_0000], preamble: [0xFF, 0xFF, 0xBD, 0xB3] };
/// The bitstream, then the firmware.
const BITSY: UserArea =
    UserArea { device: "1d50:6146", zones: &[FLASH_ROOM as usize; 2], preamble: [0x7E, 0xAA, 0x99, 0x7E] };

impl UserArea {
    /// The file, cut into what each zone gets.
    fn read(&self, board: Board, file: &Path) -> Result<Vec<Vec<u8>>> {
        let name = file.display();
        let unreadable = || format!("cannot read {name}; build the bitstream first");
        let about = file.metadata().with_context(unreadable)?;
        let room = self.zones.iter().sum::<usize>() as u64;
        ensure!(about.is_file(), "{name} is not a file");
        ensure!(
            about.len() <= room,
            "{name} has {} bytes, but the {board}'s bootloader takes at most {room}",
            about.len()
        );
        let contents = fs::read(file).with_context(unreadable)?;
        let parts: Vec<_> = contents.chunks(self.zones[0]).map(<[u8]>::to_vec).collect();
        let is_whole = contents.windows(self.preamble.len()).take(1024).any(|window| window == self.preamble)
            && parts.len() == self.zones.len()
            && parts[1..].iter().all(|firmware| firmware.starts_with(&IMAGE_MAGIC.to_le_bytes()));
        ensure!(is_whole, "{name} is not camgate's file for the {board}; build one with `camgate-build bitstream`");
        Ok(parts)
    }
}

/// Writes `file` to the board's user area with dfu-util, and starts it.
pub fn program(board: Board, file: &Path) -> Result<()> {
    let area = match board {
        Board::ButterStick => BUTTERSTICK,
        Board::Bitsy => BITSY,
        _ => bail!("{board} cannot be programmed"),
    };
    let folder = tempfile::tempdir()?;
    // The bitstream goes last, since the reset that starts it ends the bootloader.
    for (zone, part) in area.read(board, file)?.iter().enumerate().rev() {
        let path = folder.path().join(format!("zone-{zone}.bin"));
        fs::write(&path, part)?;
        let status = Command::new("dfu-util")
            .args(["--device", area.device, "--alt", &zone.to_string()])
            .args((zone == 0).then_some("--reset"))
            .arg("--download")
            .arg(path)
            .status()
            .context("cannot start dfu-util; install it (Debian: dfu-util)")?;
        ensure!(status.success(), "dfu-util failed; hold the {board}'s button while plugging it in, then try again");
    }
    Ok(())
}
