//! Capture pictures and video from a camgate camera.
