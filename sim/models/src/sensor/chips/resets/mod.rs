//! Reset values. A register that is not listed starts at 0.

pub mod gc0329;
pub mod imx219;
pub mod ov2640;
pub mod ov5640;
pub mod ov5647;
pub mod ov7670;
pub mod pas6329;
pub mod pas6337;
pub mod pc1030n;

/// Runs of values, each after its first register's address, whose upper byte is the bank.
pub type Values = &'static [(u16, &'static [u8])];
