//! The server's side of Linux's Documentation/usb/usbip_protocol.rst.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Condvar, Mutex, MutexGuard};

use super::{Device, Setup};

const OP_REQ_IMPORT: [u8; 8] = [0x01, 0x11, 0x80, 0x03, 0, 0, 0, 0];
const OP_REP_IMPORT: [u8; 4] = [0x01, 0x11, 0x00, 0x03];
const DEVICE_RECORD_BYTES: usize = 312;
const HEADER_BYTES: usize = 48;
const BATCH_BYTES: usize = 256 * 1024;
const CMD_SUBMIT: u32 = 1;
const CMD_UNLINK: u32 = 2;
const RET_SUBMIT: u32 = 3;
const RET_UNLINK: u32 = 4;
const OUT: u32 = 0;
const EPIPE: i32 = 32;
const ECONNRESET: i32 = 104;

/// Whoever needs both locks takes `device` first.
pub struct Shared {
    pub device: Mutex<Device>,
    link: Mutex<Link>,
    changed: Condvar,
}

#[derive(Default)]
struct Link {
    socket: Option<TcpStream>,
    /// The sequence numbers of the reads that wait on the video endpoint.
    reads: VecDeque<u32>,
    /// Replies that go in one write, so that the mock takes less processor time than the host that it feeds.
    unsent: Vec<u8>,
}

impl Link {
    fn reply(&mut self, command: u32, sequence: u32, status: i32, length: usize, data: &[&[u8]]) {
        let header: [u32; HEADER_BYTES / 4] = [command, sequence, 0, 0, 0, status as u32, length as u32, 0, 0, 0, 0, 0];
        self.unsent.extend_from_slice(header.map(u32::to_be_bytes).as_flattened());
        data.iter().for_each(|part| self.unsent.extend_from_slice(part));
    }

    fn flush(&mut self) {
        // Either side may have hung up, which the reading of requests finds out.
        self.socket.as_mut().map(|socket| socket.write_all(&self.unsent));
        self.unsent.clear();
    }
}

fn receive(socket: &mut impl Read, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    socket.read_exact(&mut bytes).map(|()| bytes)
}

impl Shared {
    pub fn new(device: Device) -> Self {
        Self { device: Mutex::new(device), link: Mutex::default(), changed: Condvar::new() }
    }

    pub fn serve(&self, mut socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        let mut requests = BufReader::new(socket.try_clone()?);
        let import = receive(&mut requests, 40)?;
        let is_ours = import[..8] == OP_REQ_IMPORT && import[8..].starts_with(b"1-1\0");
        socket.write_all(&[OP_REP_IMPORT, u32::from(!is_ours).to_be_bytes()].concat())?;
        if !is_ours {
            return Ok(());
        }
        socket.write_all(&[0; DEVICE_RECORD_BYTES])?;
        let device = self.device.lock().unwrap();
        *self.link.lock().unwrap() = Link { socket: Some(socket), ..Link::default() };
        drop(device);
        loop {
            self.answer(&mut requests)?;
            if requests.buffer().is_empty() {
                self.flush();
                self.changed.notify_all();
            }
        }
    }

    fn answer(&self, requests: &mut impl Read) -> io::Result<()> {
        let header = receive(requests, HEADER_BYTES)?;
        let word = |at: usize| u32::from_be_bytes(header.as_chunks().0[at]);
        let [command, sequence, _device, direction, endpoint, argument, length] = std::array::from_fn(word);
        let data = receive(requests, if command == CMD_SUBMIT && direction == OUT { length as usize } else { 0 })?;
        let (mut device, mut link) = (self.device.lock().unwrap(), self.link.lock().unwrap());
        if command == CMD_UNLINK {
            let waiting = link.reads.iter().position(|&read| read == argument).and_then(|at| link.reads.remove(at));
            link.reply(RET_UNLINK, sequence, waiting.map_or(0, |_| -ECONNRESET), 0, &[]);
        } else if endpoint != 0 {
            link.reads.push_back(sequence);
        } else {
            let half = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
            let setup = Setup { kind: header[40], request: header[41], value: half(42), length: half(46) };
            match device.control(setup, &data) {
                Some(reply) => link.reply(RET_SUBMIT, sequence, 0, reply.len() + data.len(), &[&reply]),
                None => link.reply(RET_SUBMIT, sequence, -EPIPE, 0, &[]),
            }
        }
        Ok(())
    }

    /// Waits until a stream runs whose state the host has asked for more than `times`, and a read is queued.
    pub fn when_asked(&self, times: u64) -> MutexGuard<'_, Device> {
        let waits = |device: &mut Device| {
            !device.is_streaming || device.times_asked <= times || self.link.lock().unwrap().reads.is_empty()
        };
        self.changed.wait_while(self.device.lock().unwrap(), waits).unwrap()
    }

    /// Ends the oldest read of the video endpoint.
    pub fn complete_read(&self, status: i32, data: &[&[u8]]) {
        let (_device, mut link) = (self.when_asked(0), self.link.lock().unwrap());
        let read = link.reads.pop_front().unwrap();
        link.reply(RET_SUBMIT, read, status, data.iter().map(|part| part.len()).sum(), data);
        if link.reads.is_empty() || link.unsent.len() >= BATCH_BYTES {
            link.flush();
        }
    }

    pub fn flush(&self) {
        self.link.lock().unwrap().flush();
    }

    /// Hangs up, but goes on reading: a socket closed with unread requests would discard the video in flight.
    pub fn unplug(&self) {
        let (_device, link) = (self.when_asked(0), self.link.lock().unwrap());
        link.socket.as_ref().map(|socket| socket.shutdown(Shutdown::Write));
    }
}
