//! The CSI-2 receiver: the exported core byte by byte, and both boards' inputs at their pins.

mod board;
mod faults;
mod formats;
mod headers;
mod lanes;
mod payloads;
mod proof;
mod rx;
#[path = "../support/mod.rs"]
mod support;
