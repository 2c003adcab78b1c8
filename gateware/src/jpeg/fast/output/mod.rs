//! From codes to the scan's bytes, by way of words of three bytes.
//!
//! A word is inverted, and has its first byte in 7:0.

mod packer;
mod placer;
mod queue;
mod stuffer;

pub use packer::Packer;
pub use queue::Queue;
pub use stuffer::Stuffer;
