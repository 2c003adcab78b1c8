//! The core and its peripherals.

#[path = "../support/mod.rs"]
mod support;
mod timer;
