//! The sensor's reset, power-down and clock pins.

use core::convert::Infallible;

use camgate_registers::Register;
use camgate_registers::system::{
    SENSOR_AWAKE, SENSOR_CLOCK_24, SENSOR_CLOCK_27, SENSOR_CLOCK_27_LOCKED, SENSOR_OUT_OF_RESET,
};
use camgate_sensors::{Clock, ClockRate, Pins};
use embedded_hal::digital::{ErrorType, OutputPin};

use super::time::{Background, now, since};
use super::{read, write};

/// The longest that the ECP5's PLL may take to lock.
const LOCK_MICROSECONDS: u32 = 16_000;

pub struct Pin {
    register: Register,
    /// What the register holds while the pin is high.
    high: u16,
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        write(self.register, self.high ^ 1);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        write(self.register, self.high);
        Ok(())
    }
}

pub struct SensorClock<'a> {
    background: Background<'a>,
    has_27_mhz: bool,
}

impl Clock for SensorClock<'_> {
    fn set(&mut self, rate: ClockRate) -> bool {
        let wants_27 = rate == ClockRate::Mhz27;
        if wants_27 && !self.has_27_mhz {
            return false;
        }
        write(SENSOR_CLOCK_24, (rate == ClockRate::Mhz24).into());
        write(SENSOR_CLOCK_27, wants_27.into());
        let start = now();
        while wants_27 && read(SENSOR_CLOCK_27_LOCKED) == 0 && since(start) < LOCK_MICROSECONDS {
            (self.background)();
        }
        true
    }
}

pub fn sensor_pins(has_27_mhz: bool, background: Background<'_>) -> Pins<Pin, Pin, SensorClock<'_>> {
    Pins {
        reset: Pin { register: SENSOR_OUT_OF_RESET, high: 1 },
        power_down: Pin { register: SENSOR_AWAKE, high: 0 },
        clock: SensorClock { background, has_27_mhz },
    }
}
