//! MIPI CSI-2.
//!
//! ```text
//! pins -> D-PHY cells -> merger (two lanes) -> parser (header, payload) -> back end
//!                        '------------------ Csi2Rx ------------------'
//! ```

mod checksum;
pub mod export;
mod header;
mod input;
mod kind;
mod lane;
mod merger;
mod numbers;
mod parser;
mod payload;
mod rx;
mod words;

pub use input::Csi2Input;
