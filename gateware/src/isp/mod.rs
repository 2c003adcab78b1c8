//! The image pipeline.

pub mod demosaic;
pub mod demosaic_small;
pub mod export;
mod full;
mod patches;
mod settings;
mod small;
mod stages;
pub mod window;

pub use full::Pipeline;
pub use small::SmallPipeline;
