//! The core's address space, and the firmware's image.
//!
//! | Addresses | Holds |
//! |---|---|
//! | from 0 | The image, read-only: in block RAM, or in the flash behind a cache |
//! | from [`RAM`] | Variables, the stack and the serial number |
//! | from [`BOOT_ROM`] | The first code to run, and the board's [description](crate::description) |
//! | from [`BASE`](crate::BASE) | The registers |

/// Bits in the core's addresses.
pub const ADDRESS_BITS: usize = 18;
/// The longest image. In the flash it starts at a multiple of this.
pub const IMAGE_ROOM: u32 = 128 * 1024;
/// Starts the image. The code's length and its CRC-32 follow as little-endian words, and then the code.
pub const IMAGE_MAGIC: u32 = u32::from_le_bytes(*b"CGFW");
/// Where the code starts, behind those three words.
pub const ENTRY: u32 = 12;

/// Where the RAM starts.
pub const RAM: u32 = IMAGE_ROOM;
/// The RAM and the boot ROM together.
pub const LOCAL_BYTES: u32 = 16 * 1024;
/// The boot ROM's size.
pub const BOOT_ROM_BYTES: u32 = 1024;
/// Where the core starts.
pub const BOOT_ROM: u32 = RAM + LOCAL_BYTES - BOOT_ROM_BYTES;
/// Where the boot ROM leaves the flash's unique ID, as a `u64`. The stack starts below it.
pub const SERIAL_NUMBER: u32 = BOOT_ROM - 16;

/// The cache fetches this much at a time.
pub const CACHE_LINE_BYTES: u32 = 32;

/// Why the boot ROM gave up. The number is how many times the LED blinks between pauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootFailure {
    /// The flash holds no image.
    NoImage = 2,
    /// The image was built for another bitstream.
    OtherBuild = 3,
    /// The image's contents are wrong.
    Damaged = 4,
}

/// Fletcher's checksum, on words. The core could not work out a CRC as fast as the flash delivers.
#[inline(always)]
pub fn checksum(words: impl Iterator<Item = u32>) -> [u32; 2] {
    words.fold([0, 0], |[sum, weighted], word| [sum.wrapping_add(word), weighted.wrapping_add(sum)])
}

/// Commands that Winbond's W25Q and ISSI's IS25LP flashes share.
pub mod flash {
    /// Followed by a 24-bit address and eight dummy clocks, then gives two bits a clock. It needs no quad-enable bit.
    pub const READ_DUAL: u8 = 0x3B;
    /// Followed by four dummy bytes, then gives eight.
    pub const READ_UNIQUE_ID: u8 = 0x4B;
    /// Ends the deep power-down in which an iCE40 leaves its flash. The flash is ready 3 µs later.
    pub const WAKE: u8 = 0xAB;
}
