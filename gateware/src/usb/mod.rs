//! The USB device.
