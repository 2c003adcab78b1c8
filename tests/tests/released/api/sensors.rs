//! The crate `camgate-sensors`.

use std::convert::Infallible;
use std::fmt::Debug;

use camgate_abi::{controls, names, protocol};
use camgate_sensors::{Bayer, Control, Probe, Range, Sensor, Source, Status, YuvOrder};
use camgate_sensors::{Bus, CSI2, Change, Clock, ClockRate, Driver, Error, Exposure, Family, Health, I2cBus, Limits};
use camgate_sensors::{Link, Mode, PARALLEL, Pins, Plan, RawProfile, Size};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use embedded_hal::i2c::I2c;

use super::Plain;

/// A user's type, which has only the methods that the traits have asked for so far.
#[derive(Debug)]
struct Own;

impl Bus for Own {
    fn transfer(&mut self, _address: u8, _write: &[u8], _read: &mut [u8]) -> Result<(), Error> {
        Err(Error::NoAnswer)
    }

    fn wait_us(&mut self, _microseconds: u32) {}
}

impl Clock for Own {
    fn set(&mut self, _rate: ClockRate) -> bool {
        true
    }
}

impl ErrorType for Own {
    type Error = Infallible;
}

impl OutputPin for Own {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

type OwnPins = Pins<Own, Own, Own>;

const _: () = {
    #[expect(dead_code, reason = "it only has to compile")]
    fn any_i2c_is_a_bus(bus: I2cBus<impl I2c, impl DelayNs>) -> impl Bus {
        bus
    }
};

items! {
    |same| same => fn((Control, Range)) -> (controls::Control, controls::Range);
    |same| same => fn((Bayer, Sensor)) -> (names::Bayer, names::Sensor);
    |same| same => fn((Source, YuvOrder)) -> (names::Source, names::YuvOrder);
    |same| same => fn((Probe, Status)) -> (protocol::Probe, protocol::Status);

    [&PARALLEL, &CSI2] => [&Family; 2];
    PARALLEL.most_probes() => usize;
    Family::find => fn(&Family, &mut dyn Bus, &mut OwnPins, &mut dyn FnMut(Probe)) -> Result<Driver, Error>;
    Pins::power_off => fn(&mut OwnPins);

    Driver::sensor => fn(&Driver) -> Sensor;
    Driver::address => fn(&Driver) -> u8;
    Driver::fastest_i2c_hz => fn(&Driver) -> u32;
    Driver::modes => fn(&Driver) -> &'static [Mode];
    Driver::raw_profile => fn(&Driver) -> Option<&'static RawProfile>;
    Driver::range => fn(&Driver, Control) -> Option<Range>;
    Driver::value => fn(&Driver, Control) -> i32;
    Driver::set => fn(&mut Driver, &mut dyn Bus, Control, i32) -> Result<Change, Error>;
    Driver::adopt_controls => fn(&mut Driver, &Driver);
    Driver::plan => fn(&Driver, Source, Option<Size>, &Limits) -> Result<Plan, Error>;
    Driver::configure => fn(&mut Driver, &mut dyn Bus, &Plan) -> Result<(), Error>;
    Driver::start => fn(&mut Driver, &mut dyn Bus) -> Result<(), Error>;
    Driver::stop => fn(&mut Driver, &mut dyn Bus) -> Result<(), Error>;
    Driver::set_exposure => fn(&mut Driver, &mut dyn Bus, Exposure) -> Result<Exposure, Error>;
    Driver::poll_automatic => fn(&mut Driver, &mut dyn Bus) -> Result<bool, Error>;
    Driver::health => fn(&mut Driver, &mut dyn Bus) -> Health;
    Driver::read_register => fn(&mut Driver, &mut dyn Bus, u16, u16) -> Result<u8, Error>;
    Driver::write_register => fn(&mut Driver, &mut dyn Bus, u16, u16, u8, u8) -> Result<(), Error>;

    Error::status => fn(Error) -> Status;
    Limits::NONE => Limits;
    Change::AfterFrames => fn(u8) -> Change;
    Health::Gone => fn(Error) -> Health;
    |link| match link {
        Link::Parallel { vsync_high, hsync_high, rising_edge, .. } => Some([vsync_high, hsync_high, rising_edge]),
        _ => None,
    } => fn(Link) -> Option<[bool; 3]>;
    |link| match link {
        Link::Csi2 { data_type, lanes, lane_mbps, .. } => Some((data_type, lanes, lane_mbps)),
        _ => None,
    } => fn(Link) -> Option<(u8, u8, u16)>;
}

literals! {
    Size { width: u16, height: u16 }
    Exposure { time_us: u32, gain: u32 }
    I2cBus<u8, u16> { i2c: u8, delay: u16 }
    Pins<u8, u16, u32> { reset: u8, power_down: u16, clock: u32 }
}

fields! {
    Mode { source: Source, size: Size }
    Limits { pixels_per_second: u32, interval_us: u32, lanes: u8, slowest_lane_mbps: u16, fastest_lane_mbps: u16 }
    RawProfile { highest_gain: u32, delay_frames: u8, red_gain: u16, blue_gain: u16, colour_matrix: [[i16; 3]; 3] }
    Plan {
        source: Source, size: Size, fields: u8, line_bytes: u16, link: Link, yuv_order: YuvOrder, low_byte_first: bool,
        bits: u8, bayer: Bayer, black_level: u16, full_range: bool, line_time_ns: u32, interval_us: u32,
        exposure_step_ns: u32, longest_exposure_us: u32, settle_frames: u8,
    }
}

variants! {
    Change { AfterRestart }
    Health { Fine, HasReset }
    Link { Bt656 }
}

traits! {
    Change, ClockRate, Error, Exposure, Health, Limits, Link, Mode, Plan, RawProfile, Size => [Plain];
    Error => [std::error::Error];
    Driver => [Clone + Send + Sync];
    I2cBus<Own, Own>, OwnPins => [Debug];
}

#[test]
fn errors_and_clock_rates_keep_their_numbers() {
    use Error::*;
    let errors = [Unsupported, OutOfRange, NoSensor, NoAnswer, Refused, ClockStuck, DataStuck, BadSize, TooFast];
    assert_eq!(errors.map(|error| error.status().code()), [3, 4, 5, 6, 7, 8, 9, 12, 13]);
    assert_eq!(errors.map(|error| error as u8), [3, 4, 5, 6, 7, 8, 9, 12, 13]);
    assert_eq!([ClockRate::Off, ClockRate::Mhz24, ClockRate::Mhz27].map(|rate| rate as u8), [0, 24, 27]);
}

#[test]
fn each_family_still_looks_for_its_sensors() {
    use Sensor::*;
    for (family, released) in [(&PARALLEL, &[Gc0329, Pas6329, Pc1030n][..]), (&CSI2, &[Imx219, Pas6337])] {
        let (mut pins, mut sought) = (Pins { reset: Own, power_down: Own, clock: Own }, Vec::new());
        let found = family.find(&mut Own, &mut pins, &mut |probe| sought.push(probe.sensor));
        assert_eq!(found.err(), Some(Error::NoSensor));
        assert!(released.iter().all(|sensor| sought.contains(&sensor.code())), "{sought:?}");
    }
}
