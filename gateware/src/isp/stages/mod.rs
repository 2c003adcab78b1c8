//! The stages. Each has the ports `clock`, `reset`, `incoming` and `outgoing`, and its settings stay steady during a frame.
//!
//! Samples have 12 bits. Three colours lie side by side with red on top, and YCbCr has Y in 7:0 and Cb in 15:8.

mod colours;
mod convert;
mod crop;
mod defects;
mod downscale;
mod levels;
mod matrix;
mod pack;
mod parts;
mod shading;
mod sharpen;
mod sources;
mod tables;
mod yuyv;

pub use colours::Colours;
pub use convert::ToYcbcr;
pub use crop::Crop;
pub use defects::Defects;
pub use downscale::Downscale;
pub use levels::{BlackLevel, Gains};
pub use matrix::Matrix;
pub use pack::Pack;
pub use parts::{Bytes, Pause};
pub use shading::Shading;
pub use sharpen::Sharpen;
pub use sources::Sources;
pub use tables::{Gamma, GammaTable, Tone};
