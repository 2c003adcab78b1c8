//! The user's register writes, kept so that they can be made again whenever the sensor is set up.

use camgate_sensors::{Bus, Driver, Error};

pub const MOST_STEPS: usize = 512;
pub const LONGEST_DELAY_US: u32 = 1_000_000;

#[derive(Clone, Copy)]
pub enum Step {
    Write { bank: u8, address: u16, mask: u8, value: u8 },
    /// Microseconds, in three bytes so that a step takes six.
    Delay([u8; 3]),
}

impl Step {
    pub fn delay(microseconds: u32) -> Self {
        let [low, middle, high, _] = microseconds.to_le_bytes();
        Self::Delay([low, middle, high])
    }

    pub fn run(self, sensor: &mut Driver, bus: &mut dyn Bus) -> Result<(), Error> {
        match self {
            Self::Write { bank, address, mask, value } => sensor.write_register(bus, bank.into(), address, mask, value),
            Self::Delay([low, middle, high]) => {
                bus.wait_us(u32::from_le_bytes([low, middle, high, 0]));
                Ok(())
            }
        }
    }
}
