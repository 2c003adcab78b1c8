//! The JPEG encoder, and what every JPEG costs, the sensor's own included.
//!
//! [`QUANTISER`] and [`SHARE`] may change at any time, and the others only while no frame is on its way.

use super::{group, registers};

registers! {
    group::JPEG, group::ISP - 1;
    /// Write: compress what leaves the image pipeline, which is full-range YCbCr 4:2:2.
    ENCODE: 1,
    /// Write: send the sensor's own files instead.
    PASS_FILES: 1,
    /// Write: the picture's width, which is even.
    WIDTH: 12,
    /// Write: its height, which is even.
    HEIGHT: 12,
    /// Write: the scale of the quantiser's steps for frames that start from now on, with or without [`TAG`].
    QUANTISER: 15,
    /// Write: the byte budget, in units of 1 / [`SHARE_OF_A_BYTE`] for each MCU.
    SHARE: 16,
    /// Write: the most that it may save up from its shares, in KB.
    CREDIT_KB: 7,
    /// Read: counts the frames that have ended, and wraps.
    FRAMES: 2,
    /// Read: the last one's bytes, and one more for each coefficient that was shed, in [`COST_UNIT`]s.
    COST: 16,
    /// Read: the bits of [`outcome`] for the last one.
    OUTCOME: 3,
}

/// A bit of [`QUANTISER`] that comes back with each frame, to tell which scale it had.
pub const TAG: u16 = 1 << 14;
/// The scale of quality 50.
pub const USUAL_SCALE: u16 = 256;
/// [`SHARE`] for one byte.
pub const SHARE_OF_A_BYTE: u32 = 16;
/// The bytes in one step of [`COST`].
pub const COST_UNIT: u32 = 128;
/// What the encoder sends before the scan.
pub const HEADER_BYTES: u32 = 607;
/// An MCU's width and height.
pub const MCU: [u16; 2] = [16, 8];

/// The fewest clocks that the UP5K's encoder needs for each line.
pub const fn small_line_clocks(width: u16) -> u32 {
    const FOR_EACH_MCU: u32 = 74;
    const SPARE: u32 = 176;
    width.div_ceil(MCU[0]) as u32 * FOR_EACH_MCU + SPARE
}

/// The bits of [`OUTCOME`].
pub mod outcome {
    /// The frame began while [`TAG`](super::TAG) was set.
    pub const TAGGED: u16 = 1 << 0;
    /// The encoder shed detail, or the sensor's file left less than a quarter of the video FIFO free.
    pub const STRAINED: u16 = 1 << 1;
    /// It ended as damaged.
    pub const DAMAGED: u16 = 1 << 2;
}
