//! What differs between the boards.

use camgate_abi::names::{self, Input};
use camgate_sensors::Limits;

pub struct Board {
    pub name: names::Board,
    pub input: Input,
    pub system_hz: u32,
    pub has_high_speed: bool,
    pub has_27_mhz: bool,
    /// The video FIFO, less room for the lines that a pipeline sends in a burst at a frame's end.
    pub fifo_bytes: u32,
    /// What the receiver can take.
    pub limits: Limits,
}

fn limits(pixels_per_second: u32, lanes: u8, fastest_lane_mbps: u16) -> Limits {
    let mut limits = Limits::NONE;
    (limits.pixels_per_second, limits.lanes, limits.fastest_lane_mbps) = (pixels_per_second, lanes, fastest_lane_mbps);
    limits
}

impl Board {
    pub fn butterstick(input: Input) -> Self {
        Self {
            name: names::Board::ButterStick,
            input,
            system_hz: 60_000_000,
            has_high_speed: true,
            has_27_mhz: true,
            fifo_bytes: 96 * 1024,
            limits: limits(54_000_000, 2, 800),
        }
    }

    pub fn bitsy(input: Input) -> Self {
        Self {
            name: names::Board::Bitsy,
            input,
            system_hz: 24_000_000,
            has_high_speed: false,
            has_27_mhz: false,
            fifo_bytes: 58 * 1024,
            limits: limits(20_000_000, 1, 250),
        }
    }
}
