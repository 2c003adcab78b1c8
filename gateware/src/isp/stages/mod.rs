//! The stages. Each has the ports `clock`, `reset`, `incoming` and `outgoing`, and its own registers on `bus`. Those take
//! effect while `load` is high, so they stay steady during a frame.
//!
//! Samples have 12 bits and their roots 9. Three colours lie side by side with red on top, and YCbCr has Y in 7:0 and Cb
//! in 15:8.

mod compand;
mod convert;
mod defects;
mod demosaic;
mod denoise;
mod downscale;
mod gamma;
mod levels;
mod matrix;
mod pack;
mod parts;
mod shading;
mod sharpen;
mod small_demosaic;
mod sources;
mod tone;
mod yuyv;

pub use compand::{Compand, Expand};
pub use convert::ToYcbcr;
pub use defects::Defects;
pub use demosaic::DemosaicStage;
pub use denoise::Denoise;
pub use downscale::Downscale;
pub use gamma::Gamma;
pub use levels::{BlackLevel, Gains};
pub use matrix::Matrix;
pub use pack::Pack;
pub use parts::PipelineRegister;
pub use shading::Shading;
pub use sharpen::Sharpen;
pub use small_demosaic::SmallDemosaicStage;
pub use sources::Sources;
pub use tone::Tone;
