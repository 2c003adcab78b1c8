//! A bench for the exported `csi2_rx`.

use camgate_bridge::{Design, Model, Port};
use camgate_gateware::input::csi2::export::csi2_rx;
use camgate_models::link::dphy::{Link, SYNC};
use camgate_models::link::{Wave, csi2};

/// What the core said.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seen {
    Header { identifier: u8, count: u16, corrected: bool },
    Refused,
    Unexpected,
    FrameStart,
    FrameEnd { wrong_frame: bool },
    Payload { bytes: Vec<u8>, picture: bool, crc_error: bool },
}

pub fn header(identifier: u8, count: u16) -> Seen {
    Seen::Header { identifier, count, corrected: false }
}

pub fn line(bytes: &[u8]) -> [Seen; 2] {
    let payload = Seen::Payload { bytes: bytes.to_vec(), picture: true, crc_error: false };
    [header(csi2::RAW8, bytes.len() as u16), payload]
}

pub struct Rx {
    model: Model,
    pub lanes: usize,
    payload: Vec<u8>,
    seen: Vec<Seen>,
}

/// The core for one lane, and the one for two with one or both in use. Pictures are RAW8 on channel 0.
pub fn every_build() -> [Rx; 3] {
    [Rx::new(1, 1), Rx::new(2, 1), Rx::new(2, 2)]
}

impl Rx {
    pub fn new(built: usize, used: usize) -> Self {
        let model = Design::new(csi2_rx(built)).top("csi2_rx").start().unwrap();
        let mut rx = Self { model, lanes: used, payload: Vec::new(), seen: Vec::new() };
        rx.set("two_lanes", used == 2);
        rx.set("picture_type", csi2::RAW8);
        rx.set("longest", 4000_u16);
        rx
    }

    pub fn set(&mut self, port: &str, value: impl Into<u64>) {
        self.model.set(self.model.port(port), value);
    }

    /// Clocks bytes in, and returns what came of them.
    pub fn feed(&mut self, bytes: impl IntoIterator<Item = [u8; 2]>) -> Vec<Seen> {
        let ports = |names: &str| -> Vec<Port> { names.split(' ').map(|name| self.model.port(name)).collect() };
        let inputs = ports("clock lane0 lane1");
        let strobes = ports("frame_start frame_end packet unexpected_type uncorrectable payload_valid payload_end");
        for [lane0, lane1] in bytes {
            self.model.set(inputs[1], lane0);
            self.model.set(inputs[2], lane1);
            self.model.tick(inputs[0]);
            if strobes.iter().any(|&strobe| self.model.is_high(strobe)) {
                self.watch();
            }
        }
        std::mem::take(&mut self.seen)
    }

    fn watch(&mut self) {
        let get = |name| self.model.get(self.model.port(name));
        let high = |name| get(name) != 0;
        self.payload.extend(&get("payload").to_le_bytes()[..get("payload_valid").count_ones() as usize]);
        if high("packet") {
            let (identifier, count) = (get("identifier") as u8, get("word_count") as u16);
            self.seen.push(Seen::Header { identifier, count, corrected: high("corrected") });
        }
        self.seen.extend(high("uncorrectable").then_some(Seen::Refused));
        self.seen.extend(high("unexpected_type").then_some(Seen::Unexpected));
        self.seen.extend(high("frame_start").then_some(Seen::FrameStart));
        self.seen.extend(high("frame_end").then(|| Seen::FrameEnd { wrong_frame: high("wrong_frame") }));
        if high("payload_end") {
            let bytes = std::mem::take(&mut self.payload);
            self.seen.push(Seen::Payload { bytes, picture: high("picture"), crc_error: high("crc_error") });
        }
    }

    /// One burst, with each lane so many bits late, between idle bytes of ones.
    pub fn send_late(&mut self, bytes: &[u8], lateness: [usize; 2]) -> Vec<Seen> {
        let lanes = [0, 1].map(|lane| {
            let mut bits = vec![true; 8 + lateness[lane]];
            if lane < self.lanes {
                bits.extend([false; 15]);
                let share = bytes.iter().skip(lane).step_by(self.lanes);
                bits.extend([SYNC].iter().chain(share).flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1)));
                bits.extend([bits.last() == Some(&false); 8]);
            }
            bits.resize(8 * (bytes.len() + 20), true);
            bits
        });
        self.feed(deserialise(&lanes))
    }

    pub fn send(&mut self, bytes: &[u8]) -> Vec<Seen> {
        self.send_late(bytes, [0, 0])
    }

    /// Bursts from the D-PHY model, and then enough clocks to empty the core.
    pub fn send_over<B: AsRef<[u8]>>(&mut self, link: &mut Link, bursts: impl IntoIterator<Item = B>) -> Vec<Seen> {
        let mut wave = Wave::default();
        for burst in bursts {
            link.burst(burst.as_ref(), &mut wave);
        }
        let lanes = [0, 1].map(|lane| wave.steps.iter().map(|step| step.pins.lane(lane)).chain([true; 64]).collect());
        self.feed(deserialise(&lanes))
    }
}

fn deserialise(lanes: &[Vec<bool>; 2]) -> impl Iterator<Item = [u8; 2]> {
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    lanes[0].chunks_exact(8).zip(lanes[1].chunks_exact(8)).map(move |(first, second)| [byte(first), byte(second)])
}
