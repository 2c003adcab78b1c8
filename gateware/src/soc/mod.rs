//! The RISC-V core and its peripherals.

pub mod bus;
pub mod timer;
