//! An I2C controller (NXP UM10204) that runs one step at a time: a byte, a condition or a single clock.
//!
//! SCL is low for two quarters and high for two, and SDA changes in the middle of the low time. A high time counts
//! from when SCL is seen high, so a target may stretch the clock for ever; the firmware decides when to give up.

use camgate_registers::system::i2c;
use rust_hdl::prelude::*;

use super::bus::{Access, register_file};
use crate::primitives::{Named, Synchronizer};

register_file! {
    struct I2cRegisters for system {
        numbers: i2c_quarter;
        strobes: i2c_step;
        readings: i2c_received;
        states: i2c_busy;
    }
}

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Quarter {
    Idle,
    Hold,
    Setup,
    Rise,
    High,
    Condition,
    Rest,
}

#[derive(LogicBlock, Default)]
pub struct I2cController {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// The lines' levels, from the pins.
    pub scl: Signal<In, Bit>,
    pub sda: Signal<In, Bit>,
    /// Pull the line low.
    pub pull_scl: Signal<Out, Bit>,
    pub pull_sda: Signal<Out, Bit>,
    registers: I2cRegisters,
    clocked_bit: Named<4, { i2c::CLOCKED_BIT as u64 }>,
    condition_bit: Named<4, { i2c::CONDITION_BIT as u64 }>,
    whole_byte_bit: Named<4, { i2c::WHOLE_BYTE_BIT as u64 }>,
    scl_level: Synchronizer<Bit>,
    sda_level: Synchronizer<Bit>,
    quarter: DFF<Quarter>,
    countdown: DFF<Bits<8>>,
    levels: DFF<Bits<9>>,
    levels_left: DFF<Bits<4>>,
    ends_in_condition: DFF<Bit>,
    scl_low: DFF<Bit>,
    sda_low: DFF<Bit>,
    step: Signal<Local, Bits<16>>,
}

impl Logic for I2cController {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, quarter, countdown, levels, levels_left, ends_in_condition, scl_low, sda_low);
        clock!(self, clock, registers, scl_level, sda_level);
        self.scl_level.foreign.next = self.scl.val();
        self.sda_level.foreign.next = self.sda.val();
        self.pull_scl.next = self.scl_low.q.val();
        self.pull_sda.next = self.sda_low.q.val();
        self.registers.bus.next = self.bus.val();
        self.registers.i2c_received.next = self.levels.q.val();
        self.registers.i2c_busy.next = self.quarter.q.val() != Quarter::Idle;
        self.read_data.next = self.registers.read_data.val();
        self.step.next = self.bus.val().data;

        self.countdown.d.next = self.registers.i2c_quarter.val();
        if self.registers.i2c_step.val() {
            self.levels.d.next = self.step.val().get_bits::<9>(0);
            self.levels_left.d.next = 0.into();
            if self.step.val().get_bit(self.whole_byte_bit.val().index()) {
                self.levels_left.d.next = 8.into();
            }
            self.ends_in_condition.d.next = self.step.val().get_bit(self.condition_bit.val().index());
            self.scl_low.d.next = self.step.val().get_bit(self.clocked_bit.val().index());
            self.quarter.d.next = Quarter::Hold;
        } else if (self.quarter.q.val() != Quarter::Rise) | self.scl_level.synced.val() {
            if self.countdown.q.val().any() {
                self.countdown.d.next = self.countdown.q.val() - 1;
            } else {
                match self.quarter.q.val() {
                    Quarter::Hold => {
                        self.sda_low.d.next = !self.levels.q.val().get_bit(8);
                        self.quarter.d.next = Quarter::Setup;
                    }
                    Quarter::Setup => {
                        self.scl_low.d.next = false;
                        self.quarter.d.next = Quarter::Rise;
                    }
                    Quarter::Rise => {
                        self.levels.d.next = self.levels.q.val() << 1;
                        if self.sda_level.synced.val() {
                            self.levels.d.next = (self.levels.q.val() << 1) | 1;
                        }
                        self.quarter.d.next = Quarter::High;
                    }
                    Quarter::High => {
                        self.quarter.d.next = Quarter::Idle;
                        if self.levels_left.q.val().any() {
                            self.levels_left.d.next = self.levels_left.q.val() - 1;
                            self.scl_low.d.next = true;
                            self.quarter.d.next = Quarter::Hold;
                        } else if self.ends_in_condition.q.val() {
                            self.sda_low.d.next = !self.sda_low.q.val();
                            self.quarter.d.next = Quarter::Condition;
                        }
                    }
                    Quarter::Condition => {
                        self.quarter.d.next = Quarter::Rest;
                    }
                    _ => {
                        self.quarter.d.next = Quarter::Idle;
                    }
                }
            }
        }
        if self.reset.val() {
            self.quarter.d.next = Quarter::Idle;
            self.scl_low.d.next = false;
            self.sda_low.d.next = false;
        }
    }
}
