//! embedded-hal drivers for image sensors.
#![no_std]
