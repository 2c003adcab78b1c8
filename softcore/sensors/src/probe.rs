//! Power-up, and finding out which sensor is there.

use embedded_hal::digital::OutputPin;

use crate::chip::Chip;
use crate::chips::SENSORS;
use crate::facts::Input;
use crate::registers::Registers;
use crate::{Bus, Driver, Error, Probe, Status, strangers};

/// The PC1030N's recommended reset lasts ten times as long as its standby, and begins with it.
const LONG_RESET_US: u32 = 18_000;

/// The clock that the board gives the sensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockRate {
    /// Stopped.
    Off = 0,
    /// 24 MHz, which every board must have.
    Mhz24 = 24,
    /// 27 MHz, for standard television timing.
    Mhz27 = 27,
}

/// The source of the sensor's clock.
pub trait Clock {
    /// Changes the rate, or returns false and changes nothing if the board lacks it.
    fn set(&mut self, rate: ClockRate) -> bool;
}

/// The sensor's control pins. A sensor may lack either of the first two.
#[derive(Debug)]
pub struct Pins<R, P, C> {
    /// Low resets: RESETB, RSTB or XCLR.
    pub reset: R,
    /// High powers down: PWDN, STDBY or CSB.
    pub power_down: P,
    /// The clock.
    pub clock: C,
}

// A pin that fails shows as a sensor that does not answer.
impl<R: OutputPin, P: OutputPin, C: Clock> Pins<R, P, C> {
    /// Holds the sensor in reset and power-down, with no clock.
    pub fn power_off(&mut self) {
        let _ = self.reset.set_low();
        let _ = self.power_down.set_high();
        self.clock.set(ClockRate::Off);
    }
}

/// The sensors that can sit on one kind of receiver. Only those of a family that is used are linked.
pub struct Family {
    /// From the clock's start to the end of power-down.
    power_down_us: u32,
    /// From there to the end of reset.
    reset_us: u32,
    candidates: &'static [(&'static Chip, u8)],
}

/// The sensors on a parallel bus: the GC0329, OV2640, OV5640, OV7670, PAS6329 and PC1030N.
///
/// The PC1030N needs 2 ms of standby, and drivers give the GC0329 7 ms of clock.
pub static PARALLEL: Family =
    Family { power_down_us: 2_000, reset_us: 2_000, candidates: &chips_on::<{ count_on(Input::Dvp) }>(Input::Dvp) };

/// The sensors on CSI-2: the IMX219, OV5640, OV5647 and PAS6337.
pub static CSI2: Family =
    Family { power_down_us: 500, reset_us: 0, candidates: &chips_on::<{ count_on(Input::Csi2) }>(Input::Csi2) };

const fn count_on(input: Input) -> usize {
    let (mut count, mut sensors) = (0, SENSORS);
    while let [(facts, _), rest @ ..] = sensors {
        count += (facts.input.code() == input.code()) as usize;
        sensors = rest;
    }
    count
}

/// Takes the drivers out of the list while compiling, so that the facts are not linked with them.
const fn chips_on<const COUNT: usize>(input: Input) -> [(&'static Chip, u8); COUNT] {
    let (mut chips, mut count, mut sensors) = ([(SENSORS[0].0.chip, 0); COUNT], 0, SENSORS);
    while let [(facts, address), rest @ ..] = sensors {
        if facts.input.code() == input.code() {
            chips[count] = (facts.chip, *address);
            count += 1;
        }
        sensors = rest;
    }
    chips
}

impl Family {
    /// The most attempts that [`Family::find`] reports.
    pub const fn most_probes(&self) -> usize {
        self.candidates.len() + strangers::SITES.len()
    }

    /// Internal to camgate: a driver for each sensor, as [`Family::find`] would return it, for planning with no bus.
    #[doc(hidden)]
    pub fn drivers(&self, has_27_mhz: bool) -> impl Iterator<Item = Driver> {
        let is_first = |&(index, (chip, _)): &(usize, &(&Chip, u8))| {
            self.candidates[..index].iter().all(|(earlier, _)| earlier.sensor != chip.sensor)
        };
        self.candidates.iter().enumerate().filter(is_first).map(move |(_, &(chip, address))| {
            let is_available = has_27_mhz || chip.clock != ClockRate::Mhz27;
            Driver::new(chip, address, if is_available { chip.clock } else { ClockRate::Mhz24 })
        })
    }

    /// Powers the sensor up from any state and identifies it, telling `report` of each attempt. The supplies must be
    /// on and I2C at 100 kHz or less. With nothing found the error is [`Error::NoSensor`], and the pins stay active.
    pub fn find<R: OutputPin, P: OutputPin, C: Clock>(
        &self,
        bus: &mut dyn Bus,
        pins: &mut Pins<R, P, C>,
        report: &mut dyn FnMut(Probe),
    ) -> Result<Driver, Error> {
        let mut clock = self.power_up(bus, pins, ClockRate::Mhz24, self.reset_us);
        let Some((chip, address)) = self.probe(bus, report) else {
            strangers::report(bus, report);
            return Err(Error::NoSensor);
        };
        // Only the PC1030N wants another clock, and only it need wait for so long a reset.
        if chip.clock != clock {
            clock = self.power_up(bus, pins, chip.clock, LONG_RESET_US);
            bus.wait_us(chip.boot_us);
        }
        Ok(Driver::new(chip, address, clock))
    }

    /// Returns the rate that the clock was given.
    fn power_up<R: OutputPin, P: OutputPin, C: Clock>(
        &self,
        bus: &mut dyn Bus,
        pins: &mut Pins<R, P, C>,
        mut clock: ClockRate,
        reset_us: u32,
    ) -> ClockRate {
        pins.power_off();
        if !pins.clock.set(clock) {
            clock = ClockRate::Mhz24;
            pins.clock.set(clock);
        }
        bus.wait_us(self.power_down_us);
        let _ = pins.power_down.set_low();
        bus.wait_us(reset_us);
        let _ = pins.reset.set_high();
        clock
    }

    fn probe(&self, bus: &mut dyn Bus, report: &mut dyn FnMut(Probe)) -> Option<(&'static Chip, u8)> {
        let mut waited_us = 0;
        self.candidates.iter().copied().find(|&(chip, address)| {
            // A quick sensor waits for a slow one's start only if they can have the same address.
            let here = self.candidates.iter().filter(|other| other.1 == address);
            let boot_us = here.fold(waited_us, |longest, other| longest.max(other.0.boot_us));
            bus.wait_us(boot_us - core::mem::replace(&mut waited_us, boot_us));
            let mut registers = Registers::new(bus, chip, address);
            registers.assume_first_bank();
            let id = (chip.identify)(&mut registers);
            let (status, found_id) = match registers.outcome() {
                Err(error) => (error.status(), 0),
                Ok(()) if id == chip.id => (Status::Done, id),
                Ok(()) => (Status::WrongId, id),
            };
            let sensor = chip.sensor.code();
            report(Probe { sensor, address, status: status.code(), reserved: 0, found_id, wanted_id: chip.id });
            status == Status::Done
        })
    }
}
