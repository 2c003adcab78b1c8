//! What the host has seen.

use std::fmt::{self, Display};

use crate::{Time, US};

const MOST_VIOLATIONS: usize = 100;

/// A rule that the device broke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// When.
    pub time: Time,
    /// Which.
    pub text: String,
}

impl Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "at {:.3} us: {}", microseconds(self.time), self.text)
    }
}

pub fn microseconds(time: Time) -> f64 {
    time as f64 / US as f64
}

/// Running totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Bus resets, with the one after each attachment.
    pub resets: u64,
    /// Tokens other than SOF.
    pub transactions: u64,
    /// PING tokens.
    pub pings: u64,
    /// Transactions that got NAK.
    pub naks: u64,
    /// Transactions that got no good answer.
    pub errors: u64,
    /// Bytes taken from bulk endpoints.
    pub bulk_bytes: u64,
    /// Injected faults that have acted.
    pub faults: u64,
}

#[derive(Default)]
pub struct Log {
    pub violations: Vec<Violation>,
    pub counters: Counters,
}

impl Log {
    #[cold]
    pub fn report(&mut self, time: Time, text: impl Display) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(Violation { time, text: text.to_string() });
        }
    }
}
