//! The firmware, as the boards' memories hold it. Internal to camgate: this interface may change.

use camgate_abi::memory::{BOOT_ROM_BYTES, ECP5_RAM_BYTES, FLASH_ROOM, IMAGE_MAGIC};
use camgate_abi::names::{Board, Input};
use crc::{CRC_32_ISO_HDLC, Crc};

macro_rules! built {
    ($program:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $program))
    };
}

/// The firmware's code, which starts at address 0.
pub fn firmware(board: Board, input: Input) -> &'static [u8] {
    match (board, input) {
        (Board::Bitsy, Input::Csi2) => built!("bitsy-csi2"),
        (Board::Bitsy, _) => built!("bitsy-dvp"),
        (_, Input::Csi2) => built!("butterstick-csi2"),
        _ => built!("butterstick-dvp"),
    }
}

/// Where the function starts whose mangled name holds all these parts.
pub fn function(board: Board, input: Input, parts: &[&str]) -> Option<u32> {
    let program = format!("{board}-{input} ");
    let mut functions = include_str!(concat!(env!("OUT_DIR"), "/functions")).lines();
    let line = functions.find(|line| line.starts_with(&program) && parts.iter().all(|part| line.contains(part)))?;
    line.split(' ').nth(1)?.parse().ok()
}

/// The words that the bitstream itself holds: the whole RAM on the ButterStick, the boot ROM on the bitsy.
pub fn initial_memory(board: Board, input: Input) -> Vec<u32> {
    if board == Board::Bitsy {
        words(built!("boot"), BOOT_ROM_BYTES)
    } else {
        words(firmware(board, input), ECP5_RAM_BYTES)
    }
}

/// A memory of `room` bytes that starts with `code`.
pub fn words(code: &[u8], room: u32) -> Vec<u32> {
    let mut bytes = code.to_vec();
    bytes.resize(room as usize, 0);
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

/// Code with the header that the boot ROM checks.
pub fn flash_image(code: &[u8]) -> Vec<u8> {
    let header = [IMAGE_MAGIC, code.len() as u32, Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(code)];
    header.into_iter().flat_map(u32::to_le_bytes).chain(code.iter().copied()).collect()
}

/// The bitsy's one file: its flash from the bitstream's place on. None if the bitstream is too long.
pub fn with_firmware(mut bitstream: Vec<u8>, input: Input) -> Option<Vec<u8>> {
    const ERASED: u8 = 0xFF;
    (bitstream.len() <= FLASH_ROOM as usize).then(|| {
        bitstream.resize(FLASH_ROOM as usize, ERASED);
        [bitstream, flash_image(firmware(Board::Bitsy, input))].concat()
    })
}
