//! Serves a [`Host`]'s device over USB/IP.

mod client;
pub mod protocol;
mod sockets;

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::transfer::descriptor;
use super::{Completion, Fault, Host, Setup, Status};
use crate::{MS, Time};
use client::Client;
use protocol::{ADDRESS, Description, Refusal};
use sockets::{Connection, Event, Listener};

/// How long the device runs on after the last transfer, to finish what it was asked to do.
const RUN_ON: Time = 100 * MS;
/// A client's successor may be noticed before its departure is.
const HANDOVER: Duration = Duration::from_millis(500);

const ENUMERATION: [Setup; 4] = [
    Setup::set_address(ADDRESS),
    Setup::get_descriptor(descriptor::DEVICE, 0, 18),
    Setup::get_descriptor(descriptor::CONFIGURATION, 0, u16::MAX),
    Setup::set_configuration(1),
];

enum Device {
    Absent,
    /// With the answers so far.
    Enumerating(Vec<Vec<u8>>),
    Ready(Description),
}

/// A USB/IP server on the loopback address, with the host's device as bus ID 1-1.
///
/// It enumerates the device itself, and takes all the host's completions. One client at a time may import the device.
/// When the client leaves the device is reset, and when the device leaves the bus its client is disconnected.
pub struct UsbIpServer {
    listener: Listener,
    /// An event that `wait` has received.
    early: Option<Event>,
    device: Device,
    /// The host's count of resets when the enumeration began.
    resets: u64,
    client: Option<Client>,
    listers: Vec<Connection>,
    importers: VecDeque<(Connection, Instant)>,
    last_transfer: Time,
}

impl UsbIpServer {
    /// Listens on this port of 127.0.0.1, or on any free one for 0.
    pub fn bind(port: u16) -> io::Result<Self> {
        Ok(Self {
            listener: Listener::bind(port)?,
            early: None,
            device: Device::Absent,
            resets: 0,
            client: None,
            listers: Vec::new(),
            importers: VecDeque::new(),
            last_transfer: 0,
        })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.listener.address
    }

    /// Whether a client has imported the device.
    pub fn has_client(&self) -> bool {
        self.client.is_some()
    }

    /// Whether the device is configured. Clients that come earlier wait for that.
    pub fn is_enumerated(&self) -> bool {
        matches!(self.device, Device::Ready(_))
    }

    /// Whether to [`wait`](Self::wait) instead of advancing time.
    ///
    /// That is so while a streaming client has run out of reads, for up to two seconds, since its delays on the wall's
    /// clock must not cost frames. It is also so once nothing has been asked of the device for 100 simulated ms.
    pub fn should_wait(&self, host: &Host) -> bool {
        let is_unused = host.now() > self.last_transfer + RUN_ON;
        self.is_enumerated() && host.is_idle() && (is_unused || self.client.as_ref().is_some_and(Client::is_behind))
    }

    /// Sleeps until there is something for [`poll`](Self::poll), but no longer than this.
    pub fn wait(&mut self, longest: Duration) {
        if self.early.is_none() {
            self.early = self.listener.events.recv_timeout(longest).ok();
        }
    }

    /// Passes requests to the host and replies to the clients. It never blocks.
    pub fn poll(&mut self, host: &mut Host) {
        while let Some(event) = self.early.take().or_else(|| self.listener.events.try_recv().ok()) {
            self.handle(host, event);
        }
        while let Some(completion) = host.next_completion() {
            self.last_transfer = host.now();
            self.complete(host, completion);
        }
        match self.device {
            Device::Absent if host.is_ready() && host.is_idle() => {
                (self.device, self.resets) = (Device::Enumerating(Vec::new()), host.counters().resets);
                host.control(ENUMERATION[0], &[]);
            }
            Device::Ready(_) if host.counters().resets != self.resets => self.start_over(host),
            Device::Ready(_) => self.greet(),
            _ => {}
        }
    }

    fn handle(&mut self, host: &mut Host, event: Event) {
        match (event, &mut self.client) {
            (Event::List(connection), _) => self.listers.push(connection),
            (Event::Import(connection), _) => self.importers.push_back((connection, Instant::now())),
            (Event::Command { connection, sequence, command }, Some(client))
                if client.connection.number == connection =>
            {
                client.obey(host, sequence, command);
            }
            (Event::Closed { connection }, Some(client)) if client.connection.number == connection => {
                self.start_over(host);
            }
            // It has spoken before its import was answered, or has given up.
            (Event::Command { connection, .. } | Event::Closed { connection }, _) => {
                self.importers.retain(|(importer, _)| importer.number != connection);
            }
        }
    }

    fn complete(&mut self, host: &mut Host, completion: Completion) {
        match (&mut self.device, completion.status) {
            (Device::Absent, _) => {}
            (Device::Enumerating(answers), Status::Done) => {
                answers.push(completion.data);
                if let Some(&next) = ENUMERATION.get(answers.len()) {
                    host.control(next, &[]);
                } else if let Some(description) = Description::new(host.speed(), &answers[1], &answers[2]) {
                    self.device = Device::Ready(description);
                } else {
                    self.start_over(host);
                }
            }
            (Device::Enumerating(_), _) => self.start_over(host),
            (Device::Ready(_), status) => {
                if let Some(client) = &mut self.client {
                    client.complete(completion);
                }
                if status == Status::Reset {
                    self.start_over(host);
                }
            }
        }
    }

    fn start_over(&mut self, host: &mut Host) {
        (self.device, self.client) = (Device::Absent, None);
        host.inject(Fault::Reset);
    }

    fn greet(&mut self) {
        let Device::Ready(description) = &self.device else { return };
        self.listers.drain(..).for_each(|lister| lister.send(description.list_reply()));
        let is_decided = |(_, since): &(_, Instant)| self.client.is_none() || since.elapsed() > HANDOVER;
        if self.importers.front().is_some_and(is_decided)
            && let Some((importer, _)) = self.importers.pop_front()
        {
            if self.client.is_some() {
                return importer.send(protocol::refusal(Refusal::Busy));
            }
            importer.send(description.import_reply());
            self.client = Some(Client::new(importer));
        }
    }
}
