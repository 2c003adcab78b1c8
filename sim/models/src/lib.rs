//! Strict pin-level models of image sensors, USB PHYs and a USB host.

mod bench;
pub mod link;
mod pins;
mod scene;
mod sensor;
pub mod usb;

pub use bench::{Bench, Nack};
pub use pins::{Inputs, MS, NEVER, NS, Pins, SECOND, Time, US};
pub use scene::{CHART, PictureFile, Scene, SceneError};
pub use sensor::{
    Fault, Frame, Imager, LinkKind, Place, Rule, Sensor, Stranger, UnknownFault, Upset, Violation, Write,
};
