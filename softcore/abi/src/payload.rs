//! The video endpoint's UVC payloads (UVC 1.1, section 2.4.3.3).
//!
//! A payload is one bulk transfer: a header, then pixels. It ends at [`MAXIMUM_BYTES`] or with a short packet. A
//! frame's last payload has [`END_OF_FRAME`] set, and is a header alone. Only that one can have [`ERROR`] set.

/// The bulk IN endpoint that carries video.
pub const ENDPOINT: u8 = 0x81;
/// The longest payload, header included.
pub const MAXIMUM_BYTES: usize = 16 * 1024;
/// Length, flags, presentation time, and zeros in place of a source clock reference.
pub const HEADER_BYTES: usize = 12;
/// The rate of the device clock, in which presentation times are given.
pub const CLOCK_HZ: u32 = 1_000_000;

/// Header flag: toggles from one frame to the next.
pub const FRAME_ID: u8 = 1 << 0;
/// Header flag: the frame ends with this payload.
pub const END_OF_FRAME: u8 = 1 << 1;
/// Header flag: the header holds the device time at which the frame began.
pub const HAS_PRESENTATION_TIME: u8 = 1 << 2;
/// Header flag: the header holds a source clock reference.
pub const HAS_SOURCE_CLOCK: u8 = 1 << 3;
/// Header flag, in the bit that UVC leaves to the payload format: this is an interlaced frame's second field.
pub const SECOND_FIELD: u8 = 1 << 4;
/// Header flag: the frame is damaged.
pub const ERROR: u8 = 1 << 6;
/// Header flag: no further header follows.
pub const END_OF_HEADER: u8 = 1 << 7;
