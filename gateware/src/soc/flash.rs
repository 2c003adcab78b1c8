//! A byte-wide SPI controller for the configuration flash: mode 0, at half the system clock.

use rust_hdl::prelude::*;

use super::bus::{Access, register_file};
use crate::primitives::Named;

register_file! {
    struct FlashRegisters for system {
        flags: flash_select;
        strobes: flash_send;
        readings: flash_received;
    }
}

#[derive(LogicBlock, Default)]
pub struct FlashController {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    pub select_n: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub to_flash: Signal<Out, Bit>,
    pub from_flash: Signal<In, Bit>,
    registers: FlashRegisters,
    busy_flag: Named<9, { camgate_abi::registers::system::FLASH_BUSY as u64 }>,
    shifted: DFF<Bits<8>>,
    /// Counts down half periods. Its lowest bit is SCK.
    halves_left: DFF<Bits<5>>,
    data: Signal<Local, Bits<16>>,
}

impl Logic for FlashController {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifted, halves_left);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        self.read_data.next = self.registers.read_data.val();
        self.select_n.next = !self.registers.flash_select.val();
        self.sck.next = self.halves_left.q.val().get_bit(0);
        self.to_flash.next = self.shifted.q.val().get_bit(7);
        self.data.next = self.bus.val().data;

        self.registers.flash_received.next = bit_cast::<9, 8>(self.shifted.q.val());
        if self.halves_left.q.val().any() {
            self.registers.flash_received.next = bit_cast::<9, 8>(self.shifted.q.val()) | self.busy_flag.val();
            self.halves_left.d.next = self.halves_left.q.val() - 1;
        }
        // Sampling as SCK falls leaves the flash and the pins a whole period.
        if self.halves_left.q.val().get_bit(0) {
            self.shifted.d.next = self.shifted.q.val() << 1;
            if self.from_flash.val() {
                self.shifted.d.next = (self.shifted.q.val() << 1) | 1;
            }
        }
        if self.registers.flash_send.val() {
            self.shifted.d.next = self.data.val().get_bits::<8>(0);
            self.halves_left.d.next = 16.into();
        }
    }
}
