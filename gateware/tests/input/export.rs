//! The exported cores, through the ports that `docs/cores.md` gives them.

use std::collections::BTreeMap;

use camgate_bridge::Design;
use camgate_gateware::input::export::{bt656_rx, dvp_rx};
use camgate_models::link::bt656::Raster;
use camgate_models::link::parallel::{Bus, Span};

use crate::bench::{spans, wave};
use crate::frames::{Collector, noise, pixels};

const MARKS: [&str; 6] = ["valid", "line_end", "frame_start", "frame_end", "damaged", "second_field"];

/// Runs a core, with no vendor's cells to hand, on frames of 4 by 3 pixels. Returns them, and each output's last value
/// or number of pulses.
fn run(
    verilog: String,
    name: &str,
    flags: &[&str],
    bus: &Bus,
    spans: &[Span],
) -> (Collector, BTreeMap<&'static str, u64>) {
    let mut core = Design::new(verilog).top(name).cells(String::new()).start().unwrap();
    for (port, value) in flags.iter().map(|&flag| (flag, 1_u8)).chain([("width", 4), ("height", 3)]) {
        core.set(core.port(port), value);
    }
    let (mut out, mut readings) = (Collector::default(), BTreeMap::new());
    out.size = (4, 3);
    let idle = [Span::blank(false, 20)];
    for step in wave(bus, &[&idle, spans, &idle].concat()).steps {
        let pins = step.pins;
        let levels = [pins.data(), pins.hsync().into(), pins.vsync().into(), pins.pclk().into()];
        for (port, level) in ["data", "hsync", "vsync", "pclk"].into_iter().zip(levels) {
            core.find(port).into_iter().for_each(|port| core.set(port, level));
        }
        core.tick(core.port("clock"));
        let get = |name| core.find(name).map_or(0, |port| core.get(port));
        out.clock(MARKS.iter().rev().fold(0, |marks, name| marks << 1 | get(name)), get("pixel"));
        for pulse in ["overflow", "corrected", "uncorrectable"] {
            *readings.entry(pulse).or_default() += get(pulse);
        }
    }
    readings.extend(["line_pixels", "frame_lines"].map(|name| (name, core.get(core.port(name)))));
    (out, readings)
}

fn first_byte_low(lines: &[Vec<u8>]) -> Option<Vec<Vec<u32>>> {
    Some(pixels(lines, 2, |bytes| u32::from(bytes[1]) << 8 | u32::from(bytes[0])))
}

#[test]
fn dvp_rx_checks_and_measures_frames() {
    let bus = Bus { sample_on_rising: false, vsync_high: false, ..Bus::at(20e6) };
    let frames = [noise(1, 8, 3), noise(2, 8, 2), noise(3, 8, 3), noise(4, 10, 6)];
    let (mut out, readings) =
        run(dvp_rx(), "dvp_rx", &["falling_edge", "vsync_low", "two_byte_pixels"], &bus, &spans(&frames));
    assert_eq!(out.take(), [first_byte_low(&frames[0]), None, first_byte_low(&frames[2]), None]);
    assert_eq!(["line_pixels", "frame_lines", "overflow"].map(|name| readings[name]), [5, 6, 0]);
}

#[test]
fn bt656_rx_corrects_codes_and_crops_fields() {
    let (raster, [first, second]) = (Raster::interlaced(4, [4, 3]), [1, 2].map(|seed| noise(seed, 8, 3)));
    let mut lines = raster.lines(&first, &second);
    lines[1][raster.sav_index()] ^= 0x20;
    lines[2][raster.sav_index()] ^= 0x01;
    lines[0][3] ^= 0x03;
    let (mut out, readings) = run(bt656_rx(), "bt656_rx", &[], &Bus::at(27e6), &[Span::unframed(lines.concat())]);
    assert_eq!(out.frames.iter().map(|field| field.second_field).collect::<Vec<_>>(), [false, true]);
    assert_eq!(out.take(), [first_byte_low(&first), first_byte_low(&second)]);
    assert_eq!(["corrected", "uncorrectable"].map(|name| readings[name]), [2, 1]);
}
