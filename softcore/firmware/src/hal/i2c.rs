//! The I2C controller.

use camgate_registers::system::{I2C_BUSY, I2C_QUARTER, I2C_RECEIVED, I2C_STEP, i2c as step};
use embedded_hal::i2c::{ErrorKind, ErrorType, NoAcknowledgeSource, Operation};

use super::time::{self, Background};
use super::{read, write};

/// Standard mode, which every sensor takes.
pub const STANDARD_HZ: u32 = 100_000;
/// The longest that a target may stretch the clock within one byte.
const STRETCH_LIMIT_US: u32 = 2000;
/// A target in the middle of a byte lets go of SDA within this many clocks.
const CLEARING_PULSES: usize = 9;

/// Why a transfer failed.
#[derive(Clone, Copy, Debug)]
pub enum Error {
    NoAnswer,
    Refused,
    ClockStuck,
    DataStuck,
}

impl embedded_hal::i2c::Error for Error {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::NoAnswer => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address),
            Self::Refused => ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data),
            Self::ClockStuck => ErrorKind::Bus,
            Self::DataStuck => ErrorKind::ArbitrationLoss,
        }
    }
}

/// The bus. It keeps the background running while it waits.
pub struct I2c<'a>(pub Background<'a>);

/// Sets SCL's rate. It is never exceeded, and the low time is never under fast mode's 1.3 µs.
pub fn set_rate(system_hz: u32, scl_hz: u32) {
    const FASTEST_HZ: u32 = 380_000;
    write(I2C_QUARTER, (system_hz.div_ceil(4 * scl_hz.min(FASTEST_HZ)) - 1).min(u8::MAX.into()) as u16);
}

/// How long SCL takes to rise, in nanoseconds, to within about 500. The rate must be [`STANDARD_HZ`] and the bus idle.
///
/// The controller waits for each rise, so nine clocks outlast one by eight periods and eight rises. Without START, no
/// target heeds them.
pub fn scl_rise_ns() -> u32 {
    const EIGHT_PERIODS_US: u32 = 8_000_000 / STANDARD_HZ;
    let time = |step| {
        let start = time::now();
        write(I2C_STEP, step);
        while read(I2C_BUSY) != 0 && time::since(start) < STRETCH_LIMIT_US {}
        time::since(start)
    };
    // The first try also brings the code into the cache.
    let [pulse, byte] =
        [step::PULSE, step::byte(u8::MAX, false)].map(|step| time(step).min(time(step)).min(time(step)));
    byte.saturating_sub(pulse + EIGHT_PERIODS_US) * (1000 / 8)
}

impl I2c<'_> {
    /// Runs one step and returns SDA's levels during it.
    fn step(&mut self, step: u16) -> Result<u16, Error> {
        write(I2C_STEP, step);
        let start = time::now();
        loop {
            // The time is taken first, since the background may take longer than the limit.
            let late = time::since(start) > STRETCH_LIMIT_US;
            if read(I2C_BUSY) == 0 {
                return Ok(read(I2C_RECEIVED));
            }
            if late {
                write(I2C_STEP, step::RELEASE);
                return Err(Error::ClockStuck);
            }
            self.0();
        }
    }

    /// START, after clocking on a target that a reset left holding SDA low (UM10204, section 3.1.16).
    fn start(&mut self) -> Result<(), Error> {
        let mut level = self.step(step::RELEASE)?;
        for _ in 0..CLEARING_PULSES {
            if level & 1 == 0 {
                level = self.step(step::PULSE)?;
            }
        }
        if level & 1 == 0 { Err(Error::DataStuck) } else { self.step(step::START).map(drop) }
    }

    fn send(&mut self, byte: u8, refusal: Error) -> Result<(), Error> {
        match self.step(step::byte(byte, false))? {
            levels if levels >> 1 != byte.into() => Err(Error::DataStuck),
            levels if levels & 1 != 0 => Err(refusal),
            _ => Ok(()),
        }
    }

    fn exchange(&mut self, address: u8, mut operations: &mut [Operation]) -> Result<(), Error> {
        let mut direction = None;
        while let [operation, rest @ ..] = operations {
            let reads = matches!(operation, Operation::Read(_));
            if direction != Some(reads) {
                if direction.is_some() {
                    self.step(step::REPEATED_START)?;
                }
                self.send(address << 1 | u8::from(reads), Error::NoAnswer)?;
                direction = Some(reads);
            }
            match operation {
                Operation::Write(bytes) => bytes.iter().try_for_each(|&byte| self.send(byte, Error::Refused))?,
                Operation::Read(bytes) => {
                    let (count, continues) = (bytes.len(), matches!(rest.first(), Some(Operation::Read(_))));
                    for (index, byte) in bytes.iter_mut().enumerate() {
                        *byte = (self.step(step::byte(u8::MAX, continues || index + 1 < count))? >> 1) as u8;
                    }
                }
            }
            operations = rest;
        }
        Ok(())
    }
}

impl ErrorType for I2c<'_> {
    type Error = Error;
}

impl embedded_hal::i2c::I2c for I2c<'_> {
    #[inline(never)]
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), Error> {
        self.start()?;
        match self.exchange(address, operations) {
            Err(Error::ClockStuck) => Err(Error::ClockStuck),
            result => self.step(step::STOP).and(result),
        }
    }
}
