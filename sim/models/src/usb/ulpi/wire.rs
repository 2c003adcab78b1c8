//! The PHY's USB side: when each byte of a packet is on the wires, and the line state.
//!
//! Time is in ticks of one high-speed bit, eight to a clock.

use crate::usb::coding::{self, Stuffer};
use crate::usb::{Lines, Speed};

pub type Tick = u64;
pub const CLOCK: Tick = 8;

/// LineState at high speed shows only whether the wires are busy.
pub const BUSY: Lines = Lines::J;

/// The lengths of a bit, of SYNC and of EOP.
const fn lengths(speed: Speed) -> (Tick, Tick, Tick) {
    match speed {
        Speed::High => (1, 32, 8),
        Speed::Full => (40, 8 * 40, 2 * 40),
    }
}

/// A packet from the host.
#[derive(Default)]
pub struct Incoming {
    /// Each byte, and when it can go to the link.
    bytes: Vec<(u8, Tick)>,
    delivered: usize,
    /// A stuffing error follows the last byte.
    pub has_error: bool,
    /// The full-speed line states; empty at high speed.
    symbols: Vec<Lines>,
    start: Tick,
    pub end: Tick,
    active: std::ops::Range<Tick>,
}

impl Incoming {
    pub fn begin(&mut self, now: Tick, speed: Speed, packet: &[u8], random: &mut fastrand::Rng) {
        const LATENCY: Tick = 2 * CLOCK;
        let (bit, sync, eop) = lengths(speed);
        let (mut stuffer, mut time) = (Stuffer::AFTER_SYNC, now + sync);
        self.bytes.clear();
        self.bytes.extend(packet.iter().map(|&byte| {
            time += stuffer.bits(byte) * bit;
            (byte, time + LATENCY)
        }));
        (self.delivered, self.start, self.end) = (0, now, time + eop);
        self.symbols.clear();
        let inactive = match speed {
            Speed::High => self.end + random.u64(3..=5) * CLOCK,
            Speed::Full => {
                coding::encode(packet, &mut self.symbols);
                // RxActive may fall on either side of the change from SE0 to J, which is what the link must time from.
                if random.bool() { self.end + 4 * CLOCK } else { self.end - 4 * CLOCK }
            }
        };
        self.active = now + sync + CLOCK..inactive;
    }

    /// The PHY's mode does not let it hear this packet.
    pub fn miss(&mut self) {
        self.bytes.clear();
        (self.delivered, self.end, self.active) = (0, 0, 0..0);
    }

    pub fn is_active(&self, now: Tick) -> bool {
        now >= self.active.start && (now < self.active.end || self.delivered < self.bytes.len())
    }

    pub fn shows_error(&self) -> bool {
        self.has_error && self.delivered == self.bytes.len()
    }

    pub fn next_byte(&mut self, now: Tick) -> Option<u8> {
        let &(byte, _) = self.bytes.get(self.delivered).filter(|(_, ready)| now >= *ready)?;
        self.delivered += 1;
        Some(byte)
    }

    pub fn line(&self, now: Tick) -> Option<Lines> {
        let bit = lengths(Speed::Full).0;
        (now < self.end).then(|| self.symbols.get(((now - self.start) / bit) as usize).copied().unwrap_or(BUSY))
    }
}

/// A packet from the link.
pub struct Outgoing {
    pub bytes: Vec<u8>,
    speed: Speed,
    stuffer: Stuffer,
    /// When the wires will have carried all that has been accepted.
    pub end: Tick,
}

impl Outgoing {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), speed: Speed::Full, stuffer: Stuffer::AFTER_SYNC, end: 0 }
    }

    pub fn begin(&mut self, now: Tick, speed: Speed) {
        self.bytes.clear();
        (self.speed, self.stuffer, self.end) = (speed, Stuffer::AFTER_SYNC, now + CLOCK + lengths(speed).1);
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        self.bytes.push(byte);
        self.end += self.stuffer.bits(byte) * lengths(self.speed).0;
    }

    /// The PHY holds about three bytes at high speed, and one at full speed.
    #[inline]
    pub fn has_room(&self, now: Tick) -> bool {
        self.end <= now + if self.speed == Speed::High { 3 * CLOCK } else { 8 * lengths(Speed::Full).0 }
    }

    pub fn finish(&mut self) {
        self.end += lengths(self.speed).2;
    }

    /// What the link is told of the end of its own packet.
    pub fn line(&self, now: Tick) -> Option<Lines> {
        (now < self.end).then(|| match self.speed {
            Speed::High => BUSY,
            Speed::Full if now + lengths(Speed::Full).2 >= self.end => Lines::SE0,
            Speed::Full => Lines::K,
        })
    }
}
