//! Strict pin-level models of image sensors, USB PHYs and a USB host.

pub mod link;
mod pins;
pub mod usb;

pub use pins::{Inputs, MS, NEVER, NS, Pins, SECOND, Time, US};
