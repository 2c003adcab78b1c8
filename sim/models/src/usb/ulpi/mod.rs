//! A USB3343 or a USB3300 as its link sees it (ULPI 1.1, chapter 3).
//!
//! Where ULPI leaves a PHY a choice, this one chooses at random, so that a link cannot come to rely on one habit.

mod commands;
mod registers;
mod wire;

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::host::Signal;
use super::{Host, Lines, Speed};
use crate::{Time, US};
use registers::{Mode, Registers};
use wire::{CLOCK, Incoming, Outgoing, Tick};

/// Unconfirmed: how long DIR stays high after a reset. The link must wait for it, however long it is.
const START_UP: Tick = 600 * CLOCK;
/// The USB3300's crystal needs 3.5 ms from power-up, and its reset must outlast that.
const CRYSTAL_START: Tick = 3500 * 60 * CLOCK;
/// The fields of an RX CMD, beside LineState.
const VBUS_VALID: u8 = 0x0C;
const RX_ACTIVE: u8 = 0x10;
const RX_ERROR: u8 = 0x30;
const ID_FLOATING: u8 = 0x40;

/// What the link drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LinkPins {
    /// Its byte for DATA.
    pub data: u8,
    /// Whether it drives DATA.
    pub drives: bool,
    /// STP.
    pub stp: bool,
    /// True while it holds the PHY in reset.
    pub reset: bool,
}

/// What the PHY drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PhyPins {
    /// DATA while DIR is high, and noise in a turnaround.
    pub data: u8,
    /// DIR.
    pub dir: bool,
    /// NXT.
    pub nxt: bool,
}

/// What the bus is doing in this cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Starting {
        until: Tick,
    },
    Idle,
    /// The link's command waits for NXT, or has it.
    Command(u8),
    WriteValue {
        address: u8,
    },
    WriteStop {
        address: u8,
        value: u8,
    },
    ReadTurnaround {
        address: u8,
    },
    Transmitting {
        was_accepted: bool,
        byte: u8,
    },
    Chirping {
        is_heard: bool,
    },
    /// DIR is high, for RX CMDs and received bytes.
    Reporting,
}

/// A ULPI PHY between a link's pins and a [`Host`], to which it reports every rule that the link breaks.
pub struct UlpiPhy {
    /// The start of the cycle that `pins` belong to.
    now: Tick,
    pins: PhyPins,
    is_turnaround: bool,
    state: State,
    /// Until this time something may change though the link and the host do nothing.
    busy_until: Tick,
    registers: Registers,
    mode: Mode,
    mode_since: Tick,
    host_level: Option<Lines>,
    incoming: Incoming,
    outgoing: Outgoing,
    /// The link has ended a packet that is still on the wires.
    is_draining: bool,
    chirp_end: Tick,
    /// The last RX CMD as the link knows it, or `None` if one is owed regardless.
    reported: Option<u8>,
    /// Whether the link has been told that a packet is arriving.
    is_receiving: bool,
    /// The cycle from which the link's answer is timed.
    packet_end: Tick,
    aborts: VecDeque<u32>,
    abort_at: Option<Tick>,
    /// It is a USB3300, which makes the clock.
    has_crystal: bool,
    is_in_reset: bool,
    /// Cycles for which STP has been high with nothing to stop.
    stp_cycles: u32,
    random: fastrand::Rng,
}

impl Default for UlpiPhy {
    fn default() -> Self {
        Self::new()
    }
}

impl UlpiPhy {
    /// A USB3343 that has just been powered.
    pub fn new() -> Self {
        Self {
            now: 0,
            pins: PhyPins { data: 0, dir: true, nxt: false },
            is_turnaround: false,
            state: State::Starting { until: START_UP },
            busy_until: 0,
            registers: Registers::new(),
            mode: Mode::Off,
            mode_since: 0,
            host_level: None,
            incoming: Incoming::default(),
            outgoing: Outgoing::new(),
            is_draining: false,
            chirp_end: 0,
            reported: None,
            is_receiving: false,
            packet_end: 0,
            aborts: VecDeque::new(),
            abort_at: None,
            has_crystal: false,
            is_in_reset: false,
            stp_cycles: 0,
            random: fastrand::Rng::with_seed(0),
        }
    }

    /// A USB3300 that has just been powered. Its reset stops its clock, and leaves its registers as they are.
    pub fn usb3300() -> Self {
        Self { has_crystal: true, registers: Registers::usb3300(), ..Self::new() }
    }

    /// Crosses D+ and D- between the PHY and the socket.
    #[must_use]
    pub fn crossed(mut self) -> Self {
        self.registers.is_crossed = true;
        self
    }

    /// Whether CLKOUT runs.
    pub fn sends_clock(&self) -> bool {
        self.has_crystal && !self.is_in_reset && self.now >= CRYSTAL_START
    }

    /// Makes other random choices.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), ..self }
    }

    /// What the last step returned.
    #[inline]
    pub fn pins(&self) -> PhyPins {
        self.pins
    }

    /// What a read of this register would give.
    pub fn register(&self, address: u8) -> u8 {
        self.registers.read(address, line_state(self.line()))
    }

    /// Takes the bus for an RX CMD during the next register write that has no such order yet.
    ///
    /// With 0, DIR rises instead of the command's NXT, and with 1 instead of the value's: the write is lost. With 2 it
    /// rises together with STP, and with 3 just after: the write holds.
    pub fn abort_register_write(&mut self, after_clocks: u32) {
        self.aborts.push_back(after_clocks);
    }

    /// One rising edge of the 60 MHz clock: takes the link's pins from before it, and returns the PHY's for after it.
    #[inline]
    pub fn step(&mut self, host: &mut Host, link: LinkPins) -> PhyPins {
        const IDLE: LinkPins = LinkPins { data: 0, drives: true, stp: false, reset: false };
        self.now += CLOCK;
        if let Some(signal) = host.advance(picoseconds(self.now)) {
            self.obey(host, signal);
        }
        if link == IDLE && matches!(self.state, State::Idle) && self.now > self.busy_until {
            return self.pins;
        }
        self.work(host, link)
    }

    fn work(&mut self, host: &mut Host, link: LinkPins) -> PhyPins {
        if self.is_draining && self.now >= self.outgoing.end {
            self.is_draining = false;
            host.device_ends_packet(Some(&self.outgoing.bytes));
        }
        if std::mem::replace(&mut self.is_in_reset, link.reset)
            && !link.reset
            && self.has_crystal
            && self.now < CRYSTAL_START
        {
            host.report("the reset ended before the PHY's crystal had started");
        }
        let pins = if link.reset { self.hold_in_reset(host) } else { self.cycle(host, link) };
        self.is_turnaround = pins.dir != self.pins.dir;
        self.pins = pins;
        if self.is_turnaround {
            self.pins.data = self.random.u8(..);
            self.stay_busy(self.now);
        }
        self.pins
    }

    fn stay_busy(&mut self, until: Tick) {
        self.busy_until = self.busy_until.max(until + 8 * CLOCK);
    }

    fn hold_in_reset(&mut self, host: &mut Host) -> PhyPins {
        if !self.has_crystal {
            self.registers.reset();
        }
        self.restart(host)
    }

    fn restart(&mut self, host: &mut Host) -> PhyPins {
        self.state = State::Starting { until: self.now + START_UP };
        (self.reported, self.is_receiving, self.abort_at) = (None, false, None);
        self.follow_registers(host);
        PhyPins { data: 0, dir: true, nxt: false }
    }

    fn follow_registers(&mut self, host: &mut Host) {
        let mode = self.registers.mode();
        if mode != self.mode {
            (self.mode, self.mode_since) = (mode, self.now);
            self.incoming.miss();
            self.stay_busy(self.now);
            host.device_terminates(mode.termination());
        }
    }

    fn obey(&mut self, host: &mut Host, signal: Signal) {
        match signal {
            Signal::Hold(level) => self.host_level = level,
            Signal::Packet => {
                self.incoming.begin(self.now, host.speed(), host.packet(), &mut self.random);
                self.incoming.has_error = host.packet_has_stuffing_error();
                host.packet_sent(picoseconds(self.incoming.end));
                let is_deaf = matches!(self.state, State::Starting { .. } | State::Transmitting { .. });
                if is_deaf || self.mode != Mode::Packets(host.speed()) {
                    self.incoming.miss();
                }
            }
        }
        self.stay_busy(self.now.max(self.incoming.end));
    }

    fn line(&self) -> Lines {
        let idle = match (self.mode, self.host_level) {
            _ if self.now < self.chirp_end => Lines::K,
            (Mode::Packets(Speed::High), Some(Lines::J | Lines::K)) => wire::BUSY,
            (_, Some(level)) => level,
            (Mode::Off | Mode::Packets(Speed::High), None) => Lines::SE0,
            (_, None) => Lines::J,
        };
        self.incoming.line(self.now).or(self.outgoing.line(self.now)).unwrap_or(idle)
    }

    /// An RX CMD without RxActive.
    fn status(&self) -> u8 {
        line_state(self.line()) | VBUS_VALID | ID_FLOATING
    }

    /// Raises DIR if there is anything to tell.
    fn take_bus(&mut self) -> Option<PhyPins> {
        if self.abort_at.take_if(|time| self.now >= *time).is_some() {
            self.reported = None;
        }
        let is_active = self.incoming.is_active(self.now);
        (is_active || self.reported != Some(self.status())).then(|| {
            self.state = State::Reporting;
            // A packet starts with NXT in the turnaround, or with an RX CMD (ULPI 3.8.2.4).
            self.is_receiving = is_active && self.random.bool();
            PhyPins { data: 0, dir: true, nxt: self.is_receiving }
        })
    }

    /// The next cycle while DIR is high.
    fn report(&mut self) -> PhyPins {
        let is_active = self.incoming.is_active(self.now);
        let was_receiving = std::mem::replace(&mut self.is_receiving, is_active);
        if was_receiving && let Some(data) = self.incoming.next_byte(self.now) {
            return PhyPins { data, dir: true, nxt: true };
        }
        let (status, has_ended) = (self.status(), was_receiving && !is_active);
        let is_news = self.reported != Some(status);
        let is_timed_from_here = match self.mode {
            Mode::Packets(Speed::High) => has_ended,
            _ => is_news && self.line() == Lines::J,
        };
        if is_timed_from_here {
            self.packet_end = self.now;
        }
        // A packet ends with an RX CMD, or with DIR falling.
        if is_active || is_news || self.is_turnaround || (has_ended && self.random.bool()) {
            self.reported = Some(status);
            let event = if self.incoming.shows_error() { RX_ERROR } else { RX_ACTIVE };
            return PhyPins { data: status | if is_active { event } else { 0 }, dir: true, nxt: false };
        }
        self.state = State::Idle;
        PhyPins::default()
    }
}

/// The clocks from the end of a received packet to the link's transmit command (ULPI table 10).
const fn reply_clocks(speed: Speed) -> RangeInclusive<u64> {
    match speed {
        Speed::High => 1..=14,
        Speed::Full => 7..=18,
    }
}

const fn line_state(lines: Lines) -> u8 {
    lines.dp as u8 | ((lines.dn as u8) << 1)
}

#[inline]
const fn picoseconds(ticks: Tick) -> Time {
    // In lowest terms, so that it lasts for days.
    ticks * (US / 160) / 3
}
