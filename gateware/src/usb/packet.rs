//! What passes between the engine and either link.

use rust_hdl::prelude::*;

/// Packet identifiers (USB 2.0, table 8-1).
pub mod pid {
    use crate::primitives::Named;

    pub type Out = Named<4, 0b0001>;
    pub type In = Named<4, 0b1001>;
    pub type Setup = Named<4, 0b1101>;
    pub type Ping = Named<4, 0b0100>;
    pub type Data0 = Named<4, 0b0011>;
    pub type Data1 = Named<4, 0b1011>;
    pub type Ack = Named<4, 0b0010>;
    pub type Nak = Named<4, 0b1010>;
    pub type Stall = Named<4, 0b1110>;
}

/// The bytes of a packet from the host, from its PID to its CRC.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Incoming {
    pub data: Bits<8>,
    /// High throughout a packet, and low for at least a clock between two.
    pub active: Bit,
    /// `data` is the next byte. Only while `active`.
    pub valid: Bit,
    /// The packet is spoilt. It may come as late as the first clock without `active`.
    pub error: Bit,
}

/// A packet for the host. The link answers with the strobes `take`, for each byte, and `done`.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Outgoing {
    /// The next byte after the PID. Another is ready in the clock after `take`.
    pub data: Bits<8>,
    pub pid: Bits<4>,
    /// High until `done`, or until the host begins another packet.
    pub request: Bit,
    /// There is a byte in `data`.
    pub more: Bit,
}

/// What the host is doing with the bus.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Condition {
    /// From when a bus reset is recognised until the speed is known.
    pub resetting: Bit,
    pub suspended: Bit,
    pub high_speed: Bit,
}

/// In a packet buffer's word, the bit that marks the place after the last byte.
pub const END_BIT: u64 = 8;
