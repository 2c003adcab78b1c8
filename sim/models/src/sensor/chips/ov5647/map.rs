//! The OV5647's own registers that the model acts on.

use super::super::ov564x::map::Port;
use super::super::registers::{Field, bit, bits, high_first};

pub const STREAMING: Field = bit(0x0100, 0);
pub const SOFT_RESET: Field = bit(0x0103, 0);
pub const CSI2: Port = Port::at(0x3018);
pub const SCLK_DIVIDER: Field = bits(0x3106, 3, 2);
pub const VTS: Field = high_first(0x380E, 15);
pub const LANE_CLOCK_OFF: Field = bit(0x4800, 0);
pub const BALANCE_ON: Field = bit(0x5001, 0);

/// The undocumented analogue registers on which drivers agree, with their values.
pub const ANALOGUE: [(u16, u8); 17] = [
    (0x3600, 0x37),
    (0x3620, 0x64),
    (0x3621, 0xE0),
    (0x3630, 0x2E),
    (0x3632, 0xE2),
    (0x3633, 0x23),
    (0x3634, 0x44),
    (0x3636, 0x06),
    (0x3703, 0x5A),
    (0x3704, 0xA0),
    (0x3705, 0x1A),
    (0x3708, 0x64),
    (0x370B, 0x60),
    (0x370C, 0x03),
    (0x3715, 0x78),
    (0x3717, 0x01),
    (0x3731, 0x02),
];
pub const ANALOGUE_BINNED: [(u16, u8); 2] = [(0x3612, 0x59), (0x3618, 0x00)];
pub const ANALOGUE_UNBINNED: [(u16, u8); 2] = [(0x3612, 0x5B), (0x3618, 0x04)];
