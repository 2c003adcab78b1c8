//! The messages of Linux's Documentation/usb/usbip_protocol.rst. Numbers are big-endian.
//!
//! Every stand-in for a server uses these. The host's client, which they judge, must keep its own.

use std::io::{self, Read};

use crate::usb::transfer::{IN, descriptor};
use crate::usb::{Setup, Speed, Status};

const VERSION: u16 = 0x0111;
const OP_REQ_DEVLIST: u16 = 0x8005;
const OP_REP_DEVLIST: u16 = 0x0005;
const OP_REQ_IMPORT: u16 = 0x8003;
const OP_REP_IMPORT: u16 = 0x0003;
const CMD_SUBMIT: u32 = 1;
const CMD_UNLINK: u32 = 2;
const RET_SUBMIT: u32 = 3;
const RET_UNLINK: u32 = 4;
const HEADER_BYTES: usize = 48;

const BUS_ID: &[u8] = b"1-1";
const BUS: u32 = 1;
pub(super) const ADDRESS: u8 = 2;
/// The longest read. Linux allows programs this much in all.
const LONGEST_READ: u32 = 16 << 20;

/// Why an import is refused.
#[derive(Clone, Copy)]
pub enum Refusal {
    /// Another client has the device.
    Busy = 2,
    /// The bus ID is not the device's.
    NoSuchDevice = 4,
}

/// Linux's error numbers, whatever this machine runs.
pub mod errno {
    /// EINVAL.
    pub const INVALID: i32 = -22;
    /// ECONNRESET.
    pub const UNLINKED: i32 = -104;
    /// EPIPE: a stall.
    pub const PIPE: i32 = -32;
    /// EPROTO.
    pub const PROTOCOL: i32 = -71;
    /// EOVERFLOW.
    pub const OVERFLOW: i32 = -75;
    /// ESHUTDOWN.
    pub const SHUT_DOWN: i32 = -108;
}

pub(super) const fn error_number(status: Status) -> i32 {
    match status {
        Status::Done => 0,
        Status::Stalled => errno::PIPE,
        Status::Cancelled => errno::UNLINKED,
        Status::NoResponse => errno::PROTOCOL,
        Status::Overflow => errno::OVERFLOW,
        Status::Reset => errno::SHUT_DOWN,
    }
}

/// A connection's first message.
pub enum Greeting {
    /// It asks which devices there are.
    List,
    /// It asks for the device.
    Import,
    /// It asks for another bus ID.
    ImportOfAnother,
}

/// What a client that has imported the device asks for.
pub enum Command {
    /// A control transfer, with the data that goes out.
    Control(Setup, Vec<u8>),
    /// A read.
    BulkIn {
        /// Its address, with the direction bit.
        endpoint: u8,
        /// The most bytes.
        length: usize,
    },
    /// A transfer that cannot be made.
    Invalid,
    /// A cancellation.
    Unlink {
        /// The transfer's sequence number.
        victim: u32,
    },
}

fn receive<const N: usize>(socket: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    socket.read_exact(&mut bytes).map(|()| bytes)
}

/// It is an error if the client speaks another protocol or version.
pub fn read_greeting(socket: &mut impl Read) -> io::Result<Greeting> {
    let [a, b, c, d, ..] = receive::<8>(socket)?;
    match (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])) {
        (VERSION, OP_REQ_DEVLIST) => Ok(Greeting::List),
        (VERSION, OP_REQ_IMPORT) => {
            let is_ours = receive::<32>(socket)?.split(|&byte| byte == 0).next() == Some(BUS_ID);
            Ok(if is_ours { Greeting::Import } else { Greeting::ImportOfAnother })
        }
        _ => Err(io::ErrorKind::InvalidData.into()),
    }
}

/// A command and its sequence number. It is an error if the messages that follow could not be found.
pub fn read_command(socket: &mut impl Read) -> io::Result<(u32, Command)> {
    let words = receive::<40>(socket)?;
    let [code, sequence, _device, direction, endpoint, argument, length, _start, packets, _interval] =
        std::array::from_fn(|index| u32::from_be_bytes(words.as_chunks().0[index]));
    let setup = Setup::from_bytes(receive(socket)?);
    let (is_in, is_isochronous) = (direction != 0, !matches!(packets, 0 | u32::MAX));
    if code == CMD_UNLINK {
        return Ok((sequence, Command::Unlink { victim: argument }));
    }
    if code != CMD_SUBMIT || is_isochronous || (!is_in && length > u16::MAX.into()) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut data = vec![0; if is_in { 0 } else { length as usize }];
    socket.read_exact(&mut data)?;
    let command = match endpoint {
        0 if length == setup.length.into() && (length == 0 || is_in == setup.is_in()) => Command::Control(setup, data),
        1..16 if is_in && length <= LONGEST_READ => {
            Command::BulkIn { endpoint: endpoint as u8 | IN, length: length as usize }
        }
        _ => Command::Invalid,
    };
    Ok((sequence, command))
}

fn header(code: u32, sequence: u32, status: i32, length: usize) -> [u8; HEADER_BYTES] {
    let words = [code, sequence, 0, 0, 0, status as u32, length as u32].map(u32::to_be_bytes);
    let mut header = [0; HEADER_BYTES];
    header[..size_of_val(&words)].copy_from_slice(words.as_flattened());
    header
}

/// What stands before a transfer's data. `length` counts the bytes that moved either way.
pub fn submit_header(sequence: u32, status: i32, length: usize) -> [u8; HEADER_BYTES] {
    header(RET_SUBMIT, sequence, status, length)
}

/// A [`submit_header`], and the bytes that came in.
pub fn submit_reply(sequence: u32, status: i32, length: usize, data: &[u8]) -> Vec<u8> {
    [&submit_header(sequence, status, length), data].concat()
}

/// The status is 0 if the transfer had already ended.
pub fn unlink_reply(sequence: u32, status: i32) -> Vec<u8> {
    header(RET_UNLINK, sequence, status, 0).to_vec()
}

fn operation(code: u16, status: u32) -> Vec<u8> {
    [&VERSION.to_be_bytes()[..], &code.to_be_bytes(), &status.to_be_bytes()].concat()
}

/// The answer to an import that is refused.
pub fn refusal(reason: Refusal) -> Vec<u8> {
    operation(OP_REP_IMPORT, reason as u32)
}

/// What clients are told about the device.
pub struct Description {
    record: Vec<u8>,
    interfaces: Vec<u8>,
}

impl Description {
    /// `None` if a descriptor is too short.
    pub fn new(speed: Speed, device: &[u8], configuration: &[u8]) -> Option<Self> {
        let (device, header) = (device.first_chunk::<18>()?, configuration.first_chunk::<9>()?);
        let interfaces = descriptor::split(configuration).filter_map(|bytes| match *bytes {
            [_, descriptor::INTERFACE, _, 0, _, class, subclass, protocol, ..] => Some([class, subclass, protocol, 0]),
            _ => None,
        });
        let interfaces: Vec<_> = interfaces.take(u8::MAX.into()).collect();
        let mut record = b"/sys/devices/camgate-sim/usb1/1-1".to_vec();
        record.resize(256, 0);
        record.extend(BUS_ID);
        record.resize(256 + 32, 0);
        let speed = if speed == Speed::High { 3 } else { 2 };
        record.extend([BUS, ADDRESS.into(), speed].into_iter().flat_map(u32::to_be_bytes));
        // The vendor, product and release; then the class, subclass and protocol.
        record.extend(device[8..14].chunks(2).flat_map(|word| [word[1], word[0]]));
        record.extend(&device[4..7]);
        let (configuration_value, configurations) = (header[5], device[17]);
        record.extend([configuration_value, configurations, interfaces.len() as u8]);
        Some(Self { record, interfaces: interfaces.concat() })
    }

    /// The answer to [`Greeting::List`].
    pub fn list_reply(&self) -> Vec<u8> {
        [&operation(OP_REP_DEVLIST, 0)[..], &1u32.to_be_bytes(), &self.record, &self.interfaces].concat()
    }

    /// The answer to [`Greeting::Import`].
    pub fn import_reply(&self) -> Vec<u8> {
        [&operation(OP_REP_IMPORT, 0)[..], &self.record].concat()
    }
}
