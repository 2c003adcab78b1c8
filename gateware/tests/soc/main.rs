//! The core and its peripherals.

mod cpu;
mod riscv;
#[path = "../support/mod.rs"]
mod support;
mod timer;
