//! The configuration flash's pins. The boot ROM moves them itself, and after that only the cache does.

use rust_hdl::prelude::*;

use super::bus::{Access, register_file};
use super::cache::FlashLevels;
use crate::primitives::{Family, Pad};

register_file! {
    struct FlashRegisters for system {
        flags: flash_select, flash_clock, to_flash;
        states: from_flash;
    }
}

#[derive(LogicBlock, Default)]
pub struct FlashPort {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// All low while the cache rests.
    pub from_cache: Signal<In, FlashLevels>,
    /// IO1 in bit 1 and IO0 in bit 0.
    pub to_cache: Signal<Out, Bits<2>>,
    pub select_n: Signal<Out, Bit>,
    pub sck: Signal<Out, Bit>,
    pub io0: Signal<InOut, Bit>,
    pub io1: Signal<In, Bit>,
    registers: FlashRegisters,
    pad: Pad,
}

impl FlashPort {
    pub fn new(family: Family) -> Self {
        Self { pad: Pad::new(family), ..Self::default() }
    }
}

impl Logic for FlashPort {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        self.registers.from_flash.next = self.io1.val();
        self.read_data.next = self.registers.read_data.val();
        self.select_n.next = !(self.registers.flash_select.val() | self.from_cache.val().selected);
        self.sck.next = self.registers.flash_clock.val() | self.from_cache.val().sck;
        Signal::<InOut, Bit>::link(&mut self.io0, &mut self.pad.pin);
        self.pad.driven.next = self.registers.to_flash.val() | self.from_cache.val().io0;
        self.pad.drive.next = !self.from_cache.val().io0_released;
        self.to_cache.next =
            (bit_cast::<2, 1>(self.io1.val().into()) << 1) | bit_cast::<2, 1>(self.pad.level.val().into());
    }
}
