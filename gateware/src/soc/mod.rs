//! The RISC-V core and its peripherals.

pub mod bus;
pub mod cpu;
pub mod export;
mod flash;
pub mod i2c;
pub mod timer;
mod watchdog;

use camgate_abi::memory::BOOT_ROM;
use camgate_abi::registers::ADDRESS_BITS;
use rust_hdl::prelude::*;

use crate::primitives::{Family, MainMemory, OpenDrain, Synchronizer};
use bus::{Access, register_file};
use cpu::Cpu;
use flash::FlashController;
use i2c::I2cController;
use timer::Timer;
use watchdog::Watchdog;

register_file! {
    struct PinRegisters for system {
        flags: sensor_clock_24, sensor_clock_27, sensor_out_of_reset, sensor_awake, led;
        states: sensor_clock_27_locked;
    }
}

/// The core with its memory, timer, watchdog, I2C and flash controllers, and the sensor's control pins.
///
/// The RAM starts a 17-bit address space, and the registers' 1 KB repeats through the top 32 KB.
#[derive(LogicBlock, Default)]
pub struct Soc {
    pub clock: Signal<In, Clock>,
    /// The system stays in reset until both are high. From any clock domain.
    pub supplies_ready: Signal<In, Bit>,
    pub clock_locked: Signal<In, Bit>,
    /// The system clock domain's reset.
    pub reset: Signal<Out, Bit>,
    pub bus: Signal<Out, Access>,
    /// The other blocks' answers, ORed together.
    pub read_data: Signal<In, Bits<16>>,
    pub now: Signal<Out, Bits<32>>,
    pub microsecond: Signal<Out, Bit>,
    pub scl: Signal<InOut, Bit>,
    pub sda: Signal<InOut, Bit>,
    pub send_24: Signal<Out, Bit>,
    pub send_27: Signal<Out, Bit>,
    /// From any clock domain.
    pub locked_27: Signal<In, Bit>,
    pub sensor_reset_n: Signal<Out, Bit>,
    pub sensor_power_down: Signal<Out, Bit>,
    pub flash_select_n: Signal<Out, Bit>,
    pub flash_sck: Signal<Out, Bit>,
    pub to_flash: Signal<Out, Bit>,
    pub from_flash: Signal<In, Bit>,
    pub led: Signal<Out, Bit>,
    cpu: Cpu<17>,
    memory: MainMemory,
    timer: Timer,
    watchdog: Watchdog,
    i2c: I2cController,
    scl_pad: OpenDrain,
    sda_pad: OpenDrain,
    flash: FlashController,
    pins: PinRegisters,
    lock: Synchronizer<Bit>,
    access: DFF<Access>,
    answering: DFF<Bit>,
    in_registers: Signal<Local, Bit>,
}

impl Soc {
    /// A system for a clock of this many megahertz.
    pub fn new(family: Family, megahertz: u64) -> Self {
        Self {
            cpu: Cpu::new(if family == Family::Ice40 { BOOT_ROM } else { 0 }),
            memory: MainMemory::new(family),
            timer: Timer::new(megahertz),
            scl_pad: OpenDrain::new(family),
            sda_pad: OpenDrain::new(family),
            ..Self::default()
        }
    }
}

impl Logic for Soc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, access, answering);
        clock!(self, clock, cpu, memory, timer, watchdog, i2c, flash, pins, lock);

        self.watchdog.supplies_ready.next = self.supplies_ready.val();
        self.watchdog.clock_locked.next = self.clock_locked.val();
        self.watchdog.halted.next = self.cpu.halted.val();
        self.watchdog.now.next = self.timer.now.val();
        self.reset.next = self.watchdog.reset.val();
        self.cpu.reset.next = self.watchdog.reset.val();
        self.i2c.reset.next = self.watchdog.reset.val();
        self.now.next = self.timer.now.val();
        self.microsecond.next = self.timer.microsecond.val();

        self.in_registers.next = self.cpu.address.val().get_bits::<2>(15).all();
        self.memory.address.next = self.cpu.address.val().get_bits::<15>(2);
        self.memory.write_data.next = self.cpu.write_data.val();
        self.memory.write.next = self.cpu.write.val();
        if self.in_registers.val() {
            self.memory.write.next = 0.into();
        }
        self.access.d.next.read = self.in_registers.val() & self.cpu.read.val();
        self.access.d.next.write = self.in_registers.val() & self.cpu.write.val().any();
        if self.in_registers.val() {
            self.access.d.next.address = self.cpu.address.val().get_bits::<ADDRESS_BITS>(2);
            self.access.d.next.data = self.cpu.write_data.val().get_bits::<16>(0);
        }
        // A register answers one clock later than the RAM. The firmware reads half-words, so the rest may be anything.
        self.answering.d.next = self.access.q.val().read;
        self.cpu.ready.next = !self.access.q.val().read;
        self.cpu.read_data.next = self.memory.read_data.val();
        if self.answering.q.val() {
            self.cpu.read_data.next = (self.memory.read_data.val() & 0xFFFF_0000_u64)
                | bit_cast::<32, 16>(
                    self.read_data.val()
                        | self.timer.read_data.val()
                        | self.watchdog.read_data.val()
                        | self.i2c.read_data.val()
                        | self.flash.read_data.val()
                        | self.pins.read_data.val(),
                );
        }
        self.bus.next = self.access.q.val();
        self.timer.bus.next = self.access.q.val();
        self.watchdog.bus.next = self.access.q.val();
        self.i2c.bus.next = self.access.q.val();
        self.flash.bus.next = self.access.q.val();
        self.pins.bus.next = self.access.q.val();

        Signal::<InOut, Bit>::link(&mut self.scl, &mut self.scl_pad.pin);
        Signal::<InOut, Bit>::link(&mut self.sda, &mut self.sda_pad.pin);
        self.scl_pad.pull_low.next = self.i2c.pull_scl.val();
        self.sda_pad.pull_low.next = self.i2c.pull_sda.val();
        self.i2c.scl.next = self.scl_pad.level.val();
        self.i2c.sda.next = self.sda_pad.level.val();
        self.send_24.next = self.pins.sensor_clock_24.val();
        self.send_27.next = self.pins.sensor_clock_27.val();
        self.lock.foreign.next = self.locked_27.val();
        self.pins.sensor_clock_27_locked.next = self.lock.synced.val();
        self.sensor_reset_n.next = self.pins.sensor_out_of_reset.val();
        self.sensor_power_down.next = !self.pins.sensor_awake.val();
        self.led.next = self.pins.led.val();
        self.flash_select_n.next = self.flash.select_n.val();
        self.flash_sck.next = self.flash.sck.val();
        self.to_flash.next = self.flash.to_flash.val();
        self.flash.from_flash.next = self.from_flash.val();
    }
}
