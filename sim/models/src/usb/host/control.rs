//! The stages of a control transfer (8.5.3), with PING (8.5.1).

use crate::usb::packet::Pid;
use crate::usb::{Setup, Speed, Status};

pub const PACKET_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Setup,
    DataIn,
    DataOut,
    StatusIn,
    StatusOut,
}

pub struct Control {
    pub setup: Setup,
    /// Transactions so far.
    pub transactions: u32,
    stage: Stage,
    outgoing: Vec<u8>,
    sent: usize,
    must_ping: bool,
}

impl Control {
    pub fn new(setup: Setup, data: &[u8]) -> Self {
        Self { setup, transactions: 0, stage: Stage::Setup, outgoing: data.to_vec(), sent: 0, must_ping: false }
    }

    pub fn token(&self) -> Pid {
        match self.stage {
            Stage::Setup => Pid::Setup,
            Stage::DataIn | Stage::StatusIn => Pid::In,
            Stage::DataOut | Stage::StatusOut if self.must_ping => Pid::Ping,
            Stage::DataOut | Stage::StatusOut => Pid::Out,
        }
    }

    fn chunk(&self) -> &[u8] {
        self.outgoing[self.sent..].chunks(PACKET_BYTES).next().unwrap_or_default()
    }

    /// Appends what follows a SETUP or OUT token.
    pub fn payload(&self, payload: &mut Vec<u8>) {
        match self.stage {
            Stage::Setup => payload.extend(self.setup.to_bytes()),
            Stage::DataOut => payload.extend(self.chunk()),
            _ => {}
        }
    }

    /// The data toggle of the next packet, after `received` bytes have come in.
    pub fn toggle(&self, received: usize) -> bool {
        match self.stage {
            Stage::Setup => false,
            Stage::DataIn => (received / PACKET_BYTES).is_multiple_of(2),
            Stage::DataOut => (self.sent / PACKET_BYTES).is_multiple_of(2),
            Stage::StatusIn | Stage::StatusOut => true,
        }
    }

    /// The most that the device may send in all.
    pub fn room(&self) -> usize {
        if self.stage == Stage::DataIn { self.setup.length.into() } else { 0 }
    }

    /// After a NAK or an error, a high-speed host asks before it sends data again.
    pub fn refused(&mut self, speed: Speed) {
        self.must_ping = speed == Speed::High && matches!(self.stage, Stage::DataOut | Stage::StatusOut);
    }

    /// The device answered ACK or NYET.
    pub fn accepted(&mut self, handshake: Pid) -> Option<Status> {
        if std::mem::replace(&mut self.must_ping, handshake == Pid::Nyet) {
            return None;
        }
        self.stage = match self.stage {
            Stage::Setup if self.setup.is_in() && self.setup.length > 0 => Stage::DataIn,
            Stage::Setup if !self.setup.is_in() && !self.outgoing.is_empty() => Stage::DataOut,
            Stage::Setup => Stage::StatusIn,
            Stage::DataOut => {
                self.sent += self.chunk().len();
                if self.sent == self.outgoing.len() { Stage::StatusIn } else { Stage::DataOut }
            }
            _ => return Some(Status::Done),
        };
        None
    }

    /// The device has sent the last packet of an IN stage.
    pub fn received_all(&mut self) -> Option<Status> {
        (std::mem::replace(&mut self.stage, Stage::StatusOut) == Stage::StatusIn).then_some(Status::Done)
    }
}
