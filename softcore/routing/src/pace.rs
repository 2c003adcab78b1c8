//! How fast a frame may come, given that only the video FIFO stands between the sensor and USB.

use camgate_abi::protocol::Status;
use camgate_registers::receiver::Setup;

use crate::board::Board;

/// What a host can be expected to take, in bytes for each 10 µs. The bus's limits are 532 and 12.16.
const HIGH_SPEED_RATE: u32 = 450;
const FULL_SPEED_RATE: u32 = 11;
/// JPEG fills what it is given, so at full speed it leaves room for other devices on the bus.
const FULL_SPEED_JPEG_RATE: u32 = 9;
/// The FIFO counts in pages of 1 KB, and may lose one at either end.
const FIFO_SLACK_BYTES: u32 = 2048;

/// One frame's way through the FIFO.
#[derive(Clone, Copy, PartialEq)]
pub struct Pace {
    /// Both fields together.
    pub bytes: u32,
    /// How long USB takes over them.
    pub on_usb_us: u32,
    /// How much of a frame may wait in the FIFO as its last line comes.
    pub backlog: u32,
    rate: u32,
}

impl Pace {
    /// `burst` bytes leave the pipeline back to back at the frame's end.
    pub fn new(board: &Board, high_speed: bool, bytes: u32, burst: u32) -> Result<Self, Status> {
        let rate = if high_speed { HIGH_SPEED_RATE } else { FULL_SPEED_RATE };
        let kept_free = board.fifo_bytes / 32 * if board.pipeline.is_full() { 8 } else { 3 };
        let beside_burst = (board.fifo_bytes - FIFO_SLACK_BYTES).checked_sub(burst).ok_or(Status::TooFast)?;
        // At high speed the FIFO is left free for the host's pauses.
        let backlog = if high_speed { 0 } else { beside_burst.min(board.fifo_bytes - kept_free) };
        Ok(Self { bytes, on_usb_us: bytes * 10 / rate, backlog, rate })
    }

    /// For JPEG frames, which need at least so many bytes.
    pub fn compressed(high_speed: bool, bytes: u32) -> Self {
        let rate = if high_speed { HIGH_SPEED_RATE } else { FULL_SPEED_JPEG_RATE };
        Self { bytes, on_usb_us: bytes * 10 / rate, backlog: 0, rate }
    }

    /// What USB takes in so long.
    pub fn bytes_in(&self, microseconds: u32) -> u32 {
        microseconds / 10 * self.rate
    }

    /// The highest rate at which a frame's pixels may come.
    pub fn pixels_per_second(&self, pixels: u32) -> u32 {
        let busy_us =
            if self.backlog == 0 { self.on_usb_us } else { self.bytes.saturating_sub(self.backlog) * 10 / self.rate };
        (pixels * 1000).checked_div(busy_us).map_or(u32::MAX, |per_ms| per_ms.min(u32::MAX / 1000) * 1000)
    }

    /// What must be free at a frame's start for it to pass, if its first line comes this much later.
    pub fn reserve(&self, frame_bytes: u32, lead_us: u32) -> u32 {
        frame_bytes.min(self.backlog).saturating_sub(lead_us / 10 * self.rate)
    }

    /// Send one in this many of the sensor's frames, so that USB keeps up, and at least one in `fewest`.
    pub fn one_in(&self, interval_us: u32, fewest: u32) -> Result<u32, Status> {
        const MOST: u32 = Setup::MOST_SKIPPED as u32 + 1;
        let needed = self.on_usb_us.div_ceil(interval_us);
        if needed > MOST { Err(Status::TooFast) } else { Ok(needed.max(fewest).clamp(1, MOST)) }
    }
}
