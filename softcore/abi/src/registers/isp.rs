//! The image pipeline.
