//! A sensor on a bench, with a clock and an I2C controller, for tests that need no FPGA.

use crate::{Frame, Inputs, MS, NEVER, Pins, SECOND, Sensor, Time, US};

/// The controller gives up on a clock that is stretched for longer.
const STRETCH_LIMIT: Time = 25 * MS;

/// A byte that was not acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Nack {
    /// Nothing answered.
    #[error("no answer at this address")]
    Address,
    /// A byte after the address was refused.
    #[error("a byte was refused")]
    Data,
}

/// Drives a sensor's pins. It starts with the clock off and the sensor in reset.
pub struct Bench {
    /// The sensor.
    pub sensor: Sensor,
    /// SCL's period, half of it low; at first 10 µs.
    pub scl_period: Time,
    now: Time,
    inputs: Inputs,
    half_period: f64,
    /// When the clock started, and its edges since.
    clock: Option<(Time, u64)>,
    clock_level: bool,
}

impl Bench {
    /// A bench whose clock will run at this rate.
    pub fn new(sensor: Sensor, xclk_hertz: f64) -> Self {
        let half_period = SECOND as f64 / (2.0 * xclk_hertz);
        Self { sensor, scl_period: 10 * US, now: 0, inputs: Inputs::OFF, half_period, clock: None, clock_level: false }
    }

    /// The time.
    pub fn now(&self) -> Time {
        self.now
    }

    /// Starts or stops XCLK.
    pub fn set_clock(&mut self, running: bool) {
        self.clock = running.then(|| self.clock.unwrap_or((self.now, 0)));
    }

    /// Changes XCLK's rate.
    pub fn set_clock_rate(&mut self, hertz: f64) {
        self.half_period = SECOND as f64 / (2.0 * hertz);
        self.clock = self.clock.map(|_| (self.now, 0));
    }

    /// Sets the reset and power-down pins.
    pub fn set_pins(&mut self, reset_n: bool, power_down: bool) {
        self.set_inputs(Inputs { reset_n, power_down, ..self.inputs });
    }

    /// Sets SCL and SDA, where true lets go, and waits.
    pub fn set_bus(&mut self, scl: bool, sda: bool, time: Time) {
        self.set_inputs(Inputs { scl, sda, ..self.inputs });
        self.wait(time);
    }

    fn set_inputs(&mut self, inputs: Inputs) {
        self.inputs = inputs;
        self.sensor.set_inputs(self.now, inputs);
    }

    /// Wakes any of the sensors by its rules.
    pub fn power_up(&mut self) {
        self.set_clock(true);
        self.wait(10 * US);
        self.set_pins(true, false);
        self.wait(7 * MS);
    }

    /// Lets time pass.
    pub fn wait(&mut self, time: Time) {
        self.watch(time, |_, _| {});
    }

    /// Lets time pass, and shows the pins after every event.
    pub fn watch(&mut self, time: Time, mut see: impl FnMut(Time, Pins)) {
        let end = self.now + time;
        loop {
            let edge = self.clock.map_or(NEVER, |(start, edges)| {
                start + ((edges as i64 + 1) as f64 * self.half_period + 0.5) as i64 as Time
            });
            while self.sensor.next_event() < edge.min(end + 1) {
                let now = self.sensor.next_event();
                self.sensor.advance(now);
                see(now, self.sensor.pins());
            }
            if edge > end {
                break;
            }
            self.clock_level = !self.clock_level;
            self.clock = self.clock.map(|(start, edges)| (start, edges + 1));
            self.sensor.xclk_edge(edge, self.clock_level);
            self.sensor.advance(edge);
            see(edge, self.sensor.pins());
        }
        self.now = end;
    }

    /// Waits for the last pixel of the next frame to start and not be cut short.
    pub fn next_frame(&mut self, timeout: Time) -> Option<Frame> {
        let from = self.now;
        while self.now - from < timeout {
            self.wait(20 * US);
            let mut fresh = self.sensor.frames().iter().rev().take_while(|frame| frame.start >= from);
            if let Some(frame) = fresh.find(|frame| frame.last_pixel.is_some()) {
                return Some(frame.clone());
            }
        }
        None
    }

    /// START, the address, the bytes and STOP.
    pub fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), Nack> {
        let result = self.send(address << 1, bytes);
        self.stop(result)
    }

    /// START, the address, the bytes from the sensor and STOP.
    pub fn read(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Nack> {
        let result = self.receive(address, bytes);
        self.stop(result)
    }

    /// A write and a read, joined by a repeated START.
    pub fn write_read(&mut self, address: u8, written: &[u8], read: &mut [u8]) -> Result<(), Nack> {
        let result = self.send(address << 1, written).and_then(|()| {
            self.bit(true);
            self.receive(address, read)
        });
        self.stop(result)
    }

    /// One clock with SDA let go or pulled low. Returns SDA's level.
    pub fn bit(&mut self, level: bool) -> bool {
        self.set_bus(false, self.inputs.sda, self.scl_period / 4);
        self.set_bus(false, level, self.scl_period / 4);
        self.set_bus(true, level, 0);
        let deadline = self.now + STRETCH_LIMIT;
        while self.sensor.pins().scl_low() && self.now < deadline {
            self.wait(US);
        }
        self.wait(self.scl_period / 2);
        level && !self.sensor.pins().sda_low()
    }

    fn send(&mut self, first: u8, bytes: &[u8]) -> Result<(), Nack> {
        self.set_bus(true, false, self.scl_period / 2);
        for (index, &byte) in std::iter::once(&first).chain(bytes).enumerate() {
            self.byte(byte);
            if self.bit(true) {
                return Err(if index == 0 { Nack::Address } else { Nack::Data });
            }
        }
        Ok(())
    }

    fn receive(&mut self, address: u8, bytes: &mut [u8]) -> Result<(), Nack> {
        self.send(address << 1 | 1, &[])?;
        for index in 0..bytes.len() {
            bytes[index] = self.byte(u8::MAX);
            self.bit(index + 1 == bytes.len());
        }
        Ok(())
    }

    fn byte(&mut self, byte: u8) -> u8 {
        (0..8).rev().fold(0, |seen, bit| seen << 1 | u8::from(self.bit(byte >> bit & 1 == 1)))
    }

    fn stop(&mut self, result: Result<(), Nack>) -> Result<(), Nack> {
        self.bit(false);
        self.set_bus(true, true, self.scl_period / 2);
        result
    }
}
