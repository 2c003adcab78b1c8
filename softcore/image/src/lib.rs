//! The firmware, as the boards' memories hold it. Internal to camgate: this interface may change.

use camgate_abi::memory::{BOOT_ROM_BYTES, ECP5_RAM_BYTES, FLASH_ROOM, IMAGE_MAGIC};
use camgate_abi::names::{Board, Input};
use crc::{CRC_32_ISO_HDLC, Crc};

macro_rules! built {
    ($program:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $program))
    };
}

/// The bytes that each program leaves for its stack.
const STACK_ROOMS: &[(&str, u32)] = include!(concat!(env!("OUT_DIR"), "/stacks"));
/// Above the greatest depth that the soak finds on the bitsy, which is the tight board.
const LEAST_STACK_ROOM: u32 = 8000;

/// Refuses firmware that its own stack could overwrite. The code's size depends on the compiler, and this is no link
/// error so that one tight program does not stop the others.
pub fn check_room(board: Board, input: Input) -> Result<(), String> {
    let program = format!("{board}-{input}");
    check_stack(&program, STACK_ROOMS.iter().find(|(name, _)| *name == program).map_or(0, |&(_, room)| room))
}

fn check_stack(program: &str, room: u32) -> Result<(), String> {
    match LEAST_STACK_ROOM.saturating_sub(room) {
        0 => Ok(()),
        excess => Err(format!(
            "the {program} firmware is {excess} bytes too large to leave room for its stack; \
             build it with Rust 1.95, or drop a driver from its family in softcore/sensors/src/probe.rs"
        )),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn firmware_with_too_little_stack_is_refused_and_ours_is_not() {
        assert!(check_stack("big", LEAST_STACK_ROOM - 4).unwrap_err().contains("4 bytes too large"));
        for &board in Board::ALL {
            Input::ALL.iter().for_each(|&input| check_room(board, input).unwrap());
        }
    }
}
