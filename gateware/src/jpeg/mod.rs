//! Streaming baseline JPEG. `docs/jpeg.md` explains how it works.

pub mod tables;
