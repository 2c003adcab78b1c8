//! How slowly SCL and SDA rise with no pull-ups but the FPGA's own.

use crate::{NEVER, Time, US};

/// SCL's and SDA's: some 100 kΩ into 25 and 40 pF, up to 70% of the supply.
const RISE: [Time; 2] = [3 * US, 5 * US];

/// When each of SCL and SDA is high again.
#[derive(Default)]
pub struct SlowEdges([Time; 2]);

impl SlowEdges {
    /// Takes which lines something pulls low, and returns those that have been let go but are not yet high.
    pub fn follow(&mut self, now: Time, pulled: [bool; 2]) -> [bool; 2] {
        [0, 1].map(|line| {
            let high_at = &mut self.0[line];
            *high_at = if pulled[line] { NEVER } else { (*high_at).min(now + RISE[line]) };
            !pulled[line] && now < *high_at
        })
    }

    /// When a line next reaches its high level.
    pub fn next_rise(&self, now: Time) -> Time {
        self.0.into_iter().filter(|&time| time > now).min().unwrap_or(NEVER)
    }
}
