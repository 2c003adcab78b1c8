//! The device clock.

use rust_hdl::prelude::*;

use super::bus::{Access, register_file};
use crate::primitives::Parameter;

register_file! {
    struct TimerRegisters for system {
        readings: time_low, time_high;
    }
}

/// Counts microseconds from power-up, for the firmware and for the frames' time stamps.
#[derive(LogicBlock, Default)]
pub struct Timer {
    /// The system clock.
    pub clock: Signal<In, Clock>,
    /// The register bus.
    pub bus: Signal<In, Access>,
    /// Its answer.
    pub read_data: Signal<Out, Bits<16>>,
    /// Microseconds.
    pub now: Signal<Out, Bits<32>>,
    /// High for one clock in each microsecond.
    pub microsecond: Signal<Out, Bit>,
    registers: TimerRegisters,
    last_phase: Parameter<6>,
    phase: DFF<Bits<6>>,
    tick: DFF<Bit>,
    count: DFF<Bits<32>>,
}

impl Timer {
    /// A timer for a clock of this many megahertz.
    pub fn new(megahertz: u64) -> Self {
        Self { last_phase: Parameter::new(megahertz - 1), ..Self::default() }
    }
}

impl Logic for Timer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, tick, count);
        clock!(self, clock, registers);
        self.tick.d.next = self.phase.q.val() == self.last_phase.val();
        self.phase.d.next = self.phase.q.val() + 1;
        if self.phase.q.val() == self.last_phase.val() {
            self.phase.d.next = 0.into();
        }
        if self.tick.q.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.now.next = self.count.q.val();
        self.microsecond.next = self.tick.q.val();
        self.registers.bus.next = self.bus.val();
        self.registers.time_low.next = self.count.q.val().get_bits::<16>(0);
        self.registers.time_high.next = self.count.q.val().get_bits::<16>(16);
        self.read_data.next = self.registers.read_data.val();
    }
}
