//! Modules' oddities, chips that only have an ID, and SCCB's limits.

use camgate_abi::names::Sensor as Name;
use camgate_models::{Bench, MS, Nack, Pins, Rule, Scene, Sensor, Stranger, Time, US};

use crate::probe::*;
use crate::rig::*;

/// Each SCCB sensor's address, its ID's first byte and for how long a reset deafens it.
const SCCB: [(Name, u8, u8, Time); 2] = [(Name::Ov7670, 0x21, 0x76, MS), (Name::Ov2640, 0x30, 0x26, 5 * MS)];

pub fn awake(name: Name, address: u8, scene: Scene) -> Rig {
    let mut rig = Rig { address, ..Rig::cold(name, scene) };
    rig.bench.power_up();
    rig
}

/// Reads a register with a STOP after its index.
pub fn sccb_get(rig: &mut Rig, register: u8) -> Option<u8> {
    let mut value = [0];
    rig.bench.write(rig.address, &[register]).and_then(|()| rig.bench.read(rig.address, &mut value)).ok()?;
    Some(value[0])
}

/// Writes values to neighbouring registers, one transfer each.
pub fn set_run(rig: &mut Rig, first: u16, values: &[u8]) {
    rig.set(&(first..).zip(values.iter().copied()).collect::<Vec<_>>());
}

/// The times at which a pin goes to a level.
pub fn edges(trace: &Trace, pin: u16, level: bool) -> Vec<Time> {
    let pairs = trace.windows(2).filter(|pair| pair[0].1.is_high(pin) != level && pair[1].1.is_high(pin) == level);
    pairs.map(|pair| pair[1].0).collect()
}

pub fn inverted(trace: &Trace, pins: u16) -> Vec<(Time, Pins)> {
    trace.iter().map(|&(time, levels)| (time, Pins(levels.0 ^ pins))).collect()
}

fn miswired(fault: &str) -> Rig {
    let mut rig = Rig::cold(Name::Gc0329, Scene::test_card());
    rig.bench.sensor.miswire(fault.parse().unwrap());
    rig
}

#[test]
fn a_modules_oscillator_takes_the_place_of_xclk() {
    for has_xclk in [false, true] {
        let mut rig = miswired("oscillator-12mhz");
        rig.bench.power_up();
        rig.bench.set_clock(has_xclk);
        rig.set(&[(0xFC, 0x16), (0x46, 0x03), (0xF1, 0x01), (0xF0, 0x07)]);
        let (frame, trace) = rig.traced_frame();
        assert_near(rate(&frame), 12.5, 0.001);
        assert_eq!(shortest_level(&trace, Pins::PCLK) / 1000, 41);
        assert!(parallel_frames(&trace)[0] == lines_of(&frame));
    }
}

#[test]
fn tied_pins_neither_reset_nor_stop_the_sensor() {
    let mut rig = miswired("tied-pins");
    rig.bench.set_clock(true);
    rig.bench.wait(MS);
    rig.set(&[(0xFC, 0x16), (0x44, 0x06)]);
    for (reset_n, power_down) in [(true, false), (false, false), (true, true)] {
        rig.bench.set_pins(reset_n, power_down);
        assert_eq!(rig.try_get(0x44), Some(0x06));
    }
}

#[test]
fn without_pull_ups_only_a_slow_bus_works() {
    let mut pulled_up = Rig::awake(Name::Gc0329, Scene::flat(GREY));
    pulled_up.bench.scl_period = 3 * US;
    assert_eq!(pulled_up.try_get(0xFB), Some(0x62));
    for (period, works) in [(3 * US, false), (40 * US, true)] {
        let mut rig = miswired("no-pull-ups");
        rig.bench.power_up();
        rig.bench.scl_period = period;
        assert_eq!(rig.try_get(0xFB) == Some(0x62) && rig.bench.sensor.violations().is_empty(), works, "{period} ps");
    }
    for (scl, sda, pin, rise) in [(false, true, Pins::SCL_LOW, 3 * US), (true, false, Pins::SDA_LOW, 5 * US)] {
        let mut rig = miswired("no-pull-ups");
        rig.bench.set_bus(scl, sda, 10 * US);
        rig.bench.set_bus(true, true, rise - 1);
        assert_eq!(rig.bench.sensor.pins(), Pins(pin));
        rig.bench.wait(1);
        assert_eq!(rig.bench.sensor.pins(), Pins(0));
    }
}

#[test]
fn a_stranger_gives_its_id_and_nothing_else() {
    for (has_wide_index, id_register, index) in [(false, 0x0A, &[0x0A][..]), (true, 0x300A, &[0x30, 0x0A])] {
        let stranger = Stranger { address: 0x60, has_wide_index, id_register, id: 0x9281 };
        let mut bench = Bench::new(Sensor::stranger(stranger), 24e6);
        assert_eq!(bench.write(0x60, index), Err(Nack::Address));
        bench.power_up();
        bench.write(0x60, &[index, &[0x55]].concat()).unwrap();
        let mut id = [0xFF; 3];
        bench.write_read(0x60, index, &mut id).unwrap();
        assert_eq!(id, [0x92, 0x81, 0]);
        assert_eq!(bench.write(0x61, index), Err(Nack::Address));
        assert!(bench.next_frame(MS).is_none() && bench.sensor.violations().is_empty());
    }
}

#[test]
fn an_sccb_transfer_reaches_one_register() {
    for (name, address, id, _) in SCCB {
        let mut rig = awake(name, address, Scene::flat(GREY));
        let mut bytes = [0; 2];
        rig.bench.write(address, &[0x0A]).unwrap();
        for _ in 0..2 {
            rig.bench.read(address, &mut bytes).unwrap();
            assert_eq!(bytes, [id, 0xFF], "{name}");
        }
        assert_eq!(rig.bench.sensor.violations(), []);
        rig.bench.write(address, &[0x2D, 1, 2]).unwrap();
        assert_eq!([0x2D, 0x2E].map(|register| sccb_get(&mut rig, register)), [Some(1), Some(0)]);
        rig.assert_broke(Rule::LostWrite, "only one register");
    }
}

#[test]
fn only_the_ov7670_refuses_a_repeated_start() {
    assert_eq!(awake(Name::Ov2640, 0x30, Scene::flat(GREY)).try_get(0x0A), Some(0x26));
    let mut rig = awake(Name::Ov7670, 0x21, Scene::flat(GREY));
    assert_eq!((rig.try_get(0x0A), sccb_get(&mut rig, 0x0A)), (None, Some(0x76)));
    rig.assert_broke(Rule::I2cTiming, "repeated START");
}

#[test]
fn a_sensor_is_deaf_for_a_while_after_each_kind_of_reset() {
    for (name, address, id, deaf) in SCCB {
        // The address ends some 90 us into a transfer.
        for (wait, answers) in [(deaf - 150 * US, false), (deaf, true)] {
            for pins in [None, Some((false, false)), Some((true, true))] {
                let mut rig = awake(name, address, Scene::flat(GREY));
                rig.set(&[(0x2B, 7)]);
                if let Some((reset_n, power_down)) = pins {
                    rig.bench.set_pins(reset_n, power_down);
                    assert_eq!(sccb_get(&mut rig, 0x0A), None);
                    rig.bench.set_pins(true, false);
                } else {
                    rig.set(&[(0x12, 0x80)]);
                }
                rig.bench.wait(wait);
                assert_eq!(sccb_get(&mut rig, 0x0A), answers.then_some(id), "{name} after {pins:?}");
                let rules: Vec<Rule> = rig.bench.sensor.violations().iter().map(|found| found.rule).collect();
                assert_eq!(rules, vec![Rule::PowerUp; usize::from(!answers)]);
                rig.bench.wait(MS);
                assert_eq!(sccb_get(&mut rig, 0x2B), Some(if pins == Some((true, true)) { 7 } else { 0 }));
                rig.bench.set_clock(false);
                assert_eq!(sccb_get(&mut rig, 0x0A), None);
            }
        }
    }
}
