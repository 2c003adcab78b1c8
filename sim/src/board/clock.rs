//! A square wave that never drifts, though its period is no whole number of picoseconds.

use camgate_models::{NEVER, SECOND, Time};

pub struct Clock {
    /// When the level next changes.
    pub next: Time,
    pub level: bool,
    edges_a_second: u64,
    half_period: Time,
    /// What `half_period` leaves out, and how much of that has added up, in units of 1 / `edges_a_second`.
    remainder: u64,
    owed: u64,
}

impl Clock {
    pub fn stopped(kilohertz: u32) -> Self {
        let edges_a_second = 2000 * u64::from(kilohertz);
        let (half_period, remainder) = (SECOND / edges_a_second, SECOND % edges_a_second);
        Self { next: NEVER, level: false, edges_a_second, half_period, remainder, owed: 0 }
    }

    /// Takes the edge that is due, and returns the new level.
    #[inline]
    pub fn toggle(&mut self) -> bool {
        self.next += self.half_period;
        self.owed += self.remainder;
        if self.owed >= self.edges_a_second {
            self.owed -= self.edges_a_second;
            self.next += 1;
        }
        self.level = !self.level;
        self.level
    }
}
