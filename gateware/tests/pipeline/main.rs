//! The two image pipelines.

mod bench;
mod colours;
mod frames;
mod stages;
#[path = "../support/mod.rs"]
mod support;
