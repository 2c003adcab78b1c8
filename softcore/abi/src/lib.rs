//! What camgate's gateware, firmware and host agree on: the register map and the USB vendor protocol.
#![no_std]

mod coded;
pub mod controls;
#[doc(hidden)]
pub mod memory;
pub mod names;
pub mod payload;
pub mod protocol;
#[doc(hidden)]
pub mod receiver;
#[doc(hidden)]
pub mod registers;
