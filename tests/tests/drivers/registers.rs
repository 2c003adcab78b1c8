//! Users' own reads and writes, and the tables of registers against the models.

use camgate_models::Scene;
use camgate_sensors::{Error, Exposure, Sensor, Source, facts};

use crate::picture::patches;
use crate::rig::Rig;
use crate::sensors;

/// Each line's bank, address, reset value and whether it holds a setting.
fn table(sensor: Sensor) -> Vec<(u16, u16, Option<u8>, bool)> {
    let row = |line: &str| {
        let words: Vec<_> = line.split([':', ' ']).collect();
        let number = |index: usize| u16::from_str_radix(words[index], 16);
        (number(0).unwrap(), number(1).unwrap(), number(2).ok().map(|it| it as u8), "ws".contains(words[3]))
    };
    facts::of(sensor).unwrap().register_table.lines().filter(|line| !line.starts_with('#')).map(row).collect()
}

#[test]
fn the_tables_reset_values_are_the_models() {
    let mut differences = Vec::new();
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([128; 3]));
        let in_reset = camgate_models::Sensor::new(sensor, Scene::flat([0; 3]), 0);
        for (bank, address, reset, is_setting) in table(sensor) {
            let value = rig.driver.read_register(&mut rig.bus, bank, address).unwrap();
            let is_written = rig.model().writes().iter().any(|it| (it.bank.into(), it.address) == (bank, address));
            // The OV7670 runs from its reset on, and its white balance moves at once.
            let value = if sensor == Sensor::Ov7670 { in_reset.register(0, address) } else { value };
            if is_setting && !is_written && reset.is_some_and(|reset| reset != value) {
                differences.push(format!("{sensor} {bank}:{address:02x} is {value:02x}, not {reset:02x?}"));
            }
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn loading_a_dump_taken_before_the_set_up_cannot_spoil_the_streams_shape() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, patches());
        let read =
            |(bank, address, _, _)| (bank, address, rig.driver.read_register(&mut rig.bus, bank, address).unwrap());
        let dump: Vec<_> = table(sensor).into_iter().filter(|row| row.3).map(read).collect();
        let plan = rig.stream(rig.driver.modes()[0].source, 160, 120);
        rig.driver.configure(&mut rig.bus, &plan).unwrap();
        for (bank, address, value) in dump {
            rig.driver.write_register(&mut rig.bus, bank, address, 0xFF, value).unwrap();
        }
        if plan.source == Source::Raw {
            rig.driver.set_exposure(&mut rig.bus, Exposure { time_us: 5000, gain: 1000 }).unwrap();
        }
        rig.driver.start(&mut rig.bus).unwrap();
        rig.picture();
        let period_us = rig.frame().period as f64 / 1e6;
        assert!((period_us / f64::from(plan.interval_us) - 1.0).abs() < 0.002, "{sensor}: {period_us}");
    }
}

#[test]
fn a_write_changes_only_its_bits_until_the_next_set_up_and_a_reset_is_refused() {
    for (sensor, (bank, address, at_reset), (reset_address, reset_value)) in
        [(Sensor::Gc0329, (1, 0xA1, 0x3C), (0xFE, 0x80)), (Sensor::Pc1030n, (1, 0xE7, 0x08), (0x37, 0x01))]
    {
        let mut rig = Rig::new(sensor, Scene::flat([128; 3]));
        rig.driver.write_register(&mut rig.bus, bank, address, 0x03, 0xFF).unwrap();
        assert_eq!(rig.model().register(bank as u8, address), at_reset | 0x03);
        assert_eq!(
            rig.driver.write_register(&mut rig.bus, 0, reset_address, 0xFF, reset_value),
            Err(Error::Unsupported)
        );
        assert_eq!(rig.driver.read_register(&mut rig.bus, bank, address), Ok(at_reset | 0x03));
        rig.stream(Source::Yuv, 32, 16);
        assert_eq!(rig.model().register(bank as u8, address), at_reset);
        rig.picture();
    }
}
