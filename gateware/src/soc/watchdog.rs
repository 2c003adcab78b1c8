//! The system's reset.

use rust_hdl::prelude::*;

use super::bus::{Access, register_file};
use crate::primitives::{Named, Synchronizer};

register_file! {
    struct WatchdogRegisters for system {
        strobes: watchdog_feed;
        states: restarted_by_halt;
        counters: restarts;
    }
}

/// Holds `reset` for 128 clocks after the PLL locks, after the core halts, and after 98 to 115 ms without food.
#[derive(LogicBlock, Default)]
pub struct Watchdog {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// From any clock domain.
    pub clock_locked: Signal<In, Bit>,
    pub halted: Signal<In, Bit>,
    /// Microseconds.
    pub now: Signal<In, Bits<32>>,
    pub reset: Signal<Out, Bit>,
    registers: WatchdogRegisters,
    /// This bit of the time rises every 16.4 ms.
    beat_bit: Named<5, 13>,
    lock: Synchronizer<Bit>,
    beat: DFF<Bit>,
    hungry_beats: DFF<Bits<3>>,
    /// The top bit ends the reset.
    age: DFF<Bits<8>>,
    by_halt: DFF<Bit>,
    bites: Signal<Local, Bit>,
}

impl Logic for Watchdog {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beat, hungry_beats, age, by_halt);
        clock!(self, clock, registers, lock);
        self.lock.foreign.next = self.clock_locked.val();
        self.reset.next = !self.age.q.val().get_bit(7);
        self.bites.next = self.age.q.val().get_bit(7) & (self.halted.val() | self.hungry_beats.q.val().all());
        self.registers.bus.next = self.bus.val();
        self.registers.restarts.next = self.bites.val();
        self.registers.restarted_by_halt.next = self.by_halt.q.val();
        self.read_data.next = self.registers.read_data.val();

        self.beat.d.next = self.now.val().get_bit(self.beat_bit.val().index());
        if self.now.val().get_bit(self.beat_bit.val().index()) & !self.beat.q.val() {
            self.hungry_beats.d.next = self.hungry_beats.q.val() + 1;
        }
        if self.registers.watchdog_feed.val() | !self.age.q.val().get_bit(7) {
            self.hungry_beats.d.next = 0.into();
        }
        if !self.age.q.val().get_bit(7) {
            self.age.d.next = self.age.q.val() + 1;
        }
        if self.bites.val() {
            self.by_halt.d.next = self.halted.val();
        }
        if self.bites.val() | !self.lock.synced.val() {
            self.age.d.next = 0.into();
        }
    }
}
