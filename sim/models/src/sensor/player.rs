//! Plays a wave on the pins: by counting XCLK's edges, or by the time.

use crate::link::Wave;
use crate::{NEVER, Pins, SECOND, Time};

const FRACTION_BITS: u32 = 32;
/// When ticks are in step with XCLK, a change this close after an edge is made at the edge, to save an event.
const SNAP: Time = 64;

#[derive(Default)]
pub struct Player {
    pub wave: Wave,
    position: usize,
    pub pins: Pins,
    /// XCLK's edges until the next step; 0 when they do not count.
    edges_left: u32,
    timed: Option<Timed>,
}

/// Picoseconds, with a fraction.
struct Timed {
    tick: u128,
    due: u128,
    snap: Time,
}

impl Player {
    pub fn stop(&mut self, pins: Pins) {
        self.clear();
        (self.pins, self.edges_left, self.timed) = (pins, 0, None);
    }

    pub fn clear(&mut self) {
        self.wave.steps.clear();
        self.position = 0;
    }

    /// Is next due after so many of XCLK's edges, which are also its ticks.
    pub fn count_edges(&mut self, edges: u32) {
        (self.edges_left, self.timed) = (edges, None);
    }

    /// Is next due at this time.
    pub fn wait_until(&mut self, time: Time) {
        (self.edges_left, self.timed) = (0, Some(Timed { tick: 0, due: u128::from(time) << FRACTION_BITS, snap: 0 }));
    }

    /// Takes ticks at this rate, from now or from when the last wave ended.
    pub fn count_time(&mut self, now: Time, tick_hertz: f64, xclk_hertz: f64) {
        let tick = (SECOND as f64 / tick_hertz * f64::from(FRACTION_BITS).exp2()) as u128;
        let snap = if (tick_hertz / (2.0 * xclk_hertz)).fract() == 0.0 { SNAP } else { 0 };
        let due = self.timed.as_ref().map_or(u128::from(now + snap / 2) << FRACTION_BITS, |timed| timed.due);
        (self.edges_left, self.timed) = (0, Some(Timed { tick, due, snap }));
    }

    pub fn is_active(&self) -> bool {
        self.edges_left > 0 || self.timed.is_some()
    }

    #[inline]
    pub fn due(&self) -> Time {
        self.timed.as_ref().map_or(NEVER, |timed| (timed.due >> FRACTION_BITS) as Time)
    }

    /// Returns whether a step is due at this edge of XCLK.
    #[inline]
    pub fn xclk_edge(&mut self, now: Time) -> bool {
        if self.edges_left > 0 {
            self.edges_left -= 1;
            return self.edges_left == 0;
        }
        let Some(timed) = &mut self.timed else { return false };
        let snaps = ((timed.due >> FRACTION_BITS) as Time).wrapping_sub(now) < timed.snap;
        if snaps {
            timed.due = u128::from(now + timed.snap / 2) << FRACTION_BITS;
        }
        snaps
    }

    /// Takes the next step, if the wave has one.
    #[inline]
    pub fn step(&mut self) -> bool {
        let Some(step) = self.wave.steps.get(self.position) else { return false };
        self.position += 1;
        self.pins = step.pins;
        match &mut self.timed {
            Some(timed) => timed.due += timed.tick * u128::from(step.ticks),
            None => self.edges_left = step.ticks,
        }
        true
    }
}
