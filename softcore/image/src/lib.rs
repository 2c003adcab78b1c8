//! The firmware, as the boards' memories hold it. Internal to camgate: this interface may change.

#[cfg(test)]
mod tests;

use camgate_boards::{Build, Clocking, Family, FirmwareHome, Link, Mistake};
use camgate_registers::description::{self, Description, ExpectedImage};
use camgate_registers::memory::{BOOT_ROM, ENTRY, IMAGE_MAGIC, IMAGE_ROOM, LOCAL_BYTES, RAM, checksum};
use camgate_routing::{Board, Offers};
use crc::{CRC_32_ISO_HDLC, Crc};
use zerocopy::IntoBytes;

const BOOT_CODE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/boot"));
const CODE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/firmware"));
const OFFERS_AT: u32 = (ENTRY + CODE.len() as u32).next_multiple_of(4);
/// The bytes that the firmware's variables leave for its stack.
const STACK_ROOM: u32 = include!(concat!(env!("OUT_DIR"), "/stack"));
const _: () = assert!(STACK_ROOM >= 12 * 1024, "the stack needs room above the greatest depth that the soak finds");

fn crc(code: &[u8]) -> u32 {
    Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(code)
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word))
}

/// The firmware's image for a bitstream, from address 0: the code, and the lists of modes behind it.
pub fn firmware(build: &Build) -> Vec<u8> {
    let mut contents = CODE.to_vec();
    contents.resize((OFFERS_AT - ENTRY) as usize, 0);
    Offers::all(&Board::new(&describe(build))).for_each(|offers| contents.extend(offers.as_bytes()));
    image(&contents)
}

/// Code behind an image's header.
pub fn image(code: &[u8]) -> Vec<u8> {
    let mut code = code.to_vec();
    code.resize(code.len().next_multiple_of(4), 0);
    [[IMAGE_MAGIC, code.len() as u32, crc(&code)].map(u32::to_le_bytes).concat(), code].concat()
}

/// Whether these bytes start with a whole image, of this release or an earlier one.
pub fn is_whole_image(bytes: &[u8]) -> bool {
    let mut header = words(bytes);
    let (Some(IMAGE_MAGIC), Some(length), Some(wanted)) = (header.next(), header.next(), header.next()) else {
        return false;
    };
    bytes[ENTRY as usize..].get(..length as usize).is_some_and(|code| crc(code) == wanted)
}

/// Each function's address, size and mangled name.
pub fn functions() -> impl Iterator<Item = (u32, u32, &'static str)> {
    include_str!(concat!(env!("OUT_DIR"), "/functions")).lines().filter_map(|line| {
        let mut fields = line.split(' ');
        Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?, fields.next()?))
    })
}

/// All but what depends on the image.
fn describe(build: &Build) -> Description {
    let board = &build.board;
    let mut name = [0; _];
    name.iter_mut().zip(board.name.bytes()).for_each(|(place, letter)| *place = letter);
    Description {
        image: ExpectedImage::default(),
        offers: [OFFERS_AT, 0],
        name,
        fifo_bytes: board.memory.fifo_bytes,
        // A pixel a clock, less the gaps that the stages need between lines.
        pixels_per_second: match board.fpga.family {
            Family::Ecp5 => build.socket().pixel_mhz * 900_000,
            Family::Ice40 => 20_000_000,
        },
        jpeg_width: board.jpeg_width,
        line_width: board.pipeline.width,
        lane_mbps: if let Link::Csi2 { lane_mbps, .. } = build.socket().link { lane_mbps as u16 } else { 0 },
        lanes: build.lanes(),
        system_mhz: board.fpga.family.system_mhz() as u8,
        input: build.input().code(),
        stages: board.pipeline.stages,
        has_high_speed: board.usb.phy().is_some(),
        has_27_mhz: matches!(build.clocking(), Clocking::Ecp5 { video: Some(_), .. }),
    }
}

/// The words that the bitstream itself holds, for running `image`: the whole memory on an ECP5, the boot ROM on the UP5K.
pub fn initial_memory(build: &Build, image: &[u8]) -> Result<Vec<u32>, Mistake> {
    let memory = &build.board.memory;
    let mut rom = BOOT_CODE.to_vec();
    rom.resize((description::ADDRESS - BOOT_ROM) as usize, 0);
    let mut description = describe(build);
    description.offers[1] = Offers::all(&Board::new(&description)).count() as u32;
    if let FirmwareHome::Flash { .. } = memory.firmware {
        let (crc, bytes) = (words(image).nth(2).unwrap_or(0), image.len() as u32);
        if bytes > IMAGE_ROOM {
            return Err(memory
                .firmware_place
                .mistake(format!("the firmware has {bytes} bytes, but the core reaches {IMAGE_ROOM}")));
        }
        description.image = ExpectedImage { crc, bytes, checksum: checksum(words(image)) };
    }
    rom.extend(description.as_bytes());
    if build.board.fpga.family == Family::Ice40 {
        return Ok(words(&rom).collect());
    }
    let mut bytes = [vec![0; (BOOT_ROM - RAM) as usize], rom].concat();
    if let FirmwareHome::Bitstream { bytes: room } = memory.firmware {
        if image.len() > room as usize {
            let needed = image.len().div_ceil(1024);
            return Err(memory
                .firmware_place
                .mistake(format!("the firmware needs {needed} KB; raise firmware_kb, or use firmware = \"flash\"")));
        }
        bytes.extend(image);
    }
    bytes.resize((LOCAL_BYTES + memory.firmware.store_bytes()) as usize, 0);
    Ok(words(&bytes).collect())
}
