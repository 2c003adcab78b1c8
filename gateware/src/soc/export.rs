//! The core as stand-alone Verilog.

use super::cpu::Cpu;
use crate::verilog_named;

/// The module `cpu`, with 32-bit addresses, starting at address 0. Its ports are [`Cpu`]'s, and they are stable.
pub fn cpu() -> String {
    verilog_named(Cpu::<32>::new(0), "cpu")
}
