//! The RISC-V core and its peripherals.

mod bridge;
pub mod bus;
mod cache;
pub mod cpu;
pub mod export;
mod flash;
pub mod i2c;
pub mod timer;
mod watchdog;

use camgate_boards::FirmwareHome;
use camgate_registers::ADDRESS_BITS;
use camgate_registers::memory::{self, BOOT_ROM};
use rust_hdl::prelude::*;

use crate::primitives::{Family, MainMemory, Pad, Synchronizer};
pub use bridge::BusBridge;
use bus::{Access, register_file};
use cache::Cache;
use cpu::Cpu;
use flash::FlashPort;
use i2c::I2cController;
use timer::Timer;
use watchdog::Watchdog;

register_file! {
    struct PinRegisters for system {
        flags: sensor_clock_24, sensor_clock_27, sensor_out_of_reset, sensor_awake, led;
        states: sensor_clock_27_locked;
    }
}

/// The core with its memory, timer, watchdog, I2C and flash, and the sensor's control pins.
///
/// [`camgate_registers::memory`] has the address space. The registers' 1 KB repeats through its top quarter.
#[derive(LogicBlock, Default)]
pub struct Soc {
    pub clock: Signal<In, Clock>,
    /// The system stays in reset until this is high. From any clock domain.
    pub clock_locked: Signal<In, Bit>,
    /// The system clock domain's reset.
    pub reset: Signal<Out, Bit>,
    pub bus: Signal<Out, Access>,
    /// The other blocks' answers.
    pub usb_answer: Signal<In, Bits<16>>,
    pub bridge_answer: Signal<In, Bits<16>>,
    /// That one is yet to come.
    pub bridge_waiting: Signal<In, Bit>,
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
    pub to_flash: Signal<InOut, Bit>,
    pub from_flash: Signal<In, Bit>,
    pub led: Signal<Out, Bit>,
    cpu: Cpu<{ memory::ADDRESS_BITS }>,
    memory: MainMemory,
    /// None if the memory holds the whole firmware.
    cache: Vec<Cache>,
    timer: Timer,
    watchdog: Watchdog,
    i2c: I2cController,
    scl_pad: Pad,
    sda_pad: Pad,
    flash: FlashPort,
    pins: PinRegisters,
    lock: Synchronizer<Bit>,
    access: DFF<Access>,
    answering: DFF<Bit>,
    in_code: Signal<Local, Bit>,
    in_registers: Signal<Local, Bit>,
    stalls: Signal<Local, Bit>,
}

impl Soc {
    pub fn new(family: Family, firmware: FirmwareHome) -> Self {
        Self {
            cpu: Cpu::new(BOOT_ROM),
            memory: MainMemory::new(family, firmware.store_bytes()),
            cache: match firmware {
                FirmwareHome::Bitstream { .. } => Vec::new(),
                FirmwareHome::Flash { address, cache_bytes } => vec![Cache::new(family, cache_bytes, address)],
            },
            timer: Timer::new(family.system_mhz().into()),
            flash: FlashPort::new(family),
            scl_pad: Pad::new(family),
            sda_pad: Pad::new(family),
            ..Self::default()
        }
    }
}

impl Logic for Soc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, access, answering);
        clock!(self, clock, cpu, memory, timer, watchdog, i2c, flash, pins, lock);

        self.watchdog.clock_locked.next = self.clock_locked.val();
        self.watchdog.halted.next = self.cpu.halted.val();
        self.watchdog.now.next = self.timer.now.val();
        self.reset.next = self.watchdog.reset.val();
        self.cpu.reset.next = self.watchdog.reset.val();
        self.i2c.reset.next = self.watchdog.reset.val();
        self.now.next = self.timer.now.val();
        self.microsecond.next = self.timer.microsecond.val();

        self.in_code.next = !self.cpu.address.val().get_bit(17);
        self.in_registers.next = self.cpu.address.val().get_bits::<2>(16).all();
        self.memory.in_code.next = self.in_code.val();
        self.memory.address.next = self.cpu.address.val().get_bits::<15>(2);
        self.memory.write_data.next = self.cpu.write_data.val();
        self.memory.write.next = self.cpu.write.val();
        if self.in_code.val() | self.in_registers.val() {
            self.memory.write.next = 0.into();
        }
        self.stalls.next = false;
        self.flash.from_cache.next.selected = false;
        self.flash.from_cache.next.sck = false;
        self.flash.from_cache.next.io0 = false;
        self.flash.from_cache.next.io0_released = false;
        for one in 0..self.cache.len() {
            self.cache[one].clock.next = self.clock.val();
            self.cache[one].reset.next = self.watchdog.reset.val();
            self.cache[one].read.next = self.cpu.read.val() & self.in_code.val();
            self.cache[one].address.next = self.cpu.address.val().get_bits::<15>(2);
            self.cache[one].from_flash.next = self.flash.to_cache.val();
            self.flash.from_cache.next = self.cache[one].levels.val();
            self.stalls.next = self.cache[one].stall.val();
            if self.cache[one].has_memory.val() {
                self.memory.in_code.next = true;
                self.memory.address.next = self.cache[one].memory_address.val();
                self.memory.write.next = self.cache[one].store.val();
                self.memory.write_data.next = self.cache[one].store_data.val();
            }
        }
        self.access.d.next.read = self.in_registers.val() & self.cpu.read.val();
        self.access.d.next.write = self.in_registers.val() & self.cpu.write.val().any();
        if self.in_registers.val() {
            self.access.d.next.address = self.cpu.address.val().get_bits::<ADDRESS_BITS>(2);
            self.access.d.next.data = self.cpu.write_data.val().get_bits::<16>(0);
        }
        // A register answers one clock later than the RAM. The firmware reads half-words, so the rest may be anything.
        self.answering.d.next = self.access.q.val().read | self.bridge_waiting.val();
        self.cpu.ready.next = !self.access.q.val().read & !self.stalls.val() & !self.bridge_waiting.val();
        self.cpu.read_data.next = self.memory.read_data.val();
        if self.answering.q.val() {
            self.cpu.read_data.next = (self.memory.read_data.val() & 0xFFFF_0000_u64)
                | bit_cast::<32, 16>(
                    self.bridge_answer.val()
                        | self.usb_answer.val()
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
        self.scl_pad.drive.next = self.i2c.pull_scl.val();
        self.sda_pad.drive.next = self.i2c.pull_sda.val();
        self.scl_pad.driven.next = false;
        self.sda_pad.driven.next = false;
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
        Signal::<InOut, Bit>::link(&mut self.to_flash, &mut self.flash.io0);
        self.flash.io1.next = self.from_flash.val();
    }
}
