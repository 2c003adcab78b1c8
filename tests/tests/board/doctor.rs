//! Each wiring mistake gets the right diagnosis.

use camgate::{Board, Link, Sensor as Chip, Verdict};
use camgate_sim::board::SimulatedBoard;
use camgate_tests::{program, setup, with_camera};
use serde_json::Value;

/// The link and cause of each finding that is not good.
fn diagnose(board: Board, chip: Chip, fault: Option<&str>) -> Vec<(Link, String)> {
    let mut setup = setup(board, chip);
    fault.into_iter().for_each(|fault| setup.sensor.miswire(fault.parse().unwrap()));
    let findings = with_camera(&mut SimulatedBoard::new(setup).unwrap(), |camera| camera.diagnose(|_| true));
    println!("{chip} with {fault:?}: {findings:#?}");
    let bad = findings.into_iter().filter(|finding| finding.verdict != Verdict::Good);
    bad.map(|finding| (finding.link, finding.cause.unwrap())).collect()
}

fn check(chip: Chip, link: Link, causes: &[(&str, &str)]) {
    for &(fault, cause) in causes {
        assert_eq!(diagnose(Board::ButterStick, chip, Some(fault)), [(link, cause.into())], "{chip} with {fault}");
    }
}

#[test]
fn right_wiring_is_healthy() {
    for chip in [Chip::Gc0329, Chip::Pas6329, Chip::Pas6337, Chip::Pc1030n, Chip::Imx219] {
        assert_eq!(diagnose(Board::ButterStick, chip, None), [], "{chip}");
    }
}

#[test]
fn right_wiring_is_healthy_on_the_bitsy() {
    assert_eq!(diagnose(Board::Bitsy, Chip::Gc0329, None), []);
}

#[test]
fn control_wires() {
    let silent = ["no-power", "sda-open", "scl-open", "no-xclk"].map(|fault| (fault, "no-answer"));
    check(Chip::Gc0329, Link::Sensor, &silent);
    check(Chip::Gc0329, Link::Sensor, &[("sda-stuck", "sda-stuck"), ("scl-stuck", "scl-stuck")]);
}

#[test]
fn clocks() {
    check(Chip::Gc0329, Link::Clock, &[("no-pclk", "no-pclk")]);
    check(Chip::Imx219, Link::Clock, &[("no-lane-clock", "no-lane-clock")]);
}

#[test]
fn syncs() {
    check(Chip::Gc0329, Link::Syncs, &["no-vsync", "no-hsync", "swapped-syncs"].map(|fault| (fault, fault)));
}

#[test]
fn data_bits() {
    let faults = ["d0-low", "d7-high", "shifted-data", "reversed-data"];
    check(Chip::Gc0329, Link::Data, &faults.map(|fault| (fault, fault)));
}

#[test]
fn lanes() {
    let causes = [("swapped-lanes", "swapped-lanes"), ("inverted-lane1", "inverted-lane"), ("dead-lane0", "dead-lane")];
    check(Chip::Imx219, Link::Syncs, &causes);
    check(Chip::Imx219, Link::Checksums, &[("noisy-lane", "bit-errors")]);
}

#[test]
fn the_program_names_the_first_broken_link_and_fails() {
    let output = program("camgate").args("--sim gc0329 --fault d3-low --json doctor".split(' ')).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let last = report["findings"].as_array().unwrap().last().unwrap();
    assert_eq!((output.status.code(), &report["healthy"]), (Some(1), &false.into()));
    assert_eq!((&last["link"], &last["cause"]), (&"data".into(), &"d3-low".into()));
}
