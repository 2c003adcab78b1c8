//! The file to program: the flash's contents, from the bitstream's address on.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use camgate_boards::{Board, Family, FirmwareHome};

const ERASED: u8 = 0xFF;
/// A bitstream's first commands lie within this many bytes.
pub const HEAD_BYTES: usize = 4096;

/// Where the firmware is in the file, unless the bitstream holds it.
fn firmware_offset(board: &Board) -> Option<usize> {
    match board.memory.firmware {
        FirmwareHome::Bitstream { .. } => None,
        FirmwareHome::Flash { address, .. } => Some((address - board.flash.start) as usize),
    }
}

/// The bitstream and, if the firmware runs from the flash, erased bytes up to its address and then its image.
pub fn assemble(board: &Board, mut bitstream: Vec<u8>, image: &[u8]) -> Result<Vec<u8>> {
    let (offset, length) = (firmware_offset(board), bitstream.len());
    let room = offset.unwrap_or((board.flash.end - board.flash.start) as usize);
    let key = if offset.is_some() { "firmware" } else { "end" };
    ensure!(length <= room, "the bitstream has {length} bytes, but the board's file leaves {room}; raise flash.{key}");
    if let Some(offset) = offset {
        bitstream.resize(offset, ERASED);
        bitstream.extend(image);
    }
    Ok(bitstream)
}

/// What follows the first `marker` near the start.
fn behind<'a>(bytes: &'a [u8], marker: &[u8]) -> Option<&'a [u8]> {
    let place = bytes.windows(marker.len()).take(HEAD_BYTES).position(|window| window == marker)?;
    Some(&bytes[place + marker.len()..])
}

/// The commands of a bitstream for this family, behind its comment and its preamble.
fn commands(family: Family, bytes: &[u8]) -> Option<&[u8]> {
    match family {
        Family::Ecp5 => behind(bytes, &[0xFF, 0xFF, 0xBD, 0xB3]),
        Family::Ice40 => behind(bytes, &[0x7E, 0xAA, 0x99, 0x7E]),
    }
}

/// Whether the flash's first bytes hand over to other images, as every bootloader's do.
pub fn is_multiboot(family: Family, head: &[u8]) -> bool {
    /// LSC_PROG_CNTRL0, which a big-endian word follows.
    const SET_CONTROL: [u8; 4] = [0x22, 0, 0, 0];
    const MULTIBOOT: u32 = 1 << 20;
    /// An iCE40's header sets the boot mode, and then the address of an image.
    const BOOT_MODE: u8 = 0x92;
    const BOOT_ADDRESS: u8 = 0x44;
    let Some(commands) = commands(family, head) else { return false };
    match family {
        Family::Ecp5 => behind(commands, &SET_CONTROL)
            .and_then(|rest| rest.first_chunk())
            .is_some_and(|&control| u32::from_be_bytes(control) & MULTIBOOT != 0),
        Family::Ice40 => matches!(commands, [BOOT_MODE, _, _, BOOT_ADDRESS, ..]),
    }
}

/// A file that suits its board.
pub struct Contents {
    pub whole: Vec<u8>,
    firmware_offset: Option<usize>,
}

impl Contents {
    pub fn read(board: &Board, file: &Path) -> Result<Self> {
        let (name, board_name) = (file.display(), &board.name);
        let unreadable = || format!("cannot read {name}; build the bitstream first");
        let about = file.metadata().with_context(unreadable)?;
        let (length, room) = (about.len(), board.flash.end - board.flash.start);
        ensure!(about.is_file(), "{name} is not a file");
        ensure!(
            length <= u64::from(room),
            "{name} has {length} bytes, but the {board_name}'s flash takes at most {room}"
        );
        let (whole, firmware_offset) = (fs::read(file).with_context(unreadable)?, firmware_offset(board));
        let has_firmware =
            firmware_offset.is_none_or(|offset| whole.get(offset..).is_some_and(camgate_image::is_whole_image));
        // ecppack's comment names the part, and an FPGA refuses another's bitstream.
        let part = behind(&whole, b"Part: ");
        let is_for_part = part.is_none_or(|part| part.starts_with(format!("{}-", board.fpga.part).as_bytes()));
        ensure!(
            commands(board.fpga.family, &whole).is_some() && has_firmware && is_for_part,
            "{name} is not camgate's file for the {board_name}, or is damaged; build one with `camgate-build bitstream`"
        );
        Ok(Self { whole, firmware_offset })
    }

    /// With the erased bytes that follow it.
    pub fn padded_bitstream(&self) -> &[u8] {
        &self.whole[..self.firmware_offset.unwrap_or(self.whole.len())]
    }

    /// With only as many of them as a bitstream may end in.
    pub fn bitstream(&self) -> &[u8] {
        const TRAILER_BYTES: usize = 64;
        let padded = self.padded_bitstream();
        let end = padded.iter().rposition(|&byte| byte != ERASED).map_or(0, |last| last + 1 + TRAILER_BYTES);
        &padded[..end.min(padded.len())]
    }

    pub fn firmware(&self) -> Option<&[u8]> {
        self.firmware_offset.map(|offset| &self.whole[offset..])
    }
}
