//! The image pipeline.
pub mod demosaic;
pub mod demosaic_small;
pub mod export;
pub mod window;
