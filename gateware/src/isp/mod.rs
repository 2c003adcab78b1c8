//! The image pipeline.

mod bare;
pub mod demosaic;
pub mod demosaic_small;
pub mod export;
mod pipelines;
mod settings;
mod stages;
mod statistics;
pub mod window;

pub use bare::BarePipeline;
pub use pipelines::{Pipeline, SmallPipeline};
