//! What the firmware does on I2C, as sigrok reads it from the pins.

use std::convert::Infallible;
use std::path::Path;
use std::process::Command;

use camgate_abi::names::{Board, Format, Sensor as Chip, Source};
use camgate_abi::protocol::{Identity, Meter, Probe, Request, SensorState, Setting, Status};
use camgate_models::usb::{self, Rig};
use camgate_models::{Bench, MS, Scene, Sensor, US};
use camgate_sensors::{Bus, Clock, ClockRate, Error, Limits, PARALLEL, Pins};
use camgate_sim::board::{Setup, Signals};
use camgate_tests::{Direct, setup};
use embedded_hal::digital::{ErrorType, OutputPin};

use crate::assert_no_rule_broken;

/// The address, then the bytes written to it.
type Write = Vec<u8>;

/// Notes what the driver asks for, with no gateware between it and a sensor that is already awake.
struct Notebook {
    bench: Bench,
    writes: Vec<Write>,
}

impl Bus for Notebook {
    fn transfer(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Error> {
        let answer = match (write.is_empty(), read.is_empty()) {
            (_, true) => self.bench.write(address, write),
            (true, _) => self.bench.read(address, read),
            _ => self.bench.write_read(address, write, read),
        };
        // No byte follows an address that nobody has.
        let sent = if answer.is_ok() { write } else { &[] };
        self.writes.extend((!write.is_empty()).then(|| [&[address], sent].concat()));
        answer.map_err(|_| Error::NoAnswer)
    }

    fn wait_us(&mut self, microseconds: u32) {
        self.bench.wait(u64::from(microseconds) * US);
    }
}

struct Unwired;

impl ErrorType for Unwired {
    type Error = Infallible;
}

impl OutputPin for Unwired {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Clock for Unwired {
    fn set(&mut self, _: ClockRate) -> bool {
        true
    }
}

fn meant_by_the_driver() -> Vec<Write> {
    let mut bench = Bench::new(Sensor::new(Chip::Gc0329, Scene::test_card(), 0), 24e6);
    bench.set_clock(true);
    bench.wait(MS);
    bench.set_pins(true, false);
    let mut bus = Notebook { bench, writes: Vec::new() };
    let mut driver =
        PARALLEL.find(&mut bus, &mut Pins { reset: Unwired, power_down: Unwired, clock: Unwired }, &mut drop).unwrap();
    let plan = driver.plan(Source::Yuv, None, &Limits::NONE).unwrap();
    driver.configure(&mut bus, &plan).unwrap();
    driver.start(&mut bus).unwrap();
    bus.writes
}

fn read_by_sigrok(trace: &Path) -> Vec<Write> {
    let options = "-I vcd:downsample=10 -P i2c:scl=scl:sda=sda -A i2c=address-write:data-write -i";
    let output =
        Command::new("sigrok-cli").args(options.split(' ')).arg(trace).output().expect("sigrok-cli is installed");
    let mut writes: Vec<Write> = Vec::new();
    for (what, hex) in String::from_utf8(output.stdout).unwrap().lines().filter_map(|line| line.split_once(" write: "))
    {
        writes.extend(what.ends_with("Address").then(Vec::new));
        writes.last_mut().unwrap().push(u8::from_str_radix(hex, 16).unwrap());
    }
    writes
}

#[test]
fn sigrok_reads_the_writes_that_the_driver_meant() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.vcd");
    let trace = Some((path.clone(), Signals::Control));
    let mut camera = Direct::start(Setup { trace, ..setup(Board::ButterStick, Chip::Gc0329) }).unwrap();
    camera.stream(Source::Yuv, Format::Yuyv, (0, 0)).unwrap();

    // USB must answer promptly all through the set-up.
    let deadline = camera.board.now() + 200 * MS;
    while !camera.board.led() {
        let asked = camera.board.now();
        camera.record::<Identity>(Request::Identity).unwrap();
        assert!(camera.board.now() < deadline, "the stream never started");
        assert!(camera.board.now() - asked < 5 * MS, "an answer took {} µs", (camera.board.now() - asked) / US);
    }
    camera.run_for(100 * US);
    camera.board.finish_trace().unwrap();
    assert_no_rule_broken(&camera.board);

    let (meant, read) = (meant_by_the_driver(), read_by_sigrok(&path));
    assert!(meant.len() > 30);
    assert_eq!(read.get(..meant.len()), Some(&*meant), "{read:02x?}");
}

#[test]
fn with_no_sensor_it_says_what_it_tried_and_sends_the_pattern() {
    let mut camera = Direct::start(setup(Board::ButterStick, Chip::None)).unwrap();
    let identity: Identity = camera.record(Request::Identity).unwrap();
    assert_eq!((identity.sensor, identity.sensor_state), (Chip::None.code(), SensorState::Missing.code()));
    let probes: Vec<Probe> = camera.records(Request::Probes).unwrap();
    for (chip, address) in [(Chip::Gc0329, 0x31), (Chip::Pas6329, 0x40), (Chip::Pc1030n, 0x33)] {
        let tried = (chip.code(), address, Status::NoAnswer.code());
        assert!(probes.iter().any(|probe| (probe.sensor, probe.address, probe.status) == tried), "{probes:?}");
    }

    camera.stream(Source::Pattern, Format::Rgb, (320, 240)).unwrap();
    let frame = camera.settled_frame().unwrap();
    assert_eq!(frame.data.len(), 320 * 240 * 3);
    // The usual bars: white, yellow, cyan, green, magenta, red, blue and black, as blue, green and red bytes.
    let bar = |index: usize| {
        frame.data[(120 * 320 + 40 * index + 20) * 3..][..3].iter().fold(0, |bits, &byte| bits << 1 | byte >> 7)
    };
    assert_eq!(std::array::from_fn(bar), [0b111, 0b011, 0b110, 0b010, 0b101, 0b001, 0b100, 0b000]);
    assert_no_rule_broken(&camera.board);
}

#[test]
fn usb_is_never_left_unserved_for_5_ms() {
    // The slowest core, and the smallest cache.
    for board in ["bitsy", "ulx3s-12f"] {
        let mut camera = Direct::start(setup(board, Chip::Gc0329)).unwrap();
        let wait = camgate_tests::service::longest_wait(&mut camera).unwrap();
        assert!(wait < 5 * MS, "{board}: an answer took {} µs", wait / US);
        assert_eq!(camera.meter(Meter::SensorRecoveries).unwrap(), 1, "{board}");
    }
}

#[test]
fn the_controls_can_be_listed_from_any_of_them_on() {
    let mut camera = Direct::start(setup(Board::Bitsy, Chip::Gc0329)).unwrap();
    let mut list =
        |request: Request, first| camera.control_in(usb::Setup::new(0xC0, request.code(), first, 0, 1024)).unwrap();
    let all = list(Request::Controls, 0);
    assert!(all.len() > 10 * size_of::<Setting>());
    assert_eq!(list(Request::MoreControls, 7), all[7 * size_of::<Setting>()..]);
    assert_eq!(list(Request::MoreControls, 300), [0; 0]);
}
