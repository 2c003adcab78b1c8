//! Streaming baseline JPEG. `docs/jpeg.md` explains how it works.

mod small;
pub mod tables;

pub use small::SmallEncoder;
