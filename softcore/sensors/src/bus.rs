//! I2C and a delay behind one trait object, so that the drivers are compiled once.

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{self, ErrorKind, I2c, NoAcknowledgeSource};

use crate::Error;

/// What a driver needs of the board. [`I2cBus`] makes one from embedded-hal parts.
pub trait Bus {
    /// One transaction: writes, then reads after a repeated START. Either part is left out when it is empty.
    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error>;

    /// Waits at least this long.
    fn wait_us(&mut self, microseconds: u32);
}

/// An embedded-hal I2C master and delay.
///
/// [`ErrorKind::Bus`] is reported as [`Error::ClockStuck`] and [`ErrorKind::ArbitrationLoss`] as [`Error::DataStuck`].
#[derive(Debug)]
pub struct I2cBus<I, D> {
    /// The master: at 100 kHz until a sensor is found, then at up to [`Driver::fastest_i2c_hz`](crate::Driver).
    pub i2c: I,
    /// The delay.
    pub delay: D,
}

impl<I: I2c, D: DelayNs> Bus for I2cBus<I, D> {
    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        let used = usize::from(write.is_empty())..2 - usize::from(read.is_empty());
        let mut operations = [i2c::Operation::Write(write), i2c::Operation::Read(read)];
        self.i2c.transaction(address, &mut operations[used]).map_err(|error| match i2c::Error::kind(&error) {
            ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address | NoAcknowledgeSource::Unknown) => Error::NoAnswer,
            ErrorKind::Bus => Error::ClockStuck,
            ErrorKind::ArbitrationLoss => Error::DataStuck,
            _ => Error::Refused,
        })
    }

    fn wait_us(&mut self, microseconds: u32) {
        self.delay.delay_us(microseconds);
    }
}
