//! A model behind embedded-hal's traits, with its driver.

use std::cell::{RefCell, RefMut};
use std::convert::Infallible;
use std::rc::Rc;

use camgate_models::{Bench, Frame, NS, Nack, SECOND, Scene, Sensor as Model, Time};
use camgate_sensors::{CSI2, Change, Clock, ClockRate, Control, Driver, Error, I2cBus, Limits, PARALLEL, Pins, Plan};
use camgate_sensors::{Probe, Sensor, Size, Source};
use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{self, OutputPin};
use embedded_hal::i2c::{self, ErrorKind, I2c, NoAcknowledgeSource, Operation};

use crate::picture::Picture;

pub struct Board {
    pub bench: Bench,
    /// How many more bytes pass before one is refused.
    pub refuse_after: Option<usize>,
    /// Each change of the reset and power-down pins, with its time.
    pub pin_changes: Vec<(Time, bool, bool)>,
    reset_n: bool,
    power_down: bool,
    fastest_clock: ClockRate,
}

#[derive(Clone)]
pub struct Wires(Rc<RefCell<Board>>);

impl i2c::ErrorType for Wires {
    type Error = ErrorKind;
}

impl I2c for Wires {
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), ErrorKind> {
        let Board { bench, refuse_after, .. } = &mut *self.0.borrow_mut();
        let written = if let Some(Operation::Write(bytes)) = operations.first() { *bytes } else { &[] };
        let addresses = operations.len();
        let outcome = match (refuse_after.take(), operations) {
            (Some(0), _) => Err(Nack::Address),
            (Some(count), _) if count < addresses + written.len() => {
                bench.write(address, &written[..count - 1]).and(Err(Nack::Data))
            }
            (count, operations) => {
                *refuse_after = count.map(|count| count - addresses - written.len());
                match operations {
                    [Operation::Write(bytes)] => bench.write(address, bytes),
                    [Operation::Read(room)] => bench.read(address, room),
                    [Operation::Write(bytes), Operation::Read(room)] => bench.write_read(address, bytes, room),
                    _ => panic!("a transaction that no sensor takes"),
                }
            }
        };
        let source =
            |nack| if nack == Nack::Address { NoAcknowledgeSource::Address } else { NoAcknowledgeSource::Data };
        outcome.map_err(|nack| ErrorKind::NoAcknowledge(source(nack)))
    }
}

impl DelayNs for Wires {
    fn delay_ns(&mut self, time: u32) {
        self.0.borrow_mut().bench.wait(u64::from(time) * NS);
    }
}

impl Clock for Wires {
    fn set(&mut self, rate: ClockRate) -> bool {
        let board = &mut *self.0.borrow_mut();
        let is_possible = rate as u32 <= board.fastest_clock as u32;
        if is_possible {
            board.bench.set_clock(rate != ClockRate::Off);
            board.bench.set_clock_rate(f64::from(rate as u32).max(1.0) * 1e6);
        }
        is_possible
    }
}

struct Pin(Wires, fn(&mut Board) -> &mut bool);

impl digital::ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set_state(digital::PinState::Low)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set_state(digital::PinState::High)
    }

    fn set_state(&mut self, state: digital::PinState) -> Result<(), Infallible> {
        let board = &mut *self.0.0.borrow_mut();
        *self.1(board) = state.into();
        board.pin_changes.push((board.bench.now(), board.reset_n, board.power_down));
        board.bench.set_pins(board.reset_n, board.power_down);
        Ok(())
    }
}

impl Wires {
    pub fn new(sensor: Sensor, scene: Scene, fastest_clock: ClockRate) -> Self {
        let bench = Bench::new(Model::new(sensor, scene, 1).with_perfect_optics(), 24e6);
        Self(Rc::new(RefCell::new(Board {
            bench,
            refuse_after: None,
            pin_changes: Vec::new(),
            reset_n: false,
            power_down: true,
            fastest_clock,
        })))
    }

    pub fn board(&self) -> RefMut<'_, Board> {
        self.0.borrow_mut()
    }

    pub fn find(&self, is_csi2: bool) -> (Result<Driver, Error>, Vec<Probe>) {
        let (reset, power_down) = (Pin(self.clone(), |it| &mut it.reset_n), Pin(self.clone(), |it| &mut it.power_down));
        let (mut pins, mut probes) = (Pins { reset, power_down, clock: self.clone() }, Vec::new());
        let mut bus = I2cBus { i2c: self.clone(), delay: self.clone() };
        let family = if is_csi2 { &CSI2 } else { &PARALLEL };
        (family.find(&mut bus, &mut pins, &mut |probe| probes.push(probe)), probes)
    }
}

pub fn is_csi2(sensor: Sensor) -> bool {
    Model::new(sensor, Scene::flat([0; 3]), 0).lanes() != 0
}

/// When it is dropped, it fails the test if the model saw a rule broken.
pub struct Rig {
    pub bus: I2cBus<Wires, Wires>,
    pub driver: Driver,
    pub limits: Limits,
    pub plan: Option<Plan>,
    wish: (Source, Option<Size>),
}

impl Rig {
    pub fn new(sensor: Sensor, scene: Scene) -> Self {
        Self::with_clock(sensor, scene, ClockRate::Mhz27)
    }

    pub fn with_clock(sensor: Sensor, scene: Scene, clock: ClockRate) -> Self {
        let wires = Wires::new(sensor, scene, clock);
        let driver = wires.find(is_csi2(sensor)).0.unwrap_or_else(|error| panic!("{sensor}: {error}"));
        // The bench's clock is low for half its period, and fast mode wants 1.3 us of that.
        wires.board().bench.scl_period = (SECOND / u64::from(driver.fastest_i2c_hz())).max(2600 * NS);
        let wish = (driver.modes()[0].source, None);
        Self { bus: I2cBus { i2c: wires.clone(), delay: wires }, driver, limits: Limits::NONE, plan: None, wish }
    }

    pub fn board(&self) -> RefMut<'_, Board> {
        self.bus.i2c.board()
    }

    pub fn model(&self) -> RefMut<'_, Model> {
        RefMut::map(self.board(), |board| &mut board.bench.sensor)
    }

    pub fn has(&self, control: Control) -> bool {
        self.driver.range(control).is_some()
    }

    /// Turns automatic control off. A sensor with no manual exposure first finds the right one.
    pub fn make_manual(&mut self) {
        if !self.has(Control::Exposure) {
            self.restart();
            self.frame();
        }
        if self.has(Control::AutoExposure) {
            self.set(&[(Control::AutoExposure, 0), (Control::AutoWhiteBalance, 0)]);
        }
    }

    pub fn try_stream(&mut self, source: Source, size: Option<Size>) -> Result<Plan, Error> {
        let plan = self.driver.plan(source, size, &self.limits)?;
        self.driver.configure(&mut self.bus, &plan)?;
        self.driver.start(&mut self.bus)?;
        (self.plan, self.wish) = (Some(plan), (source, size));
        // The frame that is awaited next is the first to begin after this.
        let unsettled = u64::from(plan.settle_frames.saturating_sub(1)) * u64::from(plan.interval_us);
        self.board().bench.wait(unsettled * 1100 * NS);
        Ok(plan)
    }

    pub fn stream(&mut self, source: Source, width: u16, height: u16) -> Plan {
        self.wish = (source, Some(Size { width, height }));
        self.restart()
    }

    /// Streams a window or, on a sensor that has none, its smallest size.
    pub fn stream_small(&mut self, source: Source, width: u16, height: u16) -> Plan {
        if self.has(Control::WindowWidth) { self.stream(source, width, height) } else { self.stream(source, 160, 120) }
    }

    /// Streams the last source and size again, or the sensor's first.
    pub fn restart(&mut self) -> Plan {
        let (source, size) = self.wish;
        self.try_stream(source, size).unwrap_or_else(|error| panic!("{} {source}: {error}", self.driver.sensor()))
    }

    /// Sets controls, and waits or restarts just as the driver says, so that the next frame must show them.
    pub fn set(&mut self, values: &[(Control, i32)]) {
        let (mut must_restart, mut frames) = (false, 0);
        for &(control, value) in values {
            match self.driver.set(&mut self.bus, control, value).unwrap_or_else(|error| panic!("{control}: {error}")) {
                Change::AfterFrames(count) => frames = frames.max(count),
                _ => must_restart = true,
            }
        }
        if must_restart {
            self.restart();
        } else if let Some(plan) = self.plan.filter(|_| frames > 1) {
            self.board().bench.wait(u64::from(frames - 1) * u64::from(plan.interval_us) * 1000 * NS);
        }
    }

    pub fn try_frame(&mut self) -> Option<Frame> {
        let interval = self.plan.map_or(50_000, |plan| plan.interval_us);
        self.board().bench.next_frame(u64::from(3 * interval + 50_000) * 1000 * NS)
    }

    pub fn frame(&mut self) -> Frame {
        self.try_frame().unwrap_or_else(|| panic!("{} sends no frame for {:?}", self.driver.sensor(), self.plan))
    }

    /// The next frame, read as the plan says.
    pub fn picture(&mut self) -> Picture {
        Picture::new(&self.frame(), &self.plan.unwrap(), self.driver.raw_profile())
    }

    /// The first frame after automatic control has stopped moving, by the driver's account.
    pub fn settled_picture(&mut self) -> Picture {
        const MOST_ROUNDS: usize = 10;
        let plan = self.plan.unwrap();
        let wait = |rig: &Self, frames: u8| {
            rig.board().bench.wait(u64::from(frames) * u64::from(plan.interval_us) * 1000 * NS)
        };
        wait(self, plan.settle_frames);
        for _ in 0..MOST_ROUNDS {
            if !self.driver.poll_automatic(&mut self.bus).unwrap() {
                return self.picture();
            }
            wait(self, 3);
        }
        panic!("the {} does not settle", self.driver.sensor());
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let violations: Vec<_> = self.model().violations().iter().map(ToString::to_string).collect();
        assert!(std::thread::panicking() || violations.is_empty(), "{}: {violations:#?}", self.driver.sensor());
    }
}
