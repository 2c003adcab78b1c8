//! Baseline JPEG in 4:2:2, bit for bit as the gateware writes it.

pub mod annex_k;
pub mod fast;
pub mod file;
pub mod picture;
pub mod small;
pub mod steps;
pub mod transform;
