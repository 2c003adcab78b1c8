//! From a trace's changes to what its clock edges see.
//!
//! Time itself is left behind here, so a long pause costs nothing and the timescale does not matter.

use std::collections::VecDeque;

use anyhow::Result;
use camgate_models::Pins;

use super::options::{Input, Options};
use super::trace::{Moment, Trace};

const SYNCS: u16 = Pins::HSYNC | Pins::VSYNC;
/// Of the syncs' changes while the clock rests, the first so many are kept.
const MOST_UNCLOCKED: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub time: u64,
    pub pins: Pins,
    /// False for a change of the syncs while the clock rests.
    pub clocked: bool,
}

pub struct Samples {
    pub trace: Trace,
    /// Sampling edges so far.
    pub edges: u64,
    /// Those of them at which a byte that counts was x or z.
    pub unknown_bytes: u64,
    /// The syncs' levels between frames.
    pub idle: Pins,
    input: Input,
    falling_edge: bool,
    clock: Option<bool>,
    last_edge: u64,
    /// The time between the last two edges.
    period: u64,
    syncs: u16,
    unclocked: Vec<Sample>,
    ready: VecDeque<Sample>,
}

impl Samples {
    pub fn new(trace: Trace, options: &Options) -> Self {
        let idle = Pins::default().with(Pins::HSYNC, options.hsync_low).with(Pins::VSYNC, options.vsync_low);
        Self {
            trace,
            edges: 0,
            unknown_bytes: 0,
            idle,
            input: options.input,
            falling_edge: options.falling_edge,
            clock: None,
            last_edge: 0,
            period: 0,
            syncs: idle.0,
            unclocked: Vec::new(),
            ready: VecDeque::new(),
        }
    }

    pub fn next(&mut self) -> Result<Option<Sample>> {
        self.peek(0)?;
        Ok(self.ready.pop_front())
    }

    /// The sample so many after the next.
    pub fn peek(&mut self, ahead: usize) -> Result<Option<Sample>> {
        while self.ready.len() <= ahead {
            let Some(moment) = self.trace.next_moment()? else {
                self.ready.extend(self.unclocked.drain(..));
                break;
            };
            self.take(moment);
        }
        Ok(self.ready.get(ahead).copied())
    }

    fn take(&mut self, Moment { time, pins, unknown }: Moment) {
        // A sync that is x or z is idle, which breaks any line or frame that it falls into.
        let pins = Pins(pins.0 & !(unknown.0 & SYNCS) | self.idle.0 & unknown.0);
        let clock_pin = if self.input == Input::Csi2 { Pins::LANE_CLOCK } else { Pins::PCLK };
        let level = pins.is_high(clock_pin);
        let toggles = !unknown.is_high(clock_pin) && self.clock.replace(level) == Some(!level);
        let syncs_change = std::mem::replace(&mut self.syncs, pins.0 & SYNCS) != self.syncs;
        if !toggles || (self.input != Input::Csi2 && level == self.falling_edge) {
            if syncs_change {
                self.unclocked.truncate(MOST_UNCLOCKED);
                self.unclocked.push(Sample { time, pins, clocked: false });
            }
            return;
        }

        // While the clock runs, a pulse between two edges is a spike that a receiver never sees.
        let period = time - std::mem::replace(&mut self.last_edge, time);
        if self.edges < 2 || period > self.period.saturating_add(self.period / 2) {
            self.ready.extend(&self.unclocked);
        }
        self.unclocked.clear();
        self.period = period;
        self.edges += 1;

        // Leaving the edge out makes its line too short.
        let counts = self.input == Input::Bt656 || (self.input == Input::Dvp && pins.0 & SYNCS == !self.idle.0 & SYNCS);
        if counts && unknown.is_high(Pins::DATA) {
            self.unknown_bytes += 1;
        } else {
            self.ready.push_back(Sample { time, pins, clocked: true });
        }
    }
}
