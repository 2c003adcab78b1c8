//! The core's own peripherals.

use super::{group, registers};

registers! {
    group::SYSTEM, group::USB - 1;
    /// Read: the low half of the microsecond clock.
    TIME_LOW: 16,
    /// Read: its high half.
    TIME_HIGH: 16,
    /// Write anything at least every 100 ms, or all but the timer and the supplies is reset.
    WATCHDOG_FEED: 1,
    /// Read: resets by the watchdog since power-up.
    RESTARTS: 8,
    /// Read: the last of them came because the core had halted.
    RESTARTED_BY_HALT: 1,
    /// Write: system clocks in a quarter of SCL's period, less one.
    I2C_QUARTER: 8,
    /// Write: starts one of the steps in [`i2c`], and abandons any that is running.
    I2C_STEP: 12,
    /// Read: the step is still running.
    I2C_BUSY: 1,
    /// Read: SDA in each clock of the step, the last in bit 0.
    I2C_RECEIVED: 9,
    /// Write: the sensor gets 24 MHz.
    SENSOR_CLOCK_24: 1,
    /// Write: the sensor gets 27 MHz, on a board that has it. Set at most one of the two.
    SENSOR_CLOCK_27: 1,
    /// Read: the 27 MHz clock has started.
    SENSOR_CLOCK_27_LOCKED: 1,
    /// Write: the sensor's reset pin is high.
    SENSOR_OUT_OF_RESET: 1,
    /// Write: the sensor's power-down pin is low.
    SENSOR_AWAKE: 1,
    /// Write: the flash is selected. These pins are only for the boot ROM, before the cache takes them.
    FLASH_SELECT: 1,
    /// Write: the flash's clock.
    FLASH_CLOCK: 1,
    /// Write: the level of the flash's data input.
    TO_FLASH: 1,
    /// Read: the level of its data output.
    FROM_FLASH: 1,
    /// Write: the status LED is lit.
    LED: 1,
}

/// Values for [`I2C_STEP`]. Bits 8 to 0 are SDA's levels, from the top down. Every step ends with SCL released.
pub mod i2c {
    /// The bit that makes each level start with SCL pulled low.
    pub const CLOCKED_BIT: usize = 9;
    /// The bit that flips SDA at the end, while SCL is high.
    pub const CONDITION_BIT: usize = 10;
    /// The bit that sends nine levels instead of one.
    pub const WHOLE_BYTE_BIT: usize = 11;
    const SDA_HIGH: u16 = 1 << 8;

    /// Lets go of both lines and samples SDA.
    pub const RELEASE: u16 = SDA_HIGH;
    /// START on an idle bus.
    pub const START: u16 = SDA_HIGH | 1 << CONDITION_BIT;
    /// START after a byte.
    pub const REPEATED_START: u16 = START | 1 << CLOCKED_BIT;
    /// STOP after a byte.
    pub const STOP: u16 = 1 << CLOCKED_BIT | 1 << CONDITION_BIT;
    /// One clock with SDA released, to free a target that holds it low.
    pub const PULSE: u16 = SDA_HIGH | 1 << CLOCKED_BIT;

    /// A byte and its acknowledge bit. Send 0xFF to read, and no acknowledgement to hear the target's.
    pub const fn byte(byte: u8, acknowledge: bool) -> u16 {
        1 << WHOLE_BYTE_BIT | 1 << CLOCKED_BIT | (byte as u16) << 1 | !acknowledge as u16
    }
}
