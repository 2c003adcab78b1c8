//! The simulated camgate board, served over USB/IP.
//!
//! Internal to camgate: the stable interface is the program `camgate-sim`.

pub mod board;
pub mod develop;
pub mod encode;
pub mod replay;
pub mod serve;
