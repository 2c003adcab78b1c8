//! A USB 2.0 host, the two ways in which a device's pins reach it, and a USB/IP server on top of it.
//!
//! ```text
//! UsbIpServer --transfers--> Host --packets--> UlpiPhy | Cable --pins--> the device
//! ```
//!
//! Section numbers are those of the USB 2.0 specification, unless they say ULPI.

mod cable;
mod coding;
mod host;
pub mod packet;
mod rig;
mod transfer;
mod ulpi;
pub mod usbip;

pub use cable::{Cable, DevicePins};
pub use coding::Lines;
pub use host::{Counters, Fault, Host, Violation};
pub use rig::Rig;
pub use transfer::{Completion, Setup, Status, TransferId};
pub use ulpi::{LinkPins, PhyPins, UlpiPhy};
pub use usbip::UsbIpServer;

use crate::{MS, Time, US};

/// A signalling rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speed {
    /// 12 Mbit/s.
    Full,
    /// 480 Mbit/s.
    High,
}

impl Speed {
    /// The size of a bulk endpoint's packets.
    pub const fn bulk_packet_bytes(self) -> usize {
        match self {
            Self::Full => 64,
            Self::High => 512,
        }
    }

    /// How long this many bits take.
    pub const fn bits(self, count: u64) -> Time {
        match self {
            Self::Full => count * US / 12,
            Self::High => count * US / 480,
        }
    }

    /// The time from one SOF to the next.
    const fn frame(self) -> Time {
        match self {
            Self::Full => MS,
            Self::High => MS / 8,
        }
    }
}
