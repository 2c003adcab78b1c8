//! The line buffers and both demosaic cores.

mod cores;
mod frames;
#[path = "../support/mod.rs"]
mod support;
mod window;
