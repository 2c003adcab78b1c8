//! The fake device's packets and requests.

use std::collections::VecDeque;

use camgate_models::usb::packet::{self, Pid};
use camgate_models::usb::{Setup, Speed};

use super::Quirk;

pub const BULK: u8 = 0x81;
#[rustfmt::skip]
pub const DEVICE: [u8; 18] = [18, 1, 0, 2, 0xEF, 2, 1, 64, 0x09, 0x12, 0x01, 0x00, 0x34, 0x12, 0, 0, 0, 1];
#[rustfmt::skip]
pub const CONFIGURATION: [u8; 34] = [
    9, 2, 34, 0, 2, 1, 0, 0x80, 50,
    9, 4, 0, 0, 0, 0x0E, 1, 0, 0,
    9, 4, 1, 0, 1, 0x0E, 2, 0, 0,
    7, 5, BULK, 2, 0, 2, 0,
];

/// Stores its data in the device.
pub const fn store(length: usize) -> Setup {
    Setup::new(0x40, 1, 0, 0, length as u16)
}

/// Returns what was stored.
pub const LOAD: Setup = Setup::new(0xC0, 1, 0, 0, 1000);

pub struct Function {
    /// What the bulk endpoint has to send. It answers NAK without a whole packet, unless `is_ending`.
    pub source: VecDeque<u8>,
    pub is_ending: bool,
    /// How many times each stage of a control transfer is refused at first.
    pub slowness: u32,
    pub setups: u32,
    speed: Speed,
    quirk: Quirk,
    address: u8,
    token: Option<(Pid, u8)>,
    setup: Setup,
    reply: Option<VecDeque<u8>>,
    stored: Vec<u8>,
    /// For endpoint 0 and the bulk endpoint.
    toggles: [bool; 2],
    unacknowledged: usize,
    naks_left: u32,
    has_ignored: bool,
}

impl Function {
    pub fn new(speed: Speed, quirk: Quirk) -> Self {
        Self {
            source: VecDeque::new(),
            is_ending: false,
            slowness: 0,
            setups: 0,
            speed,
            quirk,
            address: 0,
            token: None,
            setup: LOAD,
            reply: None,
            stored: Vec::new(),
            toggles: [false; 2],
            unacknowledged: 0,
            naks_left: 0,
            has_ignored: false,
        }
    }

    pub fn reset(&mut self) {
        (self.address, self.toggles, self.token) = (0, [false; 2], None);
    }

    pub fn answer(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        let mut answer = self.think(bytes)?;
        match (self.quirk, answer.len()) {
            (Quirk::BadCrc, 3..) => answer[1] ^= 1,
            (Quirk::BadPid, _) => answer[0] ^= 0x10,
            (Quirk::LongHandshake, 1) => answer.push(0),
            _ => {}
        }
        Some(answer)
    }

    fn think(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        let (earlier, pid) = (self.token.take(), Pid::from_byte(*bytes.first()?)?);
        let handshake = |pid: Pid| Some(vec![pid.byte()]);
        match (pid, bytes) {
            (Pid::In | Pid::Out | Pid::Setup | Pid::Ping, &[_, low, high]) => {
                let endpoint = (u16::from_le_bytes([low, high]) >> 7) as u8 & 0xF;
                let is_ours = bytes == packet::token(pid, self.address, endpoint) && endpoint < 2;
                let endpoint = endpoint.min(1);
                self.token = Some((pid, endpoint)).filter(|_| is_ours || self.quirk == Quirk::AnswersAnyToken);
                match self.token? {
                    _ if self.quirk == Quirk::IgnoresFirstTry && endpoint == 1 && !self.has_ignored => {
                        self.has_ignored = true;
                        None
                    }
                    (Pid::In | Pid::Ping, 0) if self.is_busy() => handshake(Pid::Nak),
                    (Pid::Ping, _) => handshake(Pid::Ack),
                    (Pid::In, _) => self.send(endpoint),
                    _ => None,
                }
            }
            (Pid::Data0 | Pid::Data1, [_, payload @ .., _, _]) => {
                let toggle = pid == Pid::Data1;
                match earlier.filter(|_| packet::data(toggle, payload).eq(bytes.iter().copied()))?.0 {
                    Pid::Setup if self.quirk == Quirk::NakToSetup => handshake(Pid::Nak),
                    Pid::Setup => {
                        self.request(Setup::from_bytes(payload.try_into().unwrap()));
                        handshake(Pid::Ack)
                    }
                    _ if self.is_busy() => handshake(Pid::Nak),
                    _ => {
                        if !self.setup.is_in() && toggle == self.toggles[0] {
                            self.stored.extend(payload);
                            self.toggles[0] ^= true;
                        }
                        handshake(if self.quirk == Quirk::NyetToOut { Pid::Nyet } else { Pid::Ack })
                    }
                }
            }
            (Pid::Ack, [_]) => {
                self.acknowledged(earlier.filter(|&(pid, _)| pid == Pid::In)?.1);
                None
            }
            _ => None,
        }
    }

    fn is_busy(&mut self) -> bool {
        let is_busy = self.naks_left > 0;
        self.naks_left = self.naks_left.saturating_sub(1);
        is_busy
    }

    fn request(&mut self, setup: Setup) {
        (self.setup, self.toggles[0], self.naks_left) = (setup, true, self.slowness);
        self.setups += 1;
        let reply: Option<&[u8]> = match (setup.kind, setup.request, setup.value, setup.index) {
            (0x80, 6, 0x100, _) => Some(&DEVICE),
            (0x80, 6, 0x200, _) => Some(&CONFIGURATION),
            (0xC0, 1, ..) => Some(&self.stored),
            (0x00, 5, ..) | (0x01, 11, _, 0) => Some(&[]),
            (0x00, 9, ..) | (0x01, 11, ..) | (0x02, 1, ..) => {
                self.toggles[1] = false;
                Some(&[])
            }
            (0x40, 1, ..) => {
                self.stored.clear();
                Some(&[])
            }
            _ => None,
        };
        let length = if self.quirk == Quirk::IgnoresLength { usize::MAX } else { setup.length.into() };
        self.reply = reply.map(|reply| reply.iter().copied().take(length).collect());
    }

    fn send(&mut self, endpoint: u8) -> Option<Vec<u8>> {
        let most = self.speed.bulk_packet_bytes() + usize::from(self.quirk == Quirk::LongPacket);
        let (bytes, most, toggle) = match (endpoint, &self.reply) {
            (0, None) => return Some(vec![Pid::Stall.byte()]),
            (0, Some(reply)) => (reply, 64, self.toggles[0] || !self.setup.is_in()),
            _ if self.source.len() < most && !self.is_ending => return Some(vec![Pid::Nak.byte()]),
            _ => (&self.source, most, self.toggles[1]),
        };
        let payload: Vec<u8> = bytes.iter().copied().take(most).collect();
        self.unacknowledged = payload.len();
        match (endpoint, self.quirk) {
            (1, Quirk::RepeatsOtherData) => self.source[0] ^= 1,
            (1, Quirk::AssumesAck) => {
                self.acknowledged(1);
                self.token = None;
            }
            _ => {}
        }
        Some(packet::data(toggle, &payload).collect())
    }

    fn acknowledged(&mut self, endpoint: u8) {
        self.toggles[usize::from(endpoint)] ^= endpoint == 0 || self.quirk != Quirk::StuckToggle;
        if endpoint == 1 {
            self.is_ending &= self.unacknowledged == self.speed.bulk_packet_bytes();
            self.source.drain(..self.unacknowledged);
        } else if let Some(reply) = &mut self.reply {
            reply.drain(..self.unacknowledged);
            self.naks_left = self.slowness;
            if (self.setup.kind, self.setup.request) == (0, 5) {
                self.address = self.setup.value as u8;
            }
        }
    }
}
