//! The simulated camgate board, served over USB/IP.
