//! The microsecond clock.

use camgate_registers::system::{TIME_HIGH, TIME_LOW};
use embedded_hal::delay::DelayNs;

use super::read;

/// What must go on while the firmware waits.
pub type Background<'a> = &'a dyn Fn();

/// Microseconds since power-up. It wraps after 71 minutes.
pub fn now() -> u32 {
    loop {
        let high = read(TIME_HIGH);
        let low = read(TIME_LOW);
        if read(TIME_HIGH) == high {
            return u32::from(high) << 16 | u32::from(low);
        }
    }
}

pub fn since(then: u32) -> u32 {
    now().wrapping_sub(then)
}

/// A delay that keeps the background running.
#[derive(Clone, Copy)]
pub struct Delay<'a>(pub Background<'a>);

impl DelayNs for Delay<'_> {
    fn delay_ns(&mut self, nanoseconds: u32) {
        self.delay_us(nanoseconds.div_ceil(1000));
    }

    fn delay_us(&mut self, microseconds: u32) {
        let start = now();
        // At least once: reading the clock can outlast a short delay.
        self.0();
        // The first microsecond may be nearly over already.
        while since(start) <= microseconds {
            self.0();
        }
    }

    fn delay_ms(&mut self, milliseconds: u32) {
        self.delay_us(milliseconds.saturating_mul(1000));
    }
}
