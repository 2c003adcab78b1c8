//! Capture pictures and video from a camgate camera.
//!
//! ```no_run
//! use camgate::{Camera, Config, Control};
//!
//! let camera = Camera::open()?;
//! for frame in camera.stream(&Config::new().size(320, 240).set(Control::Mirror, 1))?.take(10) {
//!     let frame = frame?;
//!     println!("frame {} at {:?}: {} bytes", frame.sequence(), frame.time(), frame.data().len());
//! }
//! # Ok::<(), camgate::Error>(())
//! ```
//!
//! A [`Camera`] is on USB, behind a USB/IP server, or started by a [`Simulator`]. All three behave alike.

#[doc(hidden)]
pub mod assignments;
mod camera;
mod controls;
mod doctor;
mod error;
mod frame;
mod info;
mod jpeg;
mod simulator;
mod stream;
mod transport;
mod uvc;
mod vendor;

pub use camgate_abi::controls::{Control, Unit};
pub use camgate_abi::names::{Bayer, Board, Format, Input, Sensor, Source};
pub use camgate_abi::protocol::{Meter, Restart, SensorState};

pub use camera::Camera;
pub use controls::{Setting, format_value, parse_value};
pub use doctor::{Finding, Link, Verdict};
pub use error::{Error, ErrorKind, Result};
pub use frame::{Frame, Layout};
pub use info::{FieldOfView, Info, Mode, Readings};
pub use simulator::Simulator;
pub use stream::{Config, Counts, Frames};
