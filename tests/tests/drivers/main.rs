//! Each sensor's driver against its model, over I2C on the model's pins. No gateware takes part.

mod controls;
mod faults;
mod field;
mod geometry;
mod jpeg;
mod picture;
mod probing;
mod registers;
mod rig;
mod timing;

use camgate_sensors::Sensor;

/// Every sensor but `Sensor::None`.
fn sensors() -> impl Iterator<Item = Sensor> {
    Sensor::ALL[1..].iter().copied()
}
