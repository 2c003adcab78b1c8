//! What the PHY does with the link's pins: register accesses, packets and the chirp (ULPI 3.8.2, 3.8.3).

use super::registers::Mode;
use super::wire::{CLOCK, Tick};
use super::{LinkPins, PhyPins, State, UlpiPhy, reply_clocks};
use crate::usb::Host;
use crate::usb::packet::with_check_bits;

const KIND: u8 = 0xC0;
const TRANSMIT: u8 = 0x40;
const WRITE: u8 = 0x80;
const READ: u8 = 0xC0;
const RESERVED_IN_TRANSMIT: u8 = 0x30;
/// The USB334x sends no chirp if the command comes sooner after the change of mode (Microchip's errata, 80000645A).
const BEFORE_CHIRP: Tick = 150 * CLOCK;
/// The link sees its own K for this long after STP.
const CHIRP_ECHO: Tick = 6 * CLOCK;

const fn next(nxt: bool) -> PhyPins {
    PhyPins { data: 0, dir: false, nxt }
}

impl UlpiPhy {
    /// Judges the cycle that has just ended, and returns the pins for the next.
    pub(super) fn cycle(&mut self, host: &mut Host, link: LinkPins) -> PhyPins {
        self.check_pins(host, link);
        let data = if link.drives { link.data } else { 0 };
        let is_accepted = self.pins.nxt;
        match self.state {
            State::Starting { until } if self.now < until => self.pins,
            State::Starting { .. } => {
                self.state = State::Idle;
                next(false)
            }
            State::Idle if data == 0 || self.is_turnaround => self.take_bus().unwrap_or_default(),
            State::Idle => self.begin(host, data),
            State::Command(command) if data != command => {
                host.report(format_args!("the command {command:#04x} was not held until NXT"));
                self.state = State::Idle;
                next(false)
            }
            State::Command(command) if is_accepted => self.accept(host, command),
            State::Command(command) if command & KIND == TRANSMIT => next(true),
            State::WriteValue { address } if is_accepted => {
                self.state = State::WriteStop { address, value: data };
                // A receive may begin together with STP, and the write still holds.
                PhyPins { dir: self.wants_bus(), ..next(false) }
            }
            State::Command(_) | State::WriteValue { .. } => self.continue_access(),
            State::WriteStop { address, value } => self.end_write(host, link, address, value),
            State::ReadTurnaround { address } => {
                self.state = State::Reporting;
                PhyPins { data: self.register(address), dir: true, nxt: false }
            }
            State::Transmitting { was_accepted, .. } if link.stp => self.end_packet(host, data, was_accepted),
            State::Transmitting { was_accepted, byte } => {
                if !was_accepted && data != byte {
                    host.report("a packet's byte changed before NXT took it");
                }
                if is_accepted {
                    self.outgoing.push(data);
                }
                self.state = State::Transmitting { was_accepted: is_accepted, byte: data };
                next(self.outgoing.has_room(self.now))
            }
            State::Chirping { is_heard } if link.stp => {
                if is_heard {
                    host.device_chirps(false);
                }
                (self.state, self.chirp_end) = (State::Idle, self.now + CHIRP_ECHO);
                self.stay_busy(self.chirp_end);
                next(false)
            }
            State::Chirping { .. } => {
                if data != 0 {
                    host.report("a device's chirp must be K, which is all zeros");
                }
                next(true)
            }
            State::Reporting => self.report(),
        }
    }

    fn check_pins(&mut self, host: &mut Host, link: LinkPins) {
        // In the first cycle the link has not seen DIR yet.
        if self.pins.dir && link.drives && self.now > CLOCK {
            host.report("the link drives DATA while DIR is high");
        }
        if !self.pins.dir && !link.drives && !self.is_turnaround {
            host.report("the link leaves DATA floating while DIR is low");
        }
        let may_stop = matches!(
            self.state,
            State::Starting { .. } | State::WriteStop { .. } | State::Transmitting { .. } | State::Chirping { .. }
        );
        // A link that is not ready holds STP high, and a PHY that is not reset with it waits (ULPI 3.12).
        let held = std::mem::replace(&mut self.stp_cycles, 0);
        if link.stp && !may_stop && self.has_crystal {
            self.stp_cycles = held.saturating_add(1);
            self.stay_busy(self.now);
        } else if (link.stp && !may_stop) || held == 1 {
            host.report("STP with nothing to stop");
        }
    }

    fn wants_bus(&self) -> bool {
        self.abort_at.is_some_and(|time| self.now >= time) || self.reported != Some(self.status())
    }

    /// A register access gives way to anything that the PHY has to tell (ULPI 3.8.3.2).
    fn continue_access(&mut self) -> PhyPins {
        self.take_bus().unwrap_or_else(|| next(self.abort_at.is_some() || self.random.u8(..4) != 0))
    }

    fn begin(&mut self, host: &mut Host, command: u8) -> PhyPins {
        self.state = State::Command(command);
        match command & KIND {
            WRITE | READ => {
                if command & KIND == WRITE && self.abort_at.is_none() {
                    self.abort_at = self.aborts.pop_front().map(|clocks| self.now + u64::from(clocks) * CLOCK);
                    self.stay_busy(self.abort_at.unwrap_or(0));
                }
                self.continue_access()
            }
            TRANSMIT if self.incoming.is_active(self.now) => self.take_bus().unwrap_or_default(),
            TRANSMIT if command & RESERVED_IN_TRANSMIT == 0 => {
                if let Mode::Packets(speed) = self.mode {
                    let (clocks, allowed) = ((self.now - self.packet_end) / CLOCK - 1, reply_clocks(speed));
                    if self.packet_end < self.incoming.end || self.now <= self.incoming.end {
                        host.report("an answer before the PHY had reported the end of the packet");
                    } else if !allowed.contains(&clocks) {
                        host.report(format_args!("an answer after {clocks} clocks; {allowed:?} are allowed"));
                    }
                }
                next(self.random.bool())
            }
            _ => {
                host.report(format_args!("the reserved command {command:#04x}"));
                self.state = State::Idle;
                next(false)
            }
        }
    }

    fn accept(&mut self, host: &mut Host, command: u8) -> PhyPins {
        let address = command & !KIND;
        match (command & KIND, self.mode) {
            (WRITE, _) => {
                self.state = State::WriteValue { address };
                self.continue_access()
            }
            (READ, _) => {
                self.state = State::ReadTurnaround { address };
                PhyPins { dir: true, ..next(false) }
            }
            (_, Mode::Packets(speed)) if command != TRANSMIT => {
                self.outgoing.begin(self.now, speed);
                self.outgoing.push(with_check_bits(command));
                self.state = State::Transmitting { was_accepted: true, byte: command };
                host.device_starts_packet();
                next(self.random.bool())
            }
            (_, mode) => {
                let is_chirp = mode == Mode::Chirp && command == TRANSMIT;
                let is_heard = is_chirp && self.now - self.mode_since >= BEFORE_CHIRP;
                match (is_chirp, is_heard) {
                    (_, true) => host.device_chirps(true),
                    (true, _) => host.report("a chirp within 2.5 us of the change of mode, which a USB3343 loses"),
                    _ => host.report(format_args!("the command {command:#04x} does not fit Function Control")),
                }
                self.state = State::Chirping { is_heard };
                next(true)
            }
        }
    }

    fn end_write(&mut self, host: &mut Host, link: LinkPins, address: u8, value: u8) -> PhyPins {
        if link.stp {
            self.registers.write(address, value).unwrap_or_else(|text| host.report(text));
        } else if !self.pins.dir {
            host.report("no STP after a register's value");
        }
        if self.registers.take_reset() {
            return self.restart(host);
        }
        self.follow_registers(host);
        if self.pins.dir {
            (self.state, self.abort_at) = (State::Reporting, None);
            return self.report();
        }
        self.state = State::Idle;
        self.take_bus().unwrap_or_default()
    }

    fn end_packet(&mut self, host: &mut Host, data: u8, was_accepted: bool) -> PhyPins {
        if !was_accepted {
            host.report("STP did not come in the cycle after the last byte was taken");
        }
        if data != 0 {
            host.report("DATA is not zero with STP, which spoils the packet");
        }
        self.outgoing.finish();
        (self.state, self.is_draining) = (State::Idle, true);
        self.stay_busy(self.outgoing.end);
        next(false)
    }
}
