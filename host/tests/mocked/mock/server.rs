//! The mock's USB/IP server, which speaks the simulator's messages.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Condvar, Mutex, MutexGuard};

use camgate_models::usb::Speed;
use camgate_models::usb::usbip::protocol::{self, Command, Description, Greeting, Refusal, errno};

use super::{Device, descriptors};

const BATCH_BYTES: usize = 256 * 1024;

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
    fn complete(&mut self, sequence: u32, status: i32, length: usize, data: &[&[u8]]) {
        self.unsent.extend_from_slice(&protocol::submit_header(sequence, status, length));
        data.iter().for_each(|part| self.unsent.extend_from_slice(part));
    }

    fn flush(&mut self) {
        // Either side may have hung up, which the reading of requests finds out.
        self.socket.as_mut().map(|socket| socket.write_all(&self.unsent));
        self.unsent.clear();
    }
}

impl Shared {
    pub fn new(device: Device) -> Self {
        Self { device: Mutex::new(device), link: Mutex::default(), changed: Condvar::new() }
    }

    pub fn serve(&self, mut socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        let mut requests = BufReader::new(socket.try_clone()?);
        if !matches!(protocol::read_greeting(&mut requests)?, Greeting::Import) {
            return socket.write_all(&protocol::refusal(Refusal::NoSuchDevice));
        }
        let description = Description::new(Speed::High, &descriptors::device(), &descriptors::configuration());
        socket.write_all(&description.unwrap().import_reply())?;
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
        let (sequence, command) = protocol::read_command(requests)?;
        let (mut device, mut link) = (self.device.lock().unwrap(), self.link.lock().unwrap());
        match command {
            Command::Unlink { victim } => {
                let waiting = link.reads.iter().position(|&read| read == victim).and_then(|at| link.reads.remove(at));
                link.unsent.extend(protocol::unlink_reply(sequence, waiting.map_or(0, |_| errno::UNLINKED)));
            }
            Command::BulkIn { .. } => link.reads.push_back(sequence),
            Command::Control(setup, data) => match device.control(setup, &data) {
                Some(reply) => link.complete(sequence, 0, reply.len() + data.len(), &[&reply]),
                None => link.complete(sequence, errno::PIPE, 0, &[]),
            },
            Command::Invalid => link.complete(sequence, errno::INVALID, 0, &[]),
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
        link.complete(read, status, data.iter().map(|part| part.len()).sum(), data);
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
