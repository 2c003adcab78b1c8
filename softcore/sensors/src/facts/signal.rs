//! The wires between camgate and a sensor.

/// A wire, in camgate's sense, whatever the sensor calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// A bit of the parallel bus, of which 7 is the highest.
    Data(u8),
    /// The parallel bus's clock.
    Pclk,
    /// Marks a line.
    Hsync,
    /// Marks a frame.
    Vsync,
    /// The clock that the sensor is given.
    Xclk,
    /// I2C's clock.
    Scl,
    /// I2C's data.
    Sda,
    /// Low resets the sensor, or turns its module off.
    Reset,
    /// High powers the sensor down.
    PowerDown,
    /// The clock lane's positive wire.
    ClockP,
    /// The clock lane's negative wire.
    ClockN,
    /// The positive wire of a data lane, counted from 0.
    LaneP(u8),
    /// The negative wire of a data lane.
    LaneN(u8),
}
