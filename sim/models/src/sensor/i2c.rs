//! An I2C target (NXP UM10204) that checks the controller's timing.

use super::record::{Problem, Rule};
use crate::{NS, Time};

/// The least times, in nanoseconds.
#[derive(Clone, Copy)]
pub struct Timing {
    pub period: u64,
    pub low: u64,
    pub high: u64,
    pub start_hold: u64,
    pub start_setup: u64,
    pub data_setup: u64,
    pub stop_setup: u64,
    pub bus_free: u64,
}

impl Timing {
    pub const FAST_MODE: Self = Self {
        period: 2500,
        low: 1300,
        high: 600,
        start_hold: 600,
        start_setup: 600,
        data_setup: 100,
        stop_setup: 600,
        bus_free: 1300,
    };
}

/// What the target needs from the chip behind it.
pub trait Device {
    /// Whether to acknowledge this address.
    fn selects(&mut self, address: u8, is_repeated_start: bool) -> bool;
    /// Whether to acknowledge the byte, which is the transfer's `position`th after the address.
    fn receive(&mut self, position: usize, byte: u8) -> bool;
    fn send(&mut self) -> u8;
    fn complain(&mut self, problem: Problem);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Address { is_repeated: bool },
    Receiving { position: usize },
    Sending,
}

pub struct Target {
    timing: Timing,
    phase: Phase,
    /// SCL's rising edges in this byte; the ninth is the acknowledgement's.
    clocks: u8,
    byte: u8,
    pub pulls_sda: bool,
    /// Off from an upset until the next STOP, since the controller cannot keep the rules then.
    checks_timing: bool,
    scl: bool,
    sda: bool,
    rose: Option<Time>,
    fell: Option<Time>,
    data_changed: Option<Time>,
    started: Option<Time>,
    stopped: Option<Time>,
}

impl Target {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            phase: Phase::Idle,
            clocks: 0,
            byte: 0,
            pulls_sda: false,
            checks_timing: true,
            scl: true,
            sda: true,
            rose: None,
            fell: None,
            data_changed: None,
            started: None,
            stopped: None,
        }
    }

    pub fn reset(&mut self) {
        *self = Self { scl: self.scl, sda: self.sda, ..Self::new(self.timing) };
    }

    pub fn excuse_timing(&mut self) {
        self.checks_timing = false;
    }

    /// As if the controller had gone away after so many bits of a byte of zeros.
    pub fn strand_in_read(&mut self, bits_sent: u8) {
        (self.phase, self.byte, self.pulls_sda) = (Phase::Sending, 0, true);
        self.clocks = bits_sent.min(7) + u8::from(self.scl);
        self.excuse_timing();
    }

    /// Follows the lines without acting on them, as a chip with no clock does.
    pub fn sleep_through(&mut self, scl: bool, sda: bool) {
        (self.scl, self.sda) = (scl, sda);
        (self.rose, self.fell, self.started, self.stopped) = (None, None, None, None);
    }

    /// Takes SCL's level, and SDA's as it would be without this target's pull.
    pub fn lines(&mut self, now: Time, scl: bool, sda: bool, device: &mut impl Device) {
        if self.scl && !scl {
            self.scl = false;
            self.clock_fell(now, device);
        }
        if std::mem::replace(&mut self.sda, sda) != sda && !self.pulls_sda {
            match (self.scl, sda) {
                (false, _) => self.data_changed = Some(now),
                (true, false) => self.start(now, device),
                (true, true) => self.stop(now, device),
            }
        }
        if !self.scl && scl {
            self.scl = true;
            self.clock_rose(now, device);
        }
    }

    fn check(&self, name: &str, since: Option<Time>, now: Time, least: u64, device: &mut impl Device) {
        let Some(took) = since.map(|since| now - since) else { return };
        if self.checks_timing && took < least * NS {
            let detail = format!("I2C {name} was {} ns; the least is {least} ns", took / NS);
            device.complain(Problem(Rule::I2cTiming, detail));
        }
    }

    fn start(&mut self, now: Time, device: &mut impl Device) {
        self.check("bus free time", self.stopped, now, self.timing.bus_free, device);
        self.check("START set-up time", self.rose, now, self.timing.start_setup, device);
        let is_repeated = self.checks_timing && matches!(self.phase, Phase::Receiving { .. });
        (self.phase, self.clocks, self.started, self.stopped) = (Phase::Address { is_repeated }, 0, Some(now), None);
    }

    fn stop(&mut self, now: Time, device: &mut impl Device) {
        self.check("STOP set-up time", self.rose, now, self.timing.stop_setup, device);
        (self.phase, self.started, self.stopped, self.checks_timing) = (Phase::Idle, None, Some(now), true);
    }

    fn clock_rose(&mut self, now: Time, device: &mut impl Device) {
        self.check("clock period", self.rose, now, self.timing.period, device);
        self.check("clock low time", self.fell, now, self.timing.low, device);
        self.check("data set-up time", self.data_changed, now, self.timing.data_setup, device);
        (self.rose, self.data_changed) = (Some(now), None);
        self.clocks = self.clocks.saturating_add(1);
        let level = self.sda && !self.pulls_sda;
        match (self.phase, self.clocks) {
            (Phase::Address { .. } | Phase::Receiving { .. }, ..=8) => self.byte = self.byte << 1 | u8::from(level),
            (Phase::Sending, 9) if level => self.phase = Phase::Idle,
            _ => {}
        }
    }

    fn clock_fell(&mut self, now: Time, device: &mut impl Device) {
        self.check("clock high time", self.rose, now, self.timing.high, device);
        self.check("START hold time", self.started, now, self.timing.start_hold, device);
        (self.fell, self.started) = (Some(now), None);
        match (self.phase, self.clocks) {
            (Phase::Idle, _) => {}
            (Phase::Address { is_repeated }, 8) => {
                let next = if self.byte & 1 == 1 { Phase::Sending } else { Phase::Receiving { position: 0 } };
                self.acknowledge(device.selects(self.byte >> 1, is_repeated), next);
            }
            (Phase::Receiving { position }, 8) => {
                self.acknowledge(device.receive(position, self.byte), Phase::Receiving { position: position + 1 });
            }
            (Phase::Sending, 9) => {
                (self.clocks, self.byte) = (0, device.send());
                self.pulls_sda = self.byte & 0x80 == 0;
            }
            (Phase::Sending, sent) => self.pulls_sda = sent < 8 && self.byte << sent & 0x80 == 0,
            (_, 9) => (self.clocks, self.pulls_sda) = (0, false),
            _ => {}
        }
    }

    fn acknowledge(&mut self, accepted: bool, next: Phase) {
        self.pulls_sda = accepted;
        self.phase = if accepted { next } else { Phase::Idle };
    }
}
