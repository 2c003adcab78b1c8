//! From sensor pins to checked frames.

pub mod back_end;
mod crossing;
mod decoder;
mod frame_check;
mod meters;
pub mod pairer;
mod pattern;
mod unpacker;
pub mod word;
