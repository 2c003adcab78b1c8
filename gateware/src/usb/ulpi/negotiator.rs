//! Attachment, reset, the high-speed handshake, suspend and resume (USB 2.0, sections 7.1.7.3 to 7.1.7.7).

use rust_hdl::prelude::*;

use super::line;
use crate::primitives::Named;
use crate::usb::packet::Condition;

/// Values of the PHY's Function Control register.
mod mode {
    const FULL_SPEED_TRANSCEIVER: u64 = 0b01;
    const PULL_UP: u64 = 1 << 2;
    const NOT_DRIVING: u64 = 0b01 << 3;
    const UNENCODED: u64 = 0b10 << 3;
    const POWERED: u64 = 1 << 6;

    pub const DETACHED: u64 = POWERED | FULL_SPEED_TRANSCEIVER | NOT_DRIVING;
    pub const FULL_SPEED: u64 = POWERED | FULL_SPEED_TRANSCEIVER | PULL_UP;
    pub const CHIRP: u64 = POWERED | PULL_UP | UNENCODED;
    pub const HIGH_SPEED: u64 = POWERED;
}

/// A count of microsecond strobes, which is up to one microsecond short.
type Microseconds<const COUNT: u64> = Named<12, COUNT>;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum State {
    PhyReset,
    PhyStart,
    Detached,
    /// The SE0 that is on the line is no new reset.
    AwaitIdle,
    FullSpeed,
    Pause,
    Chirp,
    Listen,
    HighSpeed,
    /// At high speed a reset and a suspend look alike until the pull-up is back.
    Revert,
    Suspended,
    Resuming,
}

#[derive(LogicBlock, Default)]
pub struct Negotiator {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub microsecond: Signal<In, Bit>,
    pub connect: Signal<In, Bit>,
    /// The PHY's reset pin.
    pub phy_awake: Signal<Out, Bit>,
    /// To and from `UlpiLink`.
    pub link_reset: Signal<Out, Bit>,
    pub mode: Signal<Out, Bits<8>>,
    pub mode_set: Signal<In, Bit>,
    pub chirp: Signal<Out, Bit>,
    pub line: Signal<In, Bits<2>>,
    pub receiving: Signal<In, Bit>,
    pub condition: Signal<Out, Condition>,
    detached_mode: Named<8, { mode::DETACHED }>,
    full_speed_mode: Named<8, { mode::FULL_SPEED }>,
    chirp_mode: Named<8, { mode::CHIRP }>,
    high_speed_mode: Named<8, { mode::HIGH_SPEED }>,
    se0: line::Se0,
    j: line::J,
    k: line::K,
    /// Unconfirmed: the USB3343 wants 1 µs of reset, and keeps DIR high until it is ready.
    phy_reset_time: Microseconds<10>,
    phy_start_time: Microseconds<1000>,
    /// At least 2.5 µs, for a reset and for each of the host's chirps.
    filter_time: Microseconds<4>,
    /// A USB334x does not chirp if told to within about 2.5 µs of the change of mode.
    pause_time: Microseconds<10>,
    /// At least 1 ms.
    chirp_time: Microseconds<1100>,
    /// 1 to 2.5 ms.
    listen_time: Microseconds<1500>,
    /// 3 to 3.125 ms.
    idle_time: Microseconds<3050>,
    /// 100 to 875 µs.
    revert_time: Microseconds<200>,
    chirps_wanted: Named<3, 6>,
    state: DFF<State>,
    previous_state: DFF<State>,
    /// Since the state was entered and its mode was set.
    elapsed: DFF<Bits<12>>,
    /// Since the line last changed.
    steady: DFF<Bits<12>>,
    steady_line: DFF<Bits<2>>,
    chirps: DFF<Bits<3>>,
    wanted_mode: DFF<Bits<8>>,
    awake: DFF<Bit>,
    link_running: DFF<Bit>,
    resetting: DFF<Bit>,
    high_speed: DFF<Bit>,
    entering: Signal<Local, Bit>,
    filtered: Signal<Local, Bit>,
    reset_seen: Signal<Local, Bit>,
    idle: Signal<Local, Bit>,
}

impl Logic for Negotiator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, previous_state, elapsed, steady, steady_line, chirps, wanted_mode);
        dff_setup!(self, clock, awake, link_running, resetting, high_speed);
        self.phy_awake.next = self.awake.q.val();
        self.link_reset.next = !self.link_running.q.val();
        self.mode.next = self.wanted_mode.q.val();
        self.chirp.next = self.state.q.val() == State::Chirp;
        self.condition.next.resetting = self.resetting.q.val();
        self.condition.next.high_speed = self.high_speed.q.val();
        self.condition.next.suspended =
            (self.state.q.val() == State::Suspended) | (self.state.q.val() == State::Resuming);

        self.previous_state.d.next = self.state.q.val();
        self.entering.next = self.state.q.val() != self.previous_state.q.val();
        self.steady_line.d.next = self.line.val();
        if self.microsecond.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
            self.steady.d.next = self.steady.q.val() + 1;
        }
        if self.entering.val() | (self.link_running.q.val() & !self.mode_set.val()) | self.reset.val() {
            self.elapsed.d.next = 0.into();
        }
        if self.entering.val() | (self.line.val() != self.steady_line.q.val()) | self.receiving.val() {
            self.steady.d.next = 0.into();
        }
        self.filtered.next = self.steady.q.val() == self.filter_time.val();
        self.reset_seen.next = self.filtered.val() & (self.steady_line.q.val() == self.se0.val());
        self.idle.next = self.steady.q.val() == self.idle_time.val();

        // In a state's first clock the two counts are still those of the state before.
        if !self.entering.val() {
            match self.state.q.val() {
                State::PhyReset => {
                    if self.elapsed.q.val() == self.phy_reset_time.val() {
                        self.awake.d.next = true;
                        self.state.d.next = State::PhyStart;
                    }
                }
                State::PhyStart => {
                    self.wanted_mode.d.next = self.detached_mode.val();
                    if self.elapsed.q.val() == self.phy_start_time.val() {
                        self.link_running.d.next = true;
                        self.state.d.next = State::Detached;
                    }
                }
                State::Detached => {
                    if self.mode_set.val() {
                        self.wanted_mode.d.next = self.full_speed_mode.val();
                        self.state.d.next = State::AwaitIdle;
                    }
                }
                State::AwaitIdle => {
                    if self.mode_set.val() & (self.line.val() == self.j.val()) {
                        self.resetting.d.next = false;
                        self.state.d.next = State::FullSpeed;
                    }
                }
                State::FullSpeed => {
                    if self.reset_seen.val() {
                        self.state.d.next = State::Pause;
                    } else if self.idle.val() & (self.steady_line.q.val() == self.j.val()) {
                        self.state.d.next = State::Suspended;
                    }
                }
                State::Pause => {
                    self.wanted_mode.d.next = self.chirp_mode.val();
                    self.resetting.d.next = true;
                    self.high_speed.d.next = false;
                    self.chirps.d.next = 0.into();
                    if self.elapsed.q.val() == self.pause_time.val() {
                        self.state.d.next = State::Chirp;
                    }
                }
                State::Chirp => {
                    if self.elapsed.q.val() == self.chirp_time.val() {
                        self.state.d.next = State::Listen;
                    }
                }
                State::Listen => {
                    if self.filtered.val()
                        & (((self.steady_line.q.val() == self.k.val()) & !self.chirps.q.val().get_bit(0))
                            | ((self.steady_line.q.val() == self.j.val()) & self.chirps.q.val().get_bit(0)))
                    {
                        self.chirps.d.next = self.chirps.q.val() + 1;
                    }
                    if self.chirps.q.val() == self.chirps_wanted.val() {
                        self.high_speed.d.next = true;
                        self.state.d.next = State::HighSpeed;
                    } else if self.elapsed.q.val() == self.listen_time.val() {
                        self.wanted_mode.d.next = self.full_speed_mode.val();
                        self.state.d.next = State::AwaitIdle;
                    }
                }
                State::HighSpeed => {
                    self.wanted_mode.d.next = self.high_speed_mode.val();
                    self.resetting.d.next = false;
                    if self.idle.val() & (self.steady_line.q.val() == self.se0.val()) {
                        self.wanted_mode.d.next = self.full_speed_mode.val();
                        self.state.d.next = State::Revert;
                    }
                }
                State::Revert => {
                    if self.elapsed.q.val() == self.revert_time.val() {
                        self.state.d.next = State::Suspended;
                        if self.line.val() == self.se0.val() {
                            self.state.d.next = State::Pause;
                        }
                    }
                }
                State::Suspended => {
                    if self.reset_seen.val() {
                        self.state.d.next = State::Pause;
                    } else if self.line.val() == self.k.val() {
                        self.state.d.next = State::Resuming;
                    }
                }
                State::Resuming => {
                    if !self.high_speed.q.val() {
                        self.state.d.next = State::FullSpeed;
                    } else if self.line.val() == self.se0.val() {
                        self.state.d.next = State::HighSpeed;
                    } else if self.line.val() == self.j.val() {
                        self.state.d.next = State::Suspended;
                    }
                }
                _ => {
                    self.state.d.next = State::PhyReset;
                }
            }
        }
        if !self.connect.val() | self.reset.val() {
            self.wanted_mode.d.next = self.detached_mode.val();
            self.resetting.d.next = false;
            self.high_speed.d.next = false;
            if self.link_running.q.val() {
                self.state.d.next = State::Detached;
            }
        }
        if self.reset.val() {
            self.state.d.next = State::PhyReset;
            self.awake.d.next = false;
            self.link_running.d.next = false;
        }
    }
}
