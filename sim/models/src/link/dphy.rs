//! MIPI D-PHY, as differential inputs with no low-power receivers see it.
//!
//! Every interval is the least that D-PHY 1.2 allows, and the part of it in which a lane's level is undefined is the
//! longest. A tick is one bit time. Each clock edge comes in one step with the bit that it samples, which suits a
//! simulator; [`centre_clock`] gives the waveform that an oscilloscope would show.

use super::Wave;
use crate::{NS, Pins, SECOND};

/// The byte that opens a burst on every lane.
pub const SYNC: u8 = 0xB8;

/// What the data lanes read outside a burst.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Between {
    /// Seeded random bits.
    Noise,
    /// Zeros.
    Low,
    /// Ones.
    High,
}

/// A transmitter with one or two data lanes.
#[derive(Clone, Debug)]
pub struct Link {
    /// 1 or 2. A lane that is not used reads as between bursts.
    pub lanes: usize,
    /// Bits a second on each lane.
    pub bit_rate: f64,
    /// The clock runs between bursts. Otherwise it starts as late and stops as early as it may.
    pub continuous_clock: bool,
    /// Bit times by which each lane is late.
    pub skew: [u32; 2],
    /// Each burst starts a seeded 0 to this many bit times late, so that its bytes fall at any offset.
    pub wander: u32,
    /// What the lanes read outside a burst.
    pub between: Between,
    /// The byte that opens a burst.
    pub sync: u8,
    random: fastrand::Rng,
    clock_high: bool,
}

impl Link {
    /// A link with a clock that stops, noise between bursts, no skew and bursts at any bit offset.
    pub fn new(lanes: usize, bit_rate: f64) -> Self {
        Self {
            lanes,
            bit_rate,
            continuous_clock: false,
            skew: [0; 2],
            wander: 7,
            between: Between::Noise,
            sync: SYNC,
            random: fastrand::Rng::with_seed(0),
            clock_high: false,
        }
    }

    /// The same link with other noise.
    pub fn seeded(self, seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), ..self }
    }

    /// A bit time, in picoseconds.
    pub fn unit_interval(&self) -> f64 {
        SECOND as f64 / self.bit_rate
    }

    /// The clock lane's level at the end of what was last appended.
    pub fn clock_is_high(&self) -> bool {
        self.clock_high
    }

    /// Whole bit times that cover so many nanoseconds.
    fn bits(&self, nanoseconds: u64) -> u32 {
        ((nanoseconds * NS) as f64 / self.unit_interval() - 1e-6).ceil() as u32
    }

    /// From the first clock edge to the end of the longest HS-PREPARE: CLK-PRE, LPX and HS-PREPARE.
    fn lead_in(&self) -> u32 {
        let clock_pre = if self.continuous_clock { 0 } else { 8 };
        clock_pre + self.bits(50 + 85) + 6
    }

    /// What the longest HS-PREPARE leaves of the shortest HS-PREPARE + HS-ZERO.
    pub fn zero_bits(&self) -> u32 {
        self.bits(60) + 4
    }

    /// HS-TRAIL.
    pub fn trail_bits(&self) -> u32 {
        (self.bits(60) + 4).max(8)
    }

    /// Clock edges after the trail: HS-EXIT, or CLK-POST for a clock that stops.
    fn lead_out(&self) -> u32 {
        if self.continuous_clock { self.bits(100) } else { self.bits(60) + 52 }
    }

    /// Between bursts, a stopping clock rests for CLK-TRAIL, HS-EXIT, LPX, CLK-PREPARE and CLK-ZERO.
    fn clock_rest(&self) -> u32 {
        if self.continuous_clock { 0 } else { self.bits(60 + 100 + 50 + 300) }
    }

    /// The most ticks that a burst of so many bytes takes.
    pub fn burst_ticks(&self, bytes: usize) -> u32 {
        let data = 8 * (1 + bytes.div_ceil(self.lanes) as u32);
        let lateness = self.wander + self.skew[0].max(self.skew[1]) + 1;
        lateness + self.lead_in() + self.zero_bits() + data + self.trail_bits() + self.lead_out() + self.clock_rest()
    }

    /// Appends one burst, with the shortest gap that may follow it, and returns its length in ticks.
    pub fn burst(&mut self, bytes: &[u8], wave: &mut Wave) -> u32 {
        let start = self.lead_in() + self.random.u32(..=self.wander);
        let lanes: Vec<Vec<bool>> = (0..self.lanes).map(|lane| self.lane_bits(lane, bytes)).collect();
        let longest = lanes.iter().zip(self.skew).map(|(bits, skew)| bits.len() as u32 + skew).max().unwrap_or(0);
        let mut edges = start + longest + self.lead_out();
        // A clock that stops rests low.
        edges += u32::from(!self.continuous_clock && self.clock_high != (edges % 2 == 1));
        for tick in 0..edges {
            let mut pins = self.undefined();
            for (lane, bits) in lanes.iter().enumerate() {
                if let Some(&bit) = bits.get(tick.wrapping_sub(start + self.skew[lane]) as usize) {
                    pins = pins.with(Pins::LANES[lane], bit);
                }
            }
            self.clock_edge(pins, wave);
        }
        self.idle(self.clock_rest(), wave);
        edges + self.clock_rest()
    }

    /// Appends so many bit times with no burst.
    pub fn idle(&mut self, ticks: u32, wave: &mut Wave) {
        if self.continuous_clock {
            for _ in 0..ticks {
                let pins = self.undefined();
                self.clock_edge(pins, wave);
            }
        } else {
            wave.hold(ticks);
        }
    }

    /// One lane's zeros, sync byte, share of the bytes and trail, in time order.
    fn lane_bits(&self, lane: usize, bytes: &[u8]) -> Vec<bool> {
        let mut bits = vec![false; self.zero_bits() as usize];
        for byte in std::iter::once(&self.sync).chain(bytes.iter().skip(lane).step_by(self.lanes)) {
            bits.extend((0..8).map(|bit| byte >> bit & 1 == 1));
        }
        let trail = bits.last() == Some(&false);
        bits.extend(std::iter::repeat_n(trail, self.trail_bits() as usize));
        bits
    }

    #[inline]
    fn undefined(&mut self) -> Pins {
        let both = Pins::LANES[0] | Pins::LANES[1];
        Pins(match self.between {
            Between::Noise => self.random.u64(..) as u16 & both,
            Between::Low => 0,
            Between::High => both,
        })
    }

    #[inline]
    fn clock_edge(&mut self, lanes: Pins, wave: &mut Wave) {
        self.clock_high = !self.clock_high;
        wave.push(lanes.with(Pins::LANE_CLOCK, self.clock_high), 1);
    }
}

/// The same wave with each clock edge in the middle of its bit. A tick of the result is half a bit time.
pub fn centre_clock(wave: &Wave) -> Wave {
    let mut centred = Wave::default();
    let mut clock_high = false;
    for step in &wave.steps {
        centred.push(step.pins.with(Pins::LANE_CLOCK, clock_high), 1);
        centred.push(step.pins, step.ticks);
        centred.push(step.pins, step.ticks - 1);
        clock_high = step.pins.lane_clock();
    }
    centred
}
