//! The gateware's registers, as the RISC-V core sees them. Internal to camgate: gateware and firmware ship as one.
//!
//! Each field has a register of its own, at most 16 bits wide, and is either written or read. All start at zero.
#![no_std]

pub mod description;
pub mod input;
pub mod isp;
pub mod jpeg;
pub mod memory;
pub mod receiver;
pub mod system;
pub mod usb;

/// Where the registers start: just below zero, where one instruction reaches them. Each takes a 32-bit word.
pub const BASE: u32 = 0xFFFF_FC00;
/// Bits in a register's address.
pub const ADDRESS_BITS: usize = 8;

/// One register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    /// Its word address.
    pub address: u8,
    /// Its width.
    pub bits: u8,
}

/// A way to the registers: the bus in the firmware, a simulation in tests.
pub trait Registers {
    /// Reads a register.
    fn read(&mut self, register: Register) -> u16;
    /// Writes a register. Bits above its width are ignored.
    fn write(&mut self, register: Register, value: u16);
}

/// The first address of each group. A group ends where the next begins.
pub(crate) mod group {
    pub const SYSTEM: u8 = 0x00;
    pub const USB: u8 = 0x20;
    pub const INPUT: u8 = 0x40;
    pub const JPEG: u8 = 0x74;
    pub const ISP: u8 = 0x80;
}

/// The registers from this address on are in blocks that run on the pixel clock.
pub const FIRST_ON_PIXEL_CLOCK: u8 = group::INPUT;

/// Declares registers at consecutive addresses from `$first` to at most `$last`, as `NAME: bits,`.
macro_rules! registers {
    ($first:expr, $last:expr; $($(#[$doc:meta])* $name:ident: $bits:expr,)+) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($name,)+ }
        $($(#[$doc])* pub const $name: $crate::Register = {
            assert!($first as usize + Index::$name as usize <= $last as usize, "the group is full");
            $crate::Register { address: $first + Index::$name as u8, bits: $bits }
        };)+
    };
}
pub(crate) use registers;
