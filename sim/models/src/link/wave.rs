//! A waveform, held as the list of its changes.

use crate::{Pins, Time};

/// A state of the pins and how long it lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The levels.
    pub pins: Pins,
    /// How long they hold; never zero.
    pub ticks: u32,
}

/// A waveform. Its transmitter says what a tick is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wave {
    /// The changes, in order.
    pub steps: Vec<Step>,
}

impl Wave {
    /// Appends a state. One that changes no pin lengthens the last step.
    #[inline]
    pub fn push(&mut self, pins: Pins, ticks: u32) {
        match self.steps.last_mut() {
            Some(last) if last.pins == pins && last.ticks <= u32::MAX - ticks => last.ticks += ticks,
            _ if ticks > 0 => self.steps.push(Step { pins, ticks }),
            _ => {}
        }
    }

    /// Leaves every pin as it is for a while, as when a clock stops.
    pub fn hold(&mut self, ticks: u32) {
        self.push(self.steps.last().map_or(Pins::default(), |step| step.pins), ticks);
    }

    /// The whole length.
    pub fn ticks(&self) -> u64 {
        self.steps.iter().map(|step| u64::from(step.ticks)).sum()
    }

    /// Each change with its time, from time 0, for a tick of so many picoseconds.
    pub fn events(&self, tick: f64) -> impl Iterator<Item = (Time, Pins)> + '_ {
        self.steps.iter().scan(0_u64, move |elapsed, step| {
            let start = (*elapsed as f64 * tick).round() as Time;
            *elapsed += u64::from(step.ticks);
            Some((start, step.pins))
        })
    }
}
