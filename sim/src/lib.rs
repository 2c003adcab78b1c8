//! The simulated camgate board, served over USB/IP.

pub mod replay;
