//! The USB device, between the host model on its pins and the firmware's driver on its bus.

mod board;
mod camera;
mod control;
mod device;
mod malformed;
mod pace;
mod proofs;
mod puppet;
mod signalling;
#[path = "../support/mod.rs"]
mod support;
mod video;
