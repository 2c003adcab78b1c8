//! The FIFO, the receivers' back end, and the parallel and BT.656 receivers.

mod bench;
mod bt656;
mod export;
mod faults;
mod fifo;
mod files;
mod formats;
mod frames;
mod packed;
mod parallel;
mod pattern;
#[path = "../support/mod.rs"]
mod support;
