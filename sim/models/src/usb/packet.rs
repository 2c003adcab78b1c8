//! Packets as bytes, from the PID to the CRC (chapter 8).

use crc::{CRC_5_USB, CRC_16_USB, Crc};

static CRC16: Crc<u16> = Crc::<u16>::new(&CRC_16_USB);

/// The packet identifiers that control and bulk transfers use (table 8-1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Pid {
    Out = 0b0001,
    In = 0b1001,
    Sof = 0b0101,
    Setup = 0b1101,
    Data0 = 0b0011,
    Data1 = 0b1011,
    Ack = 0b0010,
    Nak = 0b1010,
    Stall = 0b1110,
    Nyet = 0b0110,
    Ping = 0b0100,
}

impl Pid {
    /// The PID with its check bits.
    pub const fn byte(self) -> u8 {
        with_check_bits(self as u8)
    }

    /// The PID that this byte is, if its check bits are right.
    pub fn from_byte(byte: u8) -> Option<Self> {
        use Pid::*;
        [Out, In, Sof, Setup, Data0, Data1, Ack, Nak, Stall, Nyet, Ping].into_iter().find(|pid| pid.byte() == byte)
    }

    /// DATA1 or DATA0.
    pub const fn data(toggle: bool) -> Self {
        if toggle { Self::Data1 } else { Self::Data0 }
    }
}

pub(super) const fn with_check_bits(pid: u8) -> u8 {
    (pid & 0xF) | (!pid << 4)
}

/// A token's 11 bits are not whole bytes, which the `crc` crate needs.
fn crc5(field: u16) -> u16 {
    let polynomial = u16::from(CRC_5_USB.poly.reverse_bits() >> 3);
    let shift = |crc: u16, bit: u16| (crc >> 1) ^ if (crc ^ (field >> bit)) & 1 != 0 { polynomial } else { 0 };
    (0..11).fold(0x1F, shift) ^ 0x1F
}

fn with_crc5(pid: Pid, field: u16) -> [u8; 3] {
    let [low, high] = (field | (crc5(field) << 11)).to_le_bytes();
    [pid.byte(), low, high]
}

/// An IN, OUT, SETUP or PING token.
pub fn token(pid: Pid, address: u8, endpoint: u8) -> [u8; 3] {
    with_crc5(pid, u16::from(address & 0x7F) | (u16::from(endpoint & 0xF) << 7))
}

/// The start of a frame.
pub fn start_of_frame(number: u16) -> [u8; 3] {
    with_crc5(Pid::Sof, number & 0x7FF)
}

/// The bytes of a data packet.
pub fn data(toggle: bool, payload: &[u8]) -> impl Iterator<Item = u8> {
    let crc = CRC16.checksum(payload).to_le_bytes();
    [Pid::data(toggle).byte()].into_iter().chain(payload.iter().copied()).chain(crc)
}

/// A well-formed packet from a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reply<'a> {
    Handshake(Pid),
    Data { toggle: bool, payload: &'a [u8] },
}

impl<'a> Reply<'a> {
    pub fn parse(packet: &'a [u8]) -> Result<Self, &'static str> {
        let (&first, rest) = packet.split_first().ok_or("a packet without a PID")?;
        match (Pid::from_byte(first).ok_or("a packet with a bad PID")?, rest) {
            (pid @ (Pid::Ack | Pid::Nak | Pid::Stall | Pid::Nyet), []) => Ok(Self::Handshake(pid)),
            (Pid::Ack | Pid::Nak | Pid::Stall | Pid::Nyet, _) => Err("a handshake with bytes after its PID"),
            (pid @ (Pid::Data0 | Pid::Data1), _) => match rest.split_last_chunk() {
                Some((payload, &crc)) if CRC16.checksum(payload) == u16::from_le_bytes(crc) => {
                    Ok(Self::Data { toggle: pid == Pid::Data1, payload })
                }
                _ => Err("a data packet with a bad CRC"),
            },
            _ => Err("a token"),
        }
    }
}
