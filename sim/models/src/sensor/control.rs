//! Power, reset and the registers' side of I2C, with the upsets that strike them.

use super::chips::{Effect, Standby};
use super::edges::SlowEdges;
use super::record::{Problem, Rule, Write};
use super::{Fault, Sensor, Upset, i2c};
use crate::{Inputs, NEVER, Pins, Time, US};

pub struct Control {
    pub straps: u8,
    pub has_tied_pins: bool,
    pub slow_edges: Option<SlowEdges>,
    /// It does not answer before this time.
    deaf_until: Time,
    /// The controller caused that, and so should know better than to ask.
    is_deafness_known: bool,
    /// Registers that this transfer has read.
    bytes_sent: usize,
    /// The register that is next read or written.
    index: u16,
    /// When the last reset ended.
    reset_at: Time,
    /// XCLK's count of periods when the reset pin last changed, or the sensor otherwise started.
    periods_at_reset: u64,
    is_unplugged: bool,
    is_stretching: bool,
    /// An upset is over when the sensor lets go of SDA.
    is_stranded: bool,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            straps: 3,
            has_tied_pins: false,
            slow_edges: None,
            deaf_until: 0,
            is_deafness_known: false,
            bytes_sent: 0,
            index: 0,
            reset_at: 0,
            periods_at_reset: 0,
            is_unplugged: false,
            is_stretching: false,
            is_stranded: false,
        }
    }
}

impl Sensor {
    fn is_out_of_reset(&self) -> bool {
        let has_power = !self.control.is_unplugged && !self.faults.contains(&Fault::NoPower);
        has_power && (self.inputs.reset_n || self.chip.facts().reset_periods.is_none())
    }

    pub(super) fn is_awake(&self) -> bool {
        self.is_out_of_reset() && !(self.inputs.power_down && self.chip.facts().standby != Standby::NoPin)
    }

    /// XCLK's rate, if it runs and has done so for long enough since the reset.
    pub(super) fn ready_hertz(&self) -> Option<f64> {
        let periods = self.clock.periods(self.now) - self.control.periods_at_reset;
        self.clock.hertz(self.now).filter(|_| periods >= self.chip.facts().start_periods)
    }

    pub(super) fn since_reset(&self) -> Time {
        self.now - self.control.reset_at
    }

    fn listens(&self) -> bool {
        let in_standby = self.is_out_of_reset() && self.chip.facts().standby == Standby::Answers;
        (self.is_awake() || in_standby) && self.ready_hertz().is_some()
    }

    #[inline(never)]
    pub(super) fn change_inputs(&mut self, inputs: Inputs) {
        let was_awake = self.is_awake();
        let before = std::mem::replace(&mut self.inputs, inputs);
        if let Some(least) = self.chip.facts().reset_periods.filter(|_| before.reset_n != inputs.reset_n) {
            let periods = self.clock.periods(self.now) - self.control.periods_at_reset;
            if periods < least && self.is_out_of_reset() && self.has_clock {
                let detail = format!("reset was low for {periods} periods of XCLK; the least is {least}");
                self.record.violation(self.now, Problem(Rule::PowerUp, detail));
            }
            self.reset();
        }
        if was_awake != self.is_awake() {
            self.deafen(self.chip.facts().deaf_after_pins, true);
            self.restart_stream();
        }
        self.follow_bus();
    }

    pub(super) fn tie_pins(&mut self) {
        self.control.has_tied_pins = true;
        self.inputs = Inputs { reset_n: true, power_down: false, ..self.inputs };
        self.reset();
    }

    fn deafen(&mut self, time: Time, is_known: bool) {
        (self.control.deaf_until, self.control.is_deafness_known) = (self.now + time, is_known);
    }

    /// As at power-up.
    pub(super) fn reset(&mut self) {
        self.chip.reset();
        self.deafen(self.chip.facts().deaf_after_pins, false);
        (self.control.reset_at, self.control.periods_at_reset) = (self.now, self.clock.periods(self.now));
        self.target.iter_mut().for_each(i2c::Target::reset);
        if self.control.is_stretching {
            self.end_timer(self.now);
        }
        self.restart_stream();
    }

    pub(super) fn follow_bus(&mut self) {
        let has = |fault| self.faults.contains(&fault);
        let [sda_stuck, scl_stuck, sda_open, scl_open] =
            [Fault::SdaStuck, Fault::SclStuck, Fault::SdaOpen, Fault::SclOpen].map(has);
        let scl = (scl_open || (self.inputs.scl && !scl_stuck)) && !self.control.is_stretching;
        let sda = sda_open || (self.inputs.sda && !sda_stuck);
        let Some(mut target) = self.target.take() else { return };
        let mut rising = [false; 2];
        // An edge of SCL can make the sensor let go of SDA, which then starts to rise.
        for _ in 0..=u8::from(self.control.slow_edges.is_some()) {
            if let Some(edges) = &mut self.control.slow_edges {
                rising = edges.follow(self.now, [!scl, !sda || target.pulls_sda]);
                self.next_rise = edges.next_rise(self.now);
            }
            let (scl, sda) = (scl && !rising[0], sda && !rising[1]);
            if self.listens() {
                target.lines(self.now, scl, sda, self);
            } else {
                target.sleep_through(scl, sda);
            }
        }
        if self.control.is_stretching {
            target.excuse_timing();
        }
        if self.control.is_stranded && !target.pulls_sda {
            self.control.is_stranded = false;
            self.end_upset();
        }
        let pulls = Pins::default().with(Pins::SDA_LOW, sda_stuck || rising[1] || (target.pulls_sda && !sda_open));
        self.pulls = pulls.with(Pins::SCL_LOW, scl_stuck || rising[0] || self.control.is_stretching).0;
        self.target = Some(target);
    }

    /// Acts on the waiting upset if it needs neither a frame nor a byte.
    pub(super) fn strike_at_once(&mut self) {
        match self.upset {
            Some(Upset::StrandedRead(bits)) => {
                if self.is_out_of_reset() {
                    self.target.iter_mut().for_each(|target| target.strand_in_read(bits));
                }
                self.control.is_stranded = true;
            }
            Some(Upset::Unplug(time)) => {
                self.control.is_unplugged = true;
                self.reset();
                (self.timer, self.upset_over) = (self.now.saturating_add(time), None);
            }
            Some(Upset::SelfReset) => {
                self.reset();
                self.upset_over = Some(self.now);
            }
            _ => return,
        }
        self.upset = None;
        self.follow_bus();
    }

    /// An upset has passed, but a later one may still be waiting.
    pub(super) fn end_upset(&mut self) {
        self.upset_over = self.upset.is_none().then_some(self.now);
    }

    #[cold]
    pub(super) fn end_timer(&mut self, now: Time) {
        (self.now, self.timer, self.control.is_stretching) = (now, NEVER, false);
        self.end_upset();
        if std::mem::take(&mut self.control.is_unplugged) {
            self.reset();
        }
        self.follow_bus();
    }

    /// Counts a byte towards a waiting upset, and returns whether to acknowledge it.
    fn passes_upset(&mut self) -> bool {
        match &mut self.upset {
            Some(Upset::Refusal(0)) => {
                (self.upset, self.upset_over) = (None, Some(self.now));
                return false;
            }
            Some(Upset::Stretch(0, time)) => {
                (self.timer, self.control.is_stretching) = (self.now.saturating_add(*time), true);
                self.upset = None;
            }
            Some(Upset::Refusal(bytes) | Upset::Stretch(bytes, _)) => *bytes -= 1,
            _ => {}
        }
        true
    }

    fn next_index(&mut self) -> u16 {
        let index = self.control.index & if self.chip.facts().index_bytes == 1 { 0xFF } else { u16::MAX };
        self.control.index = index.wrapping_add(self.chip.facts().takes_bursts.into());
        index
    }
}

impl i2c::Device for Sensor {
    fn selects(&mut self, address: u8, is_repeated_start: bool) -> bool {
        if address != self.chip.address(self.control.straps) {
            return false;
        }
        self.control.bytes_sent = 0;
        if let Some(early @ 1..) = self.control.deaf_until.checked_sub(self.now) {
            if self.control.is_deafness_known {
                self.complain(Problem(
                    Rule::PowerUp,
                    format!("it was addressed {} us too soon after a reset", early / US),
                ));
            }
            return false;
        }
        if is_repeated_start && !self.chip.facts().takes_repeated_start {
            self.complain(Problem(Rule::I2cTiming, "a read needs STOP after its index, not a repeated START".into()));
            return false;
        }
        self.passes_upset()
    }

    fn receive(&mut self, position: usize, value: u8) -> bool {
        if !self.passes_upset() {
            return false;
        }
        if position < self.chip.facts().index_bytes {
            self.control.index = self.control.index << 8 | u16::from(value);
            return true;
        }
        if position > self.chip.facts().index_bytes && !self.chip.facts().takes_bursts {
            self.complain(Problem(Rule::LostWrite, "a transfer may write only one register".into()));
            return true;
        }
        let (address, outputs) = (self.next_index(), self.chip.outputs());
        self.record.write(Write { time: self.now, bank: self.chip.bank(), address, value });
        self.stream.written_at = self.now;
        match self.chip.write(address, value, self.since_reset()) {
            Ok(Effect::Stored) if outputs == self.chip.outputs() => {}
            Ok(Effect::Stored) => self.follow_outputs(),
            Ok(Effect::Restart) => self.restart_stream(),
            Ok(Effect::Reset) => {
                self.chip.reset();
                self.deafen(self.chip.facts().deaf_after_soft_reset, true);
                self.control.reset_at = if self.chip.facts().boots_again { self.now } else { self.control.reset_at };
                self.restart_stream();
            }
            Err(problem) => self.complain(problem),
        }
        true
    }

    fn send(&mut self) -> u8 {
        self.control.bytes_sent += 1;
        if self.control.bytes_sent > 1 && !self.chip.facts().takes_bursts {
            return u8::MAX;
        }
        let address = self.next_index();
        self.chip.read(address)
    }

    fn complain(&mut self, problem: Problem) {
        self.record.violation(self.now, problem);
    }
}
