//! Finding the sensor.

use camgate_models::{MS, Scene};
use camgate_sensors::{ClockRate, Error, Sensor, Status};

use crate::SENSORS;
use crate::rig::{Rig, Wires, is_csi2};

fn wires(sensor: Sensor) -> Wires {
    Wires::new(sensor, Scene::flat([128; 3]), ClockRate::Mhz24)
}

#[test]
fn each_sensor_is_found_and_only_the_gc0329_is_written_to() {
    for sensor in SENSORS {
        let rig = Rig::new(sensor, Scene::flat([128; 3]));
        assert_eq!(rig.driver.sensor(), sensor);
        let writes: Vec<_> = rig.model().writes().iter().map(|write| (write.address, write.value)).collect();
        assert_eq!(writes, if sensor == Sensor::Gc0329 { vec![(0xFC, 0x16)] } else { vec![] });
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
    assert!((7 * MS..9 * MS).contains(&first_write), "{first_write}");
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
    for (is_csi2, expected) in [(false, &[0x30, 0x31, 0x31, 0x32, 0x33, 0x40][..]), (true, &[0x10, 0x40])] {
        let (found, mut probes) = wires(Sensor::None).find(is_csi2);
        assert_eq!(found.err(), Some(Error::NoSensor));
        assert!(probes.iter().all(|probe| probe.status == Status::NoAnswer.code()));
        probes.sort_by_key(|probe| probe.address);
        assert_eq!(probes.iter().map(|probe| probe.address).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_sensor_left_streaming_in_another_bank_is_found_again() {
    for sensor in SENSORS {
        let mut rig = Rig::new(sensor, Scene::flat([128; 3]));
        rig.restart();
        rig.driver.read_register(&mut rig.bus, u16::from(sensor != Sensor::Imx219), 0x10).unwrap();
        rig.driver = rig.bus.i2c.find(is_csi2(sensor)).0.unwrap();
        rig.stream(rig.driver.modes()[0].source, 64, 16);
        rig.picture();
    }
}
