//! The root port: attachment, reset, the high-speed handshake, suspend and resume (7.1.7).

use super::Signal;
use super::log::{Log, microseconds};
use crate::usb::{Lines, Speed};
use crate::{MS, NEVER, NS, Time, US};

/// A real host waits 100 ms, which would only cost simulation time.
const DEBOUNCE: Time = 100 * US;
const RESET: Time = 10 * MS;
const SHORTEST_DEVICE_CHIRP: Time = MS;
const LATEST_DEVICE_CHIRP_START: Time = 6 * MS;
const LATEST_DEVICE_CHIRP_END: Time = 7 * MS;
/// SE0 or a chirp counts only after this long.
const FILTER: Time = 2500 * NS;
const BEFORE_HOST_CHIRPS: Time = 20 * US;
const HOST_CHIRP: Time = 50 * US;
const AFTER_HOST_CHIRPS: Time = 200 * US;
/// K, J, K, J, K, J.
const CHIRPS_TO_SEE: u32 = 6;
/// The device then has 500 us to switch.
const CHIRPS_TO_SWITCH: u32 = CHIRPS_TO_SEE + 11;
/// A device whose chirp gets no answer may wait 2.5 ms for one.
const AFTER_UNANSWERED_CHIRP: Time = 2600 * US;
const AFTER_ANSWERED_CHIRP: Time = 1200 * US;
/// When a high-speed device on an idle bus goes back to its pull-up.
const REVERSION: std::ops::RangeInclusive<Time> = 3 * MS..=3125 * US;
const SHORTEST_SUSPEND: Time = 5 * MS;
/// Two low-speed bits.
const RESUME_EOP: Time = 1333 * NS;
const RECOVERY: Time = 10 * US;

/// What the device hangs on the wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    None,
    PullUp,
    HighSpeed,
}

#[derive(Clone, Copy)]
pub enum Interruption {
    Reset,
    Suspend(Time),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unplugged,
    Detached,
    Debouncing,
    Resetting,
    DeviceChirping { since: Time },
    Chirping { count: u32, reset_end: Time },
    EndingReset,
    Recovering,
    Active,
    Suspended,
    Resuming,
    EndingResume,
}

pub struct Port {
    pub speed: Speed,
    pub reset_time: Time,
    fastest: Speed,
    state: State,
    /// When the state ends.
    due: Time,
    reset_start: Time,
    termination: Termination,
    interruption: Option<Interruption>,
}

impl Port {
    pub fn new(fastest: Speed) -> Self {
        Self {
            speed: Speed::Full,
            reset_time: RESET,
            fastest,
            state: State::Detached,
            due: NEVER,
            reset_start: 0,
            termination: Termination::None,
            interruption: None,
        }
    }

    #[inline]
    pub fn is_ready(&self) -> bool {
        matches!(self.state, State::Active) && self.interruption.is_none()
    }

    pub fn wake(&self) -> Time {
        if self.state == State::Active { 0 } else { self.due }
    }

    /// It waits for the port to be active, except that a reset also ends a suspension.
    pub fn interrupt(&mut self, interruption: Interruption) {
        if !matches!(self.interruption, Some(Interruption::Reset)) {
            self.interruption = Some(interruption);
        }
    }

    fn enter(&mut self, state: State, due: Time, level: Option<Lines>) -> Option<Signal> {
        (self.state, self.due) = (state, due);
        Some(Signal::Hold(level))
    }

    /// The host's high-speed terminations hold an idle bus low.
    fn idle_level(&self) -> Option<Lines> {
        (self.speed == Speed::High).then_some(Lines::SE0)
    }

    pub fn run(&mut self, now: Time, quiet_since: Time, log: &mut Log) -> Option<Signal> {
        match (self.state, self.interruption) {
            (State::Active | State::Suspended, Some(Interruption::Reset)) => return self.reset(now, log),
            (State::Active, Some(Interruption::Suspend(time))) => {
                self.interruption = None;
                let end = now.max(quiet_since).saturating_add(time.max(SHORTEST_SUSPEND));
                return self.enter(State::Suspended, end, None);
            }
            _ if now < self.due => return None,
            _ => {}
        }
        match self.state {
            State::Unplugged if self.termination == Termination::PullUp => {
                self.enter(State::Debouncing, now + DEBOUNCE, None)
            }
            State::Unplugged => self.enter(State::Detached, NEVER, None),
            State::Debouncing => self.reset(now, log),
            State::Chirping { count, reset_end }
                if now + HOST_CHIRP + AFTER_HOST_CHIRPS > reset_end && count % 2 == 0 =>
            {
                self.enter(State::EndingReset, reset_end, Some(Lines::SE0))
            }
            State::Chirping { count, reset_end } => {
                if count + 1 == CHIRPS_TO_SWITCH && self.termination != Termination::HighSpeed {
                    log.report(now, "no high-speed terminations 500 us after the host's third pair of chirps");
                }
                let level = if count % 2 == 0 { Lines::K } else { Lines::J };
                self.enter(State::Chirping { count: count + 1, reset_end }, now + HOST_CHIRP, Some(level))
            }
            State::Resetting | State::EndingReset | State::EndingResume => {
                self.enter(State::Recovering, now + RECOVERY, self.idle_level())
            }
            State::Recovering => {
                if (self.speed == Speed::High) != (self.termination == Termination::HighSpeed) {
                    log.report(now, format_args!("the wrong terminations for {:?} speed", self.speed));
                }
                self.enter(State::Active, NEVER, self.idle_level())
            }
            State::Suspended => {
                if self.termination != Termination::PullUp {
                    log.report(now, "no pull-up on a suspended bus");
                }
                self.enter(State::Resuming, now + 2 * self.reset_time, Some(Lines::K))
            }
            State::Resuming => self.enter(State::EndingResume, now + RESUME_EOP, Some(Lines::SE0)),
            State::DeviceChirping { .. } => {
                log.report(now, "the device's chirp goes on 7 ms after the start of the reset");
                self.due = NEVER;
                None
            }
            State::Detached | State::Active => None,
        }
    }

    fn reset(&mut self, now: Time, log: &mut Log) -> Option<Signal> {
        // At high speed a device needs 3 ms to tell a reset from an idle bus.
        let least = if self.termination == Termination::HighSpeed { LATEST_DEVICE_CHIRP_START } else { 2 * FILTER };
        self.interruption.take_if(|interruption| matches!(interruption, Interruption::Reset));
        (self.reset_start, self.speed) = (now, Speed::Full);
        log.counters.resets += 1;
        self.enter(State::Resetting, now + self.reset_time.max(least), Some(Lines::SE0))
    }

    pub fn chirp(&mut self, now: Time, is_on: bool, log: &mut Log) {
        match (self.state, is_on) {
            (State::Resetting, true) => {
                if now - self.reset_start < FILTER {
                    log.report(now, "a chirp after less than 2.5 us of reset");
                }
                self.state = State::DeviceChirping { since: now };
                self.due = self.reset_start + LATEST_DEVICE_CHIRP_END;
            }
            (State::DeviceChirping { since }, false) => {
                let is_long_enough = now - since >= SHORTEST_DEVICE_CHIRP;
                if !is_long_enough {
                    log.report(now, format_args!("a chirp of only {:.1} us", microseconds(now - since)));
                }
                let reset_end = self.reset_start + self.reset_time;
                if is_long_enough && self.fastest == Speed::High {
                    self.state = State::Chirping { count: 0, reset_end: reset_end.max(now + AFTER_ANSWERED_CHIRP) };
                    (self.due, self.speed) = (now + BEFORE_HOST_CHIRPS, Speed::High);
                } else {
                    (self.state, self.due) = (State::EndingReset, reset_end.max(now + AFTER_UNANSWERED_CHIRP));
                }
            }
            (_, true) => log.report(now, "a chirp outside a reset"),
            (_, false) => {}
        }
    }

    /// Returns whether a device that had been reset has left the bus.
    pub fn terminate(&mut self, now: Time, termination: Termination, quiet_since: Time, log: &mut Log) -> bool {
        let before = std::mem::replace(&mut self.termination, termination);
        let mut has_left = termination == Termination::None;
        match (self.state, before, termination) {
            _ if before == termination => return false,
            (State::Detached | State::Unplugged | State::Debouncing, ..) => {
                (self.state, self.due) = (State::Unplugged, now);
                return false;
            }
            (State::Suspended | State::Resetting, Termination::HighSpeed, Termination::PullUp) => {
                let idle = now.saturating_sub(quiet_since);
                if !REVERSION.contains(&idle) {
                    log.report(now, format_args!("left high speed after {:.1} us of idle bus", microseconds(idle)));
                }
            }
            (_, Termination::HighSpeed, Termination::PullUp) => {
                log.report(now, "left high speed on a busy bus");
                has_left = true;
            }
            (state, _, Termination::HighSpeed) => {
                let is_invited = match state {
                    State::Chirping { count: CHIRPS_TO_SEE, .. } => now + HOST_CHIRP >= self.due + FILTER,
                    State::Chirping { count, .. } => count > CHIRPS_TO_SEE,
                    State::EndingReset | State::EndingResume | State::Recovering => self.speed == Speed::High,
                    _ => false,
                };
                if !is_invited {
                    log.report(now, "high-speed terminations before three pairs of chirps or the end of a resume");
                }
            }
            _ => {}
        }
        if has_left {
            (self.state, self.due, self.interruption) = (State::Unplugged, now, None);
        }
        has_left
    }
}
