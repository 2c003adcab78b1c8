//! A camera behind a USB/IP server, by the protocol in Linux's Documentation/usb/usbip_protocol.rst.
//!
//! One thread reads every reply, since control and video share the connection.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read as _, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use camgate_abi::payload::ENDPOINT;
use zerocopy::big_endian::{I32, U16, U32};
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use super::{Failure, QUEUED_READS, Read, Setup, Sink, Transport, patience, timed_out, unplugged, video_stalled};
use crate::{Error, ErrorKind, Result};

const VERSION: u16 = 0x0111;
const OP_REQ_IMPORT: u16 = 0x8003;
const OP_REP_IMPORT: u16 = 0x0003;
const CMD_SUBMIT: u32 = 1;
const CMD_UNLINK: u32 = 2;
const RET_SUBMIT: u32 = 3;
const RET_UNLINK: u32 = 4;
const URB_DIR_IN: i32 = 0x200;
// Statuses are Linux's error numbers, whatever this machine runs.
const STALLED: i32 = -32;
const NO_DEVICE: i32 = -19;
const SHUT_DOWN: i32 = -108;

/// Reads are renewed this many at a time, to save system calls.
const RENEWED_TOGETHER: usize = 16;

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Operation {
    version: U16,
    code: U16,
    status: U32,
}

#[derive(FromBytes, IntoBytes)]
#[repr(C)]
struct ImportedDevice {
    path_and_bus_id: [u8; 288],
    bus: U32,
    address: U32,
    descriptor: [u8; 16],
}

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Header {
    command: U32,
    sequence: U32,
    device: U32,
    is_in: U32,
    endpoint: U32,
    /// A submission's flags, the sequence number to unlink, or a reply's status.
    argument: I32,
    length: U32,
    isochronous: [u8; 12],
    setup: [u8; 8],
}

/// A transfer that has been submitted.
struct Pending {
    /// The most data that its reply may carry, or `None` if the data went out.
    incoming: Option<usize>,
    waiter: Waiter,
}

enum Waiter {
    Control(mpsc::Sender<Result<Vec<u8>, Failure>>),
    Video,
    Nobody,
}

struct Link {
    socket: TcpStream,
    device: u32,
    sequence: u32,
    pending: BTreeMap<u32, Pending>,
    /// For each unlink request, the transfer that it is about.
    unlinking: BTreeMap<u32, u32>,
    video: Option<Video>,
    closed: Option<Error>,
}

struct Video {
    sink: Sink,
    length: usize,
    to_renew: usize,
}

impl Link {
    fn header(&mut self, command: u32) -> Header {
        self.sequence = self.sequence.wrapping_add(1);
        Header {
            command: command.into(),
            sequence: self.sequence.into(),
            device: self.device.into(),
            ..Header::new_zeroed()
        }
    }

    fn submission(&mut self, endpoint: u8, length: usize, waiter: Waiter) -> Header {
        let is_in = endpoint & Setup::IN != 0;
        let header = Header {
            is_in: u32::from(is_in).into(),
            endpoint: u32::from(endpoint & !Setup::IN).into(),
            argument: if is_in { URB_DIR_IN } else { 0 }.into(),
            length: (length as u32).into(),
            ..self.header(CMD_SUBMIT)
        };
        self.pending.insert(self.sequence, Pending { incoming: is_in.then_some(length), waiter });
        header
    }

    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.closed.clone().map_or_else(|| self.socket.write_all(bytes).map_err(|_| unplugged()), Err)
    }

    fn queue_reads(&mut self, count: usize, length: usize) -> Result<()> {
        let headers: Vec<Header> = (0..count).map(|_| self.submission(ENDPOINT, length, Waiter::Video)).collect();
        self.send(headers.as_bytes())
    }

    fn cancel_reads(&mut self) -> Result<()> {
        let mut headers = Vec::new();
        let reads = self.pending.iter_mut().rev().filter(|(_, pending)| matches!(pending.waiter, Waiter::Video));
        let reads: Vec<u32> = reads
            .map(|(&sequence, pending)| {
                pending.waiter = Waiter::Nobody;
                sequence
            })
            .collect();
        for read in reads {
            headers.push(Header { argument: (read as i32).into(), ..self.header(CMD_UNLINK) });
            self.unlinking.insert(self.sequence, read);
        }
        self.send(headers.as_bytes())
    }

    fn complete(&mut self, sequence: u32, status: i32, data: &[u8]) -> Result<()> {
        if matches!(status, NO_DEVICE | SHUT_DOWN) {
            return Err(unplugged());
        }
        match (self.pending.remove(&sequence).map(|pending| pending.waiter), &mut self.video) {
            (Some(Waiter::Control(waiter)), _) => {
                let failed = || Error::new(ErrorKind::Usb, format!("USB failed (status {status}); check the cable"));
                let reply = match status {
                    0 => Ok(data.to_vec()),
                    STALLED => Err(Failure::Stall),
                    _ => Err(failed().into()),
                };
                waiter.send(reply).ok();
            }
            (Some(Waiter::Video), Some(video)) if status == STALLED => {
                (video.sink)(Read::Ended(video_stalled()));
                self.video = None;
            }
            (Some(Waiter::Video), Some(video)) => {
                (video.sink)(if status == 0 { Read::Payload(data) } else { Read::Garbled });
                video.to_renew = (video.to_renew + 1) % RENEWED_TOGETHER;
                if video.to_renew == 0 {
                    // Should the server have gone, the replies that it sent first are still worth reading.
                    let length = video.length;
                    self.queue_reads(RENEWED_TOGETHER, length).ok();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, reason: Error) {
        if let Some(mut video) = self.video.take() {
            (video.sink)(Read::Ended(reason.clone()));
        }
        self.closed = Some(reason);
        self.pending.clear();
    }
}

fn receive<T: FromBytes + IntoBytes>(socket: &mut impl io::Read) -> io::Result<T> {
    let mut record = T::new_zeroed();
    socket.read_exact(record.as_mut_bytes()).map(|()| record)
}

fn read_replies(socket: TcpStream, link: &Mutex<Link>) -> Result<std::convert::Infallible> {
    let mut socket = BufReader::with_capacity(256 * 1024, socket);
    let mut data = Vec::new();
    loop {
        let header = receive::<Header>(&mut socket).map_err(|_| unplugged())?;
        let (sequence, status) = (header.sequence.get(), header.argument.get());
        let incoming = link.lock().unwrap().pending.get(&sequence).map(|pending| pending.incoming);
        match (header.command.get(), incoming) {
            (RET_SUBMIT, Some(incoming)) => {
                let length = incoming.map_or(0, |_| header.length.get() as usize);
                if length > incoming.unwrap_or(0) {
                    return Err(Error::nonsense("more data than it was asked for"));
                }
                // Most replies are whole in the buffer, and need no copy.
                if let Some(whole) = socket.buffer().get(..length) {
                    link.lock().unwrap().complete(sequence, status, whole)?;
                    socket.consume(length);
                } else {
                    data.resize(length, 0);
                    socket.read_exact(&mut data).map_err(|_| unplugged())?;
                    link.lock().unwrap().complete(sequence, status, &data)?;
                }
            }
            (RET_UNLINK, _) => {
                // With a status of 0 the transfer had already ended, and has a reply of its own.
                let mut link = link.lock().unwrap();
                if let Some(read) = link.unlinking.remove(&sequence).filter(|_| status != 0) {
                    link.pending.remove(&read);
                }
            }
            _ => return Err(Error::nonsense("a USB/IP reply to no request")),
        }
    }
}

pub struct UsbIp {
    address: String,
    link: Arc<Mutex<Link>>,
}

impl UsbIp {
    /// Imports the device at `HOST:PORT`, or at `HOST:PORT/BUSID` if its bus ID is not 1-1.
    pub fn connect(address: &str) -> Result<Self> {
        let (server, bus_id) = address.split_once('/').unwrap_or((address, "1-1"));
        let mut padded_id = [0; 32];
        let has_port =
            server.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
        if !has_port || bus_id.is_empty() || bus_id.len() >= padded_id.len() {
            let message = format!("{address:?} is not HOST:PORT or HOST:PORT/BUSID, such as 127.0.0.1:3240");
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        padded_id[..bus_id.len()].copy_from_slice(bus_id.as_bytes());
        let (socket, replies, device) = import(server, &padded_id).map_err(|error| {
            let advice = "check that `camgate-sim serve` or usbipd runs there and has no other client";
            Error::new(ErrorKind::NotFound, format!("no camera at {address}: {error}; {advice}"))
        })?;
        let (pending, unlinking) = Default::default();
        let link = Link { socket, device, sequence: 0, pending, unlinking, video: None, closed: None };
        let link = Arc::new(Mutex::new(link));
        let shared = link.clone();
        thread::spawn(move || {
            let Err(reason) = read_replies(replies, &shared);
            shared.lock().unwrap().close(reason);
        });
        Ok(Self { address: address.to_owned(), link })
    }

    fn link(&self) -> MutexGuard<'_, Link> {
        self.link.lock().unwrap()
    }

    fn control(&self, setup: Setup, length: u16, data: &[u8]) -> Result<Vec<u8>, Failure> {
        let (waiter, reply) = mpsc::channel();
        let mut link = self.link();
        let mut header = link.submission(setup.kind & Setup::IN, length.into(), Waiter::Control(waiter));
        let words = [u16::from_le_bytes([setup.kind, setup.request]), setup.value, setup.index, length];
        header.setup.copy_from_slice(words.map(u16::to_le_bytes).as_flattened());
        link.send(&[header.as_bytes(), data].concat())?;
        drop(link);
        reply.recv_timeout(patience()).map_err(|error| match error {
            RecvTimeoutError::Timeout => {
                // Otherwise each step of tidying up would wait as long again.
                self.link().close(timed_out());
                timed_out()
            }
            RecvTimeoutError::Disconnected => self.link().closed.clone().unwrap_or_else(unplugged),
        })?
    }
}

/// The connection, twice, and the device's ID on it.
fn import(server: &str, bus_id: &[u8; 32]) -> io::Result<(TcpStream, TcpStream, u32)> {
    let mut socket = Err(io::Error::other("the name has no address"));
    for address in server.to_socket_addrs()? {
        socket = socket.or_else(|_| TcpStream::connect_timeout(&address, patience()));
    }
    let mut socket = socket?;
    socket.set_nodelay(true)?;
    socket.set_write_timeout(Some(patience()))?;
    socket.set_read_timeout(Some(patience()))?;
    let request = Operation { version: VERSION.into(), code: OP_REQ_IMPORT.into(), status: 0.into() };
    socket.write_all(&[request.as_bytes(), bus_id].concat())?;
    let silent = |_| io::Error::other("the server does not answer");
    let reply = receive::<Operation>(&mut socket).map_err(silent)?;
    if reply.code != OP_REP_IMPORT {
        return Err(io::Error::other("the server does not speak USB/IP"));
    }
    if reply.status != 0 {
        return Err(io::Error::other("the server has no free device with that bus ID"));
    }
    let device = receive::<ImportedDevice>(&mut socket).map_err(silent)?;
    socket.set_read_timeout(None)?;
    Ok((socket.try_clone()?, socket, (device.bus.get() << 16) | device.address.get()))
}

impl Drop for UsbIp {
    fn drop(&mut self) {
        self.link().socket.shutdown(Shutdown::Both).ok();
    }
}

impl Transport for UsbIp {
    fn location(&self) -> String {
        format!("usbip {}", self.address)
    }

    fn control_in(&self, setup: Setup, length: u16) -> Result<Vec<u8>, Failure> {
        self.control(Setup { kind: setup.kind | Setup::IN, ..setup }, length, &[])
    }

    fn control_out(&self, setup: Setup, data: &[u8]) -> Result<(), Failure> {
        self.control(setup, data.len() as u16, data).map(drop)
    }

    fn has_other_driver(&self) -> bool {
        false
    }

    fn claim(&self) -> Result<()> {
        const SET_CONFIGURATION: u8 = 9;
        let setup = Setup { kind: Setup::STANDARD_TO_DEVICE, request: SET_CONFIGURATION, value: 1, index: 0 };
        Ok(self.control_out(setup, &[])?)
    }

    fn release(&self) {}

    fn start_reading(&self, length: usize, sink: Sink) -> Result<()> {
        let mut link = self.link();
        link.video = Some(Video { sink, length, to_renew: 0 });
        link.queue_reads(QUEUED_READS, length)
    }

    fn stop_reading(&self) {
        let mut link = self.link();
        link.video = None;
        // A connection that has broken has no reads left.
        link.cancel_reads().ok();
    }

    fn clear_halt(&self) -> Result<(), Failure> {
        const CLEAR_FEATURE: u8 = 1;
        const ENDPOINT_HALT: u16 = 0;
        let (kind, index) = (Setup::STANDARD_TO_ENDPOINT, ENDPOINT.into());
        self.control_out(Setup { kind, request: CLEAR_FEATURE, value: ENDPOINT_HALT, index }, &[])
    }
}
