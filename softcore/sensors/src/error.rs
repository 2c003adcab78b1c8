//! Why a call failed.

use core::fmt;

use camgate_abi::protocol::Status;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[non_exhaustive]
pub enum Error {
    /// The sensor has no such source, control or register, or the board cannot receive it.
    Unsupported = Status::Unsupported.code(),
    /// The value is outside the control's range.
    OutOfRange = Status::OutOfRange.code(),
    /// No known sensor was found.
    NoSensor = Status::NoSensor.code(),
    /// Nothing acknowledged the I2C address.
    NoAnswer = Status::NoAnswer.code(),
    /// The sensor refused a byte.
    Refused = Status::Refused.code(),
    /// SCL stays low.
    ClockStuck = Status::ClockStuck.code(),
    /// SDA stays low.
    DataStuck = Status::DataStuck.code(),
    /// The source does not come in this size, or the window does not fit.
    BadSize = Status::BadSize.code(),
    /// The sensor cannot be slowed to the board's limits.
    TooFast = Status::TooFast.code(),
}

impl Error {
    /// The same error in the USB protocol's terms.
    pub fn status(self) -> Status {
        Status::from_code(self as u8).unwrap_or(Status::Unsupported)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.status().fmt(formatter)
    }
}

impl core::error::Error for Error {}
