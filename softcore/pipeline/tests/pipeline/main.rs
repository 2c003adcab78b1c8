//! The pipeline's firmware against the reference pipeline.

mod controls;
mod loops;
mod quality;
mod real_sensor;
mod tuning;
