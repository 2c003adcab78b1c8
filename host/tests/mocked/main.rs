//! The `camgate` program and library against a mock camera, judged by outside programs.
#![cfg(all(feature = "cli", target_os = "linux"))]

mod capture;
mod commands;
mod dng;
mod install;
mod jpegs;
mod mjpeg_frames;
mod mjpeg_modes;
mod mjpeg_record;
mod mock;
mod nonsense;
mod pictures;
mod record;
mod stream;
mod user;
mod view;
