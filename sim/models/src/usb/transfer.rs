//! What is asked of the host, and what comes back.

use crate::Time;

/// A control transfer's request (9.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    /// bmRequestType.
    pub kind: u8,
    /// bRequest.
    pub request: u8,
    /// wValue.
    pub value: u16,
    /// wIndex.
    pub index: u16,
    /// wLength.
    pub length: u16,
}

/// Standard requests, as their `kind` and `request`.
pub(super) mod standard {
    pub const CLEAR_ENDPOINT_FEATURE: (u8, u8) = (0x02, 1);
    pub const SET_ADDRESS: (u8, u8) = (0x00, 5);
    pub const GET_DESCRIPTOR: (u8, u8) = (0x80, 6);
    pub const SET_CONFIGURATION: (u8, u8) = (0x00, 9);
    pub const SET_INTERFACE: (u8, u8) = (0x01, 11);
}

/// Descriptor types (table 9-5).
pub(super) mod descriptor {
    pub const DEVICE: u8 = 1;
    pub const CONFIGURATION: u8 = 2;
    pub const INTERFACE: u8 = 4;
    pub const ENDPOINT: u8 = 5;

    /// The descriptors in a configuration, up to the first that is malformed.
    pub fn split(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || bytes.split_off(..usize::from(*bytes.first().filter(|&&length| length >= 2)?)))
    }
}

/// The direction bit of a request's kind and of an endpoint's address.
pub(super) const IN: u8 = 0x80;

impl Setup {
    /// Any request.
    pub const fn new(kind: u8, request: u8, value: u16, index: u16, length: u16) -> Self {
        Self { kind, request, value, index, length }
    }

    const fn standard((kind, request): (u8, u8), value: u8, index: u8) -> Self {
        Self::new(kind, request, value as u16, index as u16, 0)
    }

    /// GET_DESCRIPTOR.
    pub const fn get_descriptor(descriptor_type: u8, index: u8, length: u16) -> Self {
        let value = u16::from_le_bytes([index, descriptor_type]);
        Self { value, length, ..Self::standard(standard::GET_DESCRIPTOR, 0, 0) }
    }

    /// SET_ADDRESS.
    pub const fn set_address(address: u8) -> Self {
        Self::standard(standard::SET_ADDRESS, address, 0)
    }

    /// SET_CONFIGURATION.
    pub const fn set_configuration(configuration: u8) -> Self {
        Self::standard(standard::SET_CONFIGURATION, configuration, 0)
    }

    /// SET_INTERFACE.
    pub const fn set_interface(interface: u8, alternate: u8) -> Self {
        Self::standard(standard::SET_INTERFACE, alternate, interface)
    }

    /// CLEAR_FEATURE(ENDPOINT_HALT).
    pub const fn clear_halt(endpoint: u8) -> Self {
        Self::standard(standard::CLEAR_ENDPOINT_FEATURE, 0, endpoint)
    }

    /// The request in a SETUP packet.
    pub const fn from_bytes(bytes: [u8; 8]) -> Self {
        let [kind, request, a, b, c, d, e, f] = bytes;
        Self::new(kind, request, u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]), u16::from_le_bytes([e, f]))
    }

    /// The SETUP packet's payload.
    pub const fn to_bytes(self) -> [u8; 8] {
        let ([a, b], [c, d], [e, f]) = (self.value.to_le_bytes(), self.index.to_le_bytes(), self.length.to_le_bytes());
        [self.kind, self.request, a, b, c, d, e, f]
    }

    /// Whether data comes from the device.
    pub const fn is_in(self) -> bool {
        self.kind & IN != 0
    }

    pub(super) const fn code(self) -> (u8, u8) {
        (self.kind, self.request)
    }
}

/// Names a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransferId(pub(super) u64);

/// How a transfer ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// With all its bytes, or with a short packet.
    Done,
    /// The device answered STALL.
    Stalled,
    /// It was cancelled or abandoned.
    Cancelled,
    /// Three tries in a row had no good answer.
    NoResponse,
    /// A packet was longer than the room that was left.
    Overflow,
    /// The bus was reset, or the device left it.
    Reset,
}

/// A transfer that has ended.
#[derive(Clone, Debug)]
pub struct Completion {
    /// Which one.
    pub id: TransferId,
    /// How.
    pub status: Status,
    /// What the device sent, also if the transfer failed later.
    pub data: Vec<u8>,
    /// When the device's last packet ended, or when it was cancelled.
    pub time: Time,
}

impl Completion {
    /// The data of a transfer that is [`Status::Done`].
    pub fn result(self) -> Result<Vec<u8>, Status> {
        if self.status == Status::Done { Ok(self.data) } else { Err(self.status) }
    }
}
