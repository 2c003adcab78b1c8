//! The input clock, as the sensor measures it.

use crate::{SECOND, Time, US};

/// A clock that rests for longer has stopped.
const LONGEST_REST: Time = US;
const WINDOW_EDGES: u64 = 1024;

#[derive(Default)]
pub struct Clock {
    level: bool,
    last_edge: Time,
    window_start: Time,
    /// Edges since the clock last started.
    edges: u64,
    /// Every edge there has been.
    total: u64,
    hertz: f64,
    /// It comes from the module's own oscillator, which always runs and has no edges here.
    is_own: bool,
}

impl Clock {
    pub fn own(hertz: f64) -> Self {
        Self { hertz, is_own: true, ..Self::default() }
    }

    /// The rate of the module's own oscillator, if it has one.
    pub fn own_hertz(&self) -> Option<f64> {
        self.is_own.then_some(self.hertz)
    }

    /// Returns whether the level changed.
    #[inline]
    pub fn edge(&mut self, now: Time, level: bool) -> bool {
        if level == self.level || self.is_own {
            return false;
        }
        self.edges += 1;
        self.total += 1;
        if now.wrapping_sub(self.last_edge) > LONGEST_REST || self.total == 1 {
            (self.edges, self.window_start) = (0, now);
        } else if self.edges.is_multiple_of(WINDOW_EDGES) {
            self.measure(now);
        }
        (self.level, self.last_edge) = (level, now);
        true
    }

    #[cold]
    fn measure(&mut self, now: Time) {
        let hertz = (WINDOW_EDGES / 2 * SECOND) as f64 / (now - self.window_start).max(1) as f64;
        // Whole kilohertz, since the edges' times are rounded.
        self.hertz = (hertz / 1e3).round() * 1e3;
        self.window_start = now;
    }

    /// The rate, once the clock has run for long enough to tell.
    pub fn hertz(&self, now: Time) -> Option<f64> {
        let is_running = self.edges >= WINDOW_EDGES && now.saturating_sub(self.last_edge) <= LONGEST_REST;
        (is_running || self.is_own).then_some(self.hertz)
    }

    pub fn last_edge(&self) -> Time {
        self.last_edge
    }

    /// Whole periods so far.
    pub fn periods(&self, now: Time) -> u64 {
        if self.is_own { (now as f64 * self.hertz / SECOND as f64) as u64 } else { self.total / 2 }
    }
}
