//! The USB models, against published vectors, outside programs, and a fake device that can break each rule.

mod fake;
mod rules;
mod transfers;
mod usbip;
mod waveform;
