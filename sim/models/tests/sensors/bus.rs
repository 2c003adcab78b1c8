//! Power-up and I2C.

use camgate_abi::names::Sensor as Name;
use camgate_models::{MS, NEVER, NS, Nack, Pins, Rule, Scene, US};

use crate::rig::*;

#[test]
fn each_sensor_gives_its_id_at_its_address_alone() {
    let ids = [[0xC0, 0x00], [0x63, 0x27], [0x63, 0x35], [0x10, 0x30], [0x02, 0x19]];
    for (name, id) in ALL.into_iter().zip(ids) {
        let mut rig = Rig::awake(name, Scene::flat(GREY));
        if name == Name::Gc0329 {
            assert_ne!(rig.get(0), 0xC0, "the digital clock is off");
            rig.set(&[(0xFC, 0x16)]);
        }
        rig.set(&[(0, 0x55)]);
        assert_eq!([rig.get(0), rig.get(1)], id);
        assert_eq!(rig.bench.write(rig.address ^ 1, &[0]), Err(Nack::Address));
        assert_eq!(rig.bench.sensor.violations(), []);
    }
}

#[test]
fn an_empty_socket_does_nothing() {
    let mut rig = Rig::awake(Name::None, Scene::flat(GREY));
    assert_eq!(rig.try_get(0), None);
    assert_eq!((rig.trace(MS).len(), rig.bench.sensor.next_event()), (1, NEVER));
}

#[test]
fn a_sensor_is_silent_until_it_is_clocked_out_of_reset_and_awake() {
    // Whether it answers in reset, and in standby.
    let answers = [(false, false), (true, false), (true, false), (false, true), (false, true)];
    for (name, (in_reset, in_standby)) in ALL.into_iter().zip(answers) {
        let mut rig = Rig::awake(name, Scene::flat(GREY));
        let mut answers = |clock, reset_n, power_down| {
            rig.bench.set_clock(clock);
            rig.bench.set_pins(reset_n, power_down);
            rig.bench.wait(2 * MS);
            rig.try_get(0).is_some()
        };
        assert!(!answers(false, true, false), "{name} with no clock");
        assert_eq!(answers(true, false, false), in_reset, "{name} in reset");
        assert_eq!(answers(true, true, true), in_standby, "{name} in standby");
        assert!(answers(true, true, false), "{name} awake");
    }
}

#[test]
fn pads_are_off_and_no_event_is_due_until_the_output_is_enabled() {
    for name in [Name::Gc0329, Name::Pas6337, Name::Pc1030n, Name::Imx219] {
        let mut rig = Rig::awake(name, Scene::flat(GREY));
        assert_eq!(rig.trace(5 * MS)[..], [(rig.bench.now() - 5 * MS, Pins(0))], "{name}");
        assert_eq!(rig.bench.sensor.next_event(), NEVER);
    }
}

#[test]
fn only_the_csi2_sensors_have_lanes() {
    let lanes = |name| Rig::cold(name, Scene::flat(GREY)).bench.sensor.lanes();
    assert_eq!([Name::None, Name::Gc0329, Name::Pas6329, Name::Pc1030n].map(lanes), [0; 4]);
    assert_eq!([Name::Pas6337, Name::Imx219].map(lanes), [1, 2]);
}

#[test]
fn standby_cuts_the_frame_and_keeps_the_registers_but_reset_does_not() {
    let mut rig = Rig::streaming(Name::Gc0329, Scene::flat(GREY));
    rig.bench.wait(5 * MS);
    rig.bench.set_pins(true, true);
    assert_eq!(rig.trace(50 * MS).len(), 1);
    let cut = rig.bench.sensor.frames().last().unwrap();
    assert!(cut.disturbed && cut.last_pixel.is_none());
    rig.bench.set_pins(true, false);
    assert!(!rig.frame().disturbed);
    rig.bench.set_pins(false, false);
    rig.bench.power_up();
    assert_eq!((rig.get(0xFC), rig.bench.sensor.register(0, 0x46)), (0x03, 0x3F));
}

#[test]
fn a_serial_stream_stops_with_the_input_clock() {
    let mut rig = Rig::small(Name::Imx219, Scene::flat(GREY));
    rig.bench.set_clock(false);
    rig.bench.wait(MS);
    assert_eq!((rig.trace(MS).len(), rig.bench.sensor.next_event()), (1, NEVER));
    rig.bench.set_clock(true);
    rig.frame();
}

#[test]
fn the_index_counts_up_and_writes_are_listed_with_their_bank() {
    let mut rig = Rig::awake(Name::Pc1030n, Scene::flat(GREY));
    rig.set(&[(0x03, 1)]);
    rig.bench.write(0x33, &[0x27, 0xA5, 0x5A]).unwrap();
    let mut bytes = [0; 3];
    rig.bench.write(0x33, &[0x26]).unwrap();
    rig.bench.read(0x33, &mut bytes).unwrap();
    assert_eq!(bytes, [0xFE, 0xA5, 0x5A]);
    let writes: Vec<_> =
        rig.bench.sensor.writes().iter().map(|write| (write.bank, write.address, write.value)).collect();
    assert_eq!(writes, [(0, 0x03, 1), (1, 0x27, 0xA5), (1, 0x28, 0x5A)]);
}

#[test]
fn only_the_pixart_sensors_forbid_fast_mode() {
    for name in ALL {
        let mut rig = Rig::awake(name, Scene::flat(GREY));
        rig.bench.scl_period = 2600 * NS;
        rig.get(0);
        let forbids = matches!(name, Name::Pas6329 | Name::Pas6337);
        assert_eq!(rig.bench.sensor.violations().is_empty(), !forbids, "{name}");
    }
}

#[test]
fn each_time_is_checked_to_the_nanosecond() {
    // SCL, SDA and how long they last; 0 marks the time under test. The limits are the PAS6329's.
    let (high, low) = (true, false);
    let cases: [(&str, u64, &[_]); 8] = [
        ("START hold", 4000, &[(high, low, 0), (low, low, 9000)]),
        ("clock low", 4700, &[(high, low, 9000), (low, low, 0), (high, low, 9000)]),
        ("clock high", 750, &[(low, high, 9000), (high, high, 0), (low, high, 9000)]),
        ("data set-up", 250, &[(low, high, 9000), (low, low, 0), (high, low, 9000)]),
        ("START set-up", 4700, &[(low, high, 9000), (high, high, 0), (high, low, 9000)]),
        ("STOP set-up", 4000, &[(low, low, 9000), (high, low, 0), (high, high, 9000)]),
        ("bus free", 4700, &[(high, low, 9000), (high, high, 0), (high, low, 9000)]),
        // Only the GC0329 lets the period be too short while both of its halves are long enough.
        ("clock period", 1300, &[(low, high, 9000), (high, high, 0), (low, high, 1200), (high, high, 9000)]),
    ];
    for (words, least, levels) in cases {
        for time in [least, least - 1] {
            let name = if words == "clock period" { Name::Gc0329 } else { Name::Pas6337 };
            let mut rig = Rig::awake(name, Scene::flat(GREY));
            for &(scl, sda, lasts) in levels {
                rig.bench.set_bus(scl, sda, if lasts == 0 { time } else { lasts } * NS);
            }
            let found: Vec<_> =
                rig.bench.sensor.violations().iter().map(|found| found.detail.contains(words)).collect();
            assert_eq!(found, vec![true; usize::from(time < least)], "{words} of {time} ns");
        }
    }
}

#[test]
fn power_up_rules_are_checked() {
    let mut rig = Rig::cold(Name::Pc1030n, Scene::flat(GREY));
    rig.bench.set_clock(true);
    rig.bench.wait(500 * NS);
    rig.bench.set_pins(true, false);
    rig.bench.wait(2600 * US);
    rig.set(&[(0x05, 3)]);
    assert_eq!(rig.get(0x05), 0);
    rig.assert_broke(Rule::PowerUp, "the least is 16");
    rig.assert_broke(Rule::LostWrite, "the ROM needs");

    let mut rig = Rig::cold(Name::Imx219, Scene::flat(GREY));
    rig.bench.set_clock(true);
    rig.bench.set_pins(true, false);
    rig.bench.wait(MS);
    assert_eq!(rig.try_get(0), None);
    rig.bench.wait(4 * MS);
    rig.set(&[(0x100, 1)]);
    rig.assert_broke(Rule::PowerUp, "after XCLR");

    let mut rig = Rig::awake(Name::Gc0329, Scene::flat(GREY));
    rig.set(&[(0x44, 0x06), (0xFC, 0x16)]);
    assert_eq!(rig.get(0x44), 0x22);
    rig.assert_broke(Rule::LostWrite, "digital clock off");
    rig.bench.set_clock_rate(30e6);
    rig.set(&[(0xF0, 7)]);
    rig.assert_broke(Rule::Clock, "XCLK is 30 MHz");
}

#[test]
fn a_soft_reset_restores_the_registers() {
    let resets =
        [(Name::Gc0329, 0xFE, 0x80), (Name::Pas6337, 0xEE, 0), (Name::Pc1030n, 0x37, 1), (Name::Imx219, 0x103, 1)];
    for (name, register, value) in resets {
        let mut rig = Rig::streaming(name, Scene::flat(GREY));
        rig.set(&[(register, value)]);
        assert_eq!(rig.trace(5 * MS).len(), 1, "{name}");
    }
}
