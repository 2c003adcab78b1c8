//! Streaming baseline JPEG. `docs/jpeg.md` explains how it works.

pub mod export;
mod fast;
mod small;
pub mod tables;

pub use fast::{Encoder, MAX_HEIGHT, MAX_WIDTH, NO_BUDGET};
pub use small::SmallEncoder;
