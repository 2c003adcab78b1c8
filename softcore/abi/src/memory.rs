//! The core's memories, and the firmware's image in the flash of a board whose RAM starts empty.

/// The iCE40's RAM, which starts at address 0 and holds the firmware with its stack.
pub const RAM_BYTES: u32 = 64 * 1024;
/// The ECP5's. It has no boot ROM above it.
pub const ECP5_RAM_BYTES: u32 = 72 * 1024;
/// Where the boot ROM starts.
pub const BOOT_ROM: u32 = RAM_BYTES;
/// Its size.
pub const BOOT_ROM_BYTES: u32 = 1024;
/// RAM at the top that the boot ROM works in, so that an image cannot use it.
pub const BOOT_WORK_BYTES: u32 = 2048;

/// Where the bitsy's bootloader puts the bitstream.
pub const FLASH_BITSTREAM: u32 = 0x8_0000;
/// Where it puts the firmware: the words [`IMAGE_MAGIC`], the length and the CRC-32 of the code, then the code.
pub const FLASH_IMAGE: u32 = 0xA_0000;
/// The size of each of those two places. They are the bootloader's DFU alternate settings 0 and 1.
pub const FLASH_ROOM: u32 = FLASH_IMAGE - FLASH_BITSTREAM;
/// Starts the image.
pub const IMAGE_MAGIC: u32 = u32::from_le_bytes(*b"CGFW");

/// Why the boot ROM gave up. The number is how many times the LED blinks between pauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootFailure {
    /// The flash holds no image.
    NoImage = 2,
    /// The image's length is impossible.
    BadLength = 3,
    /// The image's CRC is wrong.
    BadCrc = 4,
}

/// Commands of the W25Q128JV flash.
pub mod flash {
    /// Followed by a 24-bit address.
    pub const READ: u8 = 0x03;
    /// Followed by four dummy bytes, then gives eight.
    pub const READ_UNIQUE_ID: u8 = 0x4B;
    /// Ends the deep power-down in which an iCE40 leaves its flash. The flash is ready 3 µs later.
    pub const WAKE: u8 = 0xAB;
}
