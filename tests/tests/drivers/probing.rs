//! Finding the sensor.

use camgate_models::{Fault, MS, Scene, Sensor as Model, Stranger};
use camgate_sensors::{ClockRate, Control, Error, Sensor, Source, Status, facts};

use crate::picture::{Picture, patches};
use crate::rig::{Rig, Wires, is_csi2};
use crate::sensors;

fn wires(sensor: Sensor) -> Wires {
    Wires::new(sensor, Scene::flat([128; 3]), ClockRate::Mhz24)
}

#[test]
fn each_sensor_is_found_and_only_those_that_need_it_are_written_to() {
    for sensor in sensors() {
        let rig = Rig::new(sensor, Scene::flat([128; 3]));
        assert_eq!(rig.driver.sensor(), sensor);
        let writes: Vec<_> = rig.model().writes().iter().map(|write| (write.address, write.value)).collect();
        let needed = [(Sensor::Gc0329, (0xFC, 0x16)), (Sensor::Ov2640, (0xFF, 0x01))];
        assert!(needed.iter().filter(|it| it.0 == sensor).map(|it| it.1).eq(writes), "{sensor}");
    }
}

#[test]
fn a_pc1030n_is_found_untouched_at_each_of_its_addresses() {
    for straps in 0..4 {
        let wires = wires(Sensor::Pc1030n);
        wires.board().bench.sensor.set_address_straps(straps);
        let driver = wires.find(false).0.unwrap();
        assert_eq!((driver.sensor(), driver.address()), (Sensor::Pc1030n, 0x30 + straps));
        let model = &wires.board().bench.sensor;
        assert!(model.writes().is_empty() && model.violations().is_empty());
    }
}

/// The models insist only on the datasheets' least times.
#[test]
fn power_up_is_as_recommended_and_no_longer() {
    let rig = Rig::new(Sensor::Pc1030n, Scene::flat([128; 3]));
    let changes = rig.board().pin_changes.clone();
    let [.., (standby, false, true), (awake, false, false), (running, true, false)] = changes[..] else {
        panic!("{changes:?}")
    };
    assert!(awake - standby >= 2 * MS && running - standby >= 10 * (awake - standby));

    let rig = Rig::new(Sensor::Gc0329, Scene::flat([128; 3]));
    let first_write = rig.model().writes()[0].time;
    assert!((7 * MS..11 * MS).contains(&first_write), "{first_write}");
}

#[test]
fn a_pixart_sensor_on_the_other_receiver_is_a_wrong_id() {
    for (sensor, id) in [(Sensor::Pas6329, 0x6327), (Sensor::Pas6337, 0x6335)] {
        let wires = wires(sensor);
        let (found, probes) = wires.find(!is_csi2(sensor));
        assert_eq!(found.err(), Some(Error::NoSensor));
        assert!(probes.iter().any(|probe| (probe.status, probe.found_id) == (Status::WrongId.code(), id)));
        assert!(wires.board().bench.sensor.writes().is_empty());
    }
}

#[test]
fn an_empty_socket_reports_every_address() {
    for (is_csi2, expected) in
        [(false, &[0x21, 0x30, 0x30, 0x31, 0x31, 0x32, 0x33, 0x3C, 0x40][..]), (true, &[0x10, 0x36, 0x3C, 0x40])]
    {
        let (found, mut probes) = wires(Sensor::None).find(is_csi2);
        assert_eq!(found.err(), Some(Error::NoSensor));
        assert!(probes.iter().all(|probe| probe.status == Status::NoAnswer.code()));
        probes.sort_by_key(|probe| probe.address);
        assert_eq!(probes.iter().map(|probe| probe.address).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_sensor_left_streaming_in_another_bank_is_found_again() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([128; 3]));
        rig.restart();
        rig.driver.read_register(&mut rig.bus, (facts::of(sensor).unwrap().banks > 1).into(), 0x10).unwrap();
        rig.driver = rig.bus.i2c.find(is_csi2(sensor)).0.unwrap();
        rig.stream_small(rig.driver.modes()[0].source, 64, 16);
        rig.picture();
    }
}

#[test]
fn a_chip_with_no_driver_is_named_by_its_id_and_not_written_to() {
    let cases = [
        ("OV7725", false, 0x21, false, 0x0A, 0x7721),
        ("GC0308", false, 0x21, false, 0x00, 0x9B02),
        ("HM01B0", false, 0x24, true, 0x0000, 0x01B0),
        ("OV3660", false, 0x3C, true, 0x300A, 0x3660),
        ("IMX708", true, 0x1A, true, 0x0016, 0x0708),
        ("OV9281", true, 0x60, true, 0x300A, 0x9281),
        ("OV5648", true, 0x36, true, 0x300A, 0x5648),
    ];
    for (name, is_csi2, address, has_wide_index, id_register, id) in cases {
        for (id, expected) in [(id, vec![name]), (id ^ 0x4000, vec![])] {
            let wires = wires(Sensor::None);
            wires.board().bench.sensor = Model::stranger(Stranger { address, has_wide_index, id_register, id });
            let (found, probes) = wires.find(is_csi2);
            assert_eq!(found.err(), Some(Error::NoSensor));
            assert_eq!(probes.iter().filter_map(facts::name_of_stranger).collect::<Vec<_>>(), expected);
            assert!(wires.board().bench.sensor.writes().is_empty(), "{name}");
        }
    }
}

#[test]
fn with_its_pins_tied_off_a_module_still_loses_an_earlier_runs_settings() {
    // The driver never writes these registers.
    let cases = [(Sensor::Ov7670, 0x57), (Sensor::Ov2640, 0x44), (Sensor::Ov5640, 0x4009), (Sensor::Ov5647, 0x4009)];
    for (sensor, address) in cases {
        let mut rig = Rig::new(sensor, patches());
        rig.model().miswire(Fault::TiedPins);
        rig.board().bench.wait(30 * MS);
        let at_reset = rig.model().register(0, address);
        rig.restart();
        rig.driver.write_register(&mut rig.bus, 0, address, 0xFF, !at_reset).unwrap();
        rig.driver = rig.bus.i2c.find(is_csi2(sensor)).0.unwrap();
        assert_eq!(rig.model().register(0, address), !at_reset, "{sensor}");
        rig.restart();
        assert_eq!(rig.model().register(0, address), at_reset, "{sensor}");
    }
}

#[test]
fn a_stated_oscillator_gives_the_scene_at_the_planned_rate() {
    for sensor in [Sensor::Ov5640, Sensor::Ov5640Csi2, Sensor::Ov5647] {
        for megahertz in [12, 24, 25, 27] {
            let mut rig = Rig::new(sensor, patches());
            rig.model().miswire(Fault::Oscillator(megahertz));
            rig.board().bench.wait(30 * MS);
            rig.set(&[(Control::SensorClock, 1000 * i32::from(megahertz))]);
            let plan = rig.restart();
            assert!(rig.picture().distance(&Picture::of_scene(&patches(), 640, 480)) < 2.6, "{sensor} {megahertz}");
            let period_us = rig.frame().period as f64 / 1e6;
            assert!((period_us / f64::from(plan.interval_us) - 1.0).abs() < 0.002, "{sensor} {megahertz}: {period_us}");
            assert!(period_us < 33_700.0 && (plan.source == Source::Raw || period_us > 31_000.0), "{period_us}");
        }
    }
}
