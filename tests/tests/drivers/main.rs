//! Each sensor's driver against its model, over I2C on the model's pins. No gateware takes part.

mod controls;
mod faults;
mod geometry;
mod picture;
mod probing;
mod registers;
mod rig;
mod timing;

use camgate_sensors::Sensor;

const SENSORS: [Sensor; 5] = [Sensor::Gc0329, Sensor::Pas6329, Sensor::Pc1030n, Sensor::Pas6337, Sensor::Imx219];
