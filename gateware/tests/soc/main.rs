//! The core and its peripherals.

mod bridge;
mod cpu;
mod i2c;
mod riscv;
#[path = "../support/mod.rs"]
mod support;
mod timer;
