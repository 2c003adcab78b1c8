//! Wiring mistakes.

use camgate_abi::names::Sensor as Name;
use camgate_models::{Fault, MS, Pins, Scene};

use crate::probe::*;
use crate::rig::*;

type Change<T> = fn(T) -> T;

#[test]
fn every_name_parses_and_a_wrong_one_lists_them() {
    for fault in Fault::all() {
        assert_eq!(fault.to_string().to_uppercase().parse(), Ok(fault));
    }
    let message = "d8-low".parse::<Fault>().unwrap_err().to_string();
    assert!(message.contains("\"d8-low\"") && message.contains("no-power, sda-stuck"), "{message}");
}

#[test]
fn faults_of_supply_clock_and_bus_silence_the_sensor() {
    let pulls = [0, Pins::SDA_LOW, Pins::SCL_LOW, 0, 0, 0];
    for (name, pulls) in
        ["no-power", "sda-stuck", "scl-stuck", "sda-open", "scl-open", "no-xclk"].into_iter().zip(pulls)
    {
        let mut rig = Rig::cold(Name::Pc1030n, Scene::flat(GREY));
        rig.bench.sensor.miswire(name.parse().unwrap());
        rig.bench.power_up();
        assert_ne!(rig.try_get(0), Some(0x10), "{name}");
        assert_eq!(rig.bench.sensor.pins(), Pins(pulls), "{name}");
        assert_eq!(rig.bench.sensor.violations(), []);
    }
}

#[test]
fn faults_of_the_parallel_bus_change_what_arrives() {
    let miswired = |name: &str| {
        let mut rig = Rig::small(Name::Gc0329, Scene::test_card());
        rig.bench.sensor.miswire(name.parse().unwrap());
        rig.traced_frame()
    };
    let data_faults: [(&str, Change<u8>); 4] = [
        ("d3-high", |byte| byte | 8),
        ("d7-low", |byte| byte & 0x7F),
        ("shifted-data", |byte| byte / 2),
        ("reversed-data", u8::reverse_bits),
    ];
    for (name, change) in data_faults {
        let (frame, trace) = miswired(name);
        let expected: Vec<u8> = lines_of(&frame).concat().into_iter().map(change).collect();
        assert_eq!(parallel_frames(&trace)[0].concat(), expected, "{name}");
    }
    for (name, pin) in [("no-pclk", Pins::PCLK), ("no-vsync", Pins::VSYNC), ("no-hsync", Pins::HSYNC)] {
        let seen = miswired(name).1.iter().fold(0, |seen, (_, pins)| seen | pins.0);
        assert_eq!(seen, Pins::PARALLEL & !pin, "{name}");
    }
    let trace = miswired("swapped-syncs").1;
    assert!(shortest_level(&trace, Pins::VSYNC) < shortest_level(&trace, Pins::HSYNC));
}

#[test]
fn faults_of_the_lanes_change_what_arrives() {
    let undone: [(&str, Change<Pins>); 2] = [
        ("swapped-lanes", |pins| pins.with(Pins::LANES[0], pins.lane(1)).with(Pins::LANES[1], pins.lane(0))),
        ("inverted-lane1", |pins| pins.with(Pins::LANES[1], !pins.lane(1))),
    ];
    let trace = |name: &str| {
        let mut rig = Rig::small(Name::Imx219, Scene::test_card());
        rig.bench.sensor.miswire(name.parse().unwrap());
        rig.trace(10 * MS)
    };
    for (name, undo) in undone {
        let trace = trace(name);
        assert!(csi2_bursts(&trace, 2).iter().flatten().all(|packet| packet.payload.is_empty()), "{name}");
        let trace: Vec<_> = trace.into_iter().map(|(time, pins)| (time, undo(pins))).collect();
        assert_eq!(csi2_frame(&trace, 2).len(), 12);
    }
    for (name, pin) in [("dead-lane1", Pins::LANES[1]), ("no-lane-clock", Pins::LANE_CLOCK)] {
        assert_eq!(trace(name).iter().fold(0, |seen, (_, pins)| seen | pins.0), Pins::SERIAL & !pin, "{name}");
    }
    let bursts = csi2_bursts(&trace("noisy-lane"), 2);
    let damaged = bursts.iter().filter(|packet| packet.is_none()).count();
    assert!((5..bursts.len() / 4).contains(&damaged), "{damaged} of {}", bursts.len());
}
