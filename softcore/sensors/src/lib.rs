//! embedded-hal drivers for image sensors: those of [`PARALLEL`] on a parallel bus, and those of [`CSI2`] on MIPI
//! CSI-2. They need no heap, floats or multiplier.
//!
//! ```
//! use camgate_sensors::{Clock, Error, I2cBus, Limits, PARALLEL, Pins, Source};
//! use embedded_hal::{delay::DelayNs, digital::OutputPin, i2c::I2c};
//!
//! fn stream(
//!     bus: &mut I2cBus<impl I2c, impl DelayNs>,
//!     pins: &mut Pins<impl OutputPin, impl OutputPin, impl Clock>,
//! ) -> Result<(), Error> {
//!     let mut sensor = PARALLEL.find(bus, pins, &mut |_attempt| {})?;
//!     let plan = sensor.plan(Source::Yuv, None, &Limits::NONE)?;
//!     // Set the receiver up from `plan`, then:
//!     sensor.configure(bus, &plan)?;
//!     sensor.start(bus)
//! }
//! ```
#![no_std]

mod arithmetic;
mod bit_set;
mod bus;
mod chip;
mod chips;
mod control_set;
mod driver;
mod error;
mod exposure;
#[doc(hidden)]
pub mod facts;
mod jpeg;
mod plan;
mod probe;
mod registers;
mod settings;
mod strangers;
mod tone;

pub use bus::{Bus, I2cBus};
pub use camgate_abi::controls::{Control, Range};
pub use camgate_abi::names::{Bayer, Sensor, Source, YuvOrder};
pub use camgate_abi::protocol::{Probe, Status};
#[doc(hidden)]
pub use control_set::ControlSet;
pub use driver::{Change, Driver, Health};
pub use error::Error;
pub use exposure::{Exposure, RawProfile};
pub use plan::{Limits, Link, Mode, Plan, Size};
pub use probe::{CSI2, Clock, ClockRate, Family, PARALLEL, Pins};
