//! The host's side of USB Video Class 1.1: descriptors, probe and commit, and payloads.

pub mod descriptors;
pub mod payloads;
pub mod probe;
