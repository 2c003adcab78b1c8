//! The simulated camgate board, served over USB/IP.

pub mod develop;
pub mod replay;
