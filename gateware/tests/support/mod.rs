//! What the block tests share.
// Each test program uses its own part of this.
#![allow(dead_code)]

use camgate_bridge::{Design, Model, Port};
use camgate_registers::{Register, Registers};
use rust_hdl::prelude::Block;

/// The bits of a `Marks` port.
pub mod mark {
    pub const VALID: u64 = 1 << 0;
    pub const LINE_END: u64 = 1 << 1;
    pub const FRAME_START: u64 = 1 << 2;
    pub const FRAME_END: u64 = 1 << 3;
    pub const DAMAGED: u64 = 1 << 4;
    pub const SECOND_FIELD: u64 = 1 << 5;
}

/// The block's generated Verilog, running under Verilator.
pub fn simulate(block: impl Block) -> Model {
    Design::new(camgate_gateware::verilog(block)).start().unwrap()
}

/// A test bench around a block with the ports `bus` and `read_data`. It gets [`Registers`] through [`Bus`].
pub trait Clocked {
    fn model(&mut self) -> &mut Model;
    /// Runs one period of the bus's clock.
    fn tick(&mut self);
}

impl Clocked for Model {
    fn model(&mut self) -> &mut Model {
        self
    }

    fn tick(&mut self) {
        let clock: Port = self.port("clock");
        Model::tick(self, clock);
    }
}

/// Drives a bench's register bus as the core does.
pub struct Bus<'a, B: Clocked>(pub &'a mut B);

impl<B: Clocked> Bus<'_, B> {
    const ADDRESS_SHIFT: u32 = 16;
    const WRITE: u64 = 1 << 24;
    const READ: u64 = 1 << 25;

    fn access(&mut self, register: Register, bits: u64) -> u16 {
        let (bus, read_data) = (self.0.model().port("bus"), self.0.model().port("read_data"));
        self.0.model().set(bus, bits | u64::from(register.address) << Self::ADDRESS_SHIFT);
        self.0.tick();
        let answer = self.0.model().get(read_data) as u16;
        self.0.model().set(bus, 0_u8);
        (0..3).for_each(|_| self.0.tick());
        answer
    }
}

impl<B: Clocked> Registers for Bus<'_, B> {
    fn read(&mut self, register: Register) -> u16 {
        self.access(register, Self::READ)
    }

    fn write(&mut self, register: Register, value: u16) {
        self.access(register, Self::WRITE | u64::from(value));
    }
}
