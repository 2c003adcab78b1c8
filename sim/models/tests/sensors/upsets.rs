//! Mishaps that pass.

use std::collections::HashSet;
use std::mem::discriminant;

use camgate_abi::names::Sensor as Name;
use camgate_models::{Frame, LinkKind, MS, Nack, Pins, Place, Scene, Time, US, Upset};

use crate::probe::*;
use crate::rig::*;

const PLACE: Place = Place { line: 5, offset: 10 };

fn small(link: LinkKind) -> Rig {
    if link != LinkKind::Bt656 {
        return Rig::small(if link == LinkKind::Csi2 { Name::Imx219 } else { Name::Gc0329 }, Scene::test_card());
    }
    let mut rig = crate::pc1030n::television(false, 0x40);
    rig.set_words(&[(0x0E, 18), (0x10, 4), (0x06, 39), (0x08, 20)]);
    rig
}

/// The frame that the upset strikes, and the pins from just before it until just after.
fn strike(rig: &mut Rig, upset: Upset) -> (Frame, Vec<(Time, Pins)>) {
    let before = rig.frame();
    let before = rig.bench.sensor.frames().last().filter(|last| last.number > before.number).cloned().unwrap_or(before);
    rig.bench.wait((before.start + before.period - 2 * US).saturating_sub(rig.bench.now()));
    rig.bench.sensor.inject(upset);
    assert_eq!(rig.bench.sensor.upset_over(), None);
    let mut trace = Vec::new();
    let is_struck = |frame: &&Frame| frame.disturbed && frame.number > before.number;
    loop {
        trace.extend(rig.trace(US));
        let frames = rig.bench.sensor.frames();
        if let Some(frame) = frames.iter().find(is_struck).filter(|frame| frame.number < frames.last().unwrap().number)
        {
            let over = rig.bench.sensor.upset_over().expect("the upset ends with its frame");
            assert!(frame.start <= over && frame.last_pixel.is_some(), "{upset:?}");
            return (frame.clone(), trace);
        }
        assert!(rig.bench.now() < before.start + 20 * MS, "{upset:?} never strikes");
    }
}

#[test]
fn parallel_upsets_change_the_geometry() {
    let with_line_5 = |lengths: &[usize]| vec![[&[32; 5], lengths, &[32; 2]].concat()];
    let cases = [
        (Upset::ExtraLine(PLACE), vec![vec![32; 9]]),
        (Upset::MissingLine(PLACE), vec![vec![32; 7]]),
        (Upset::LongLine(PLACE), with_line_5(&[33])),
        (Upset::ShortLine(PLACE), with_line_5(&[31])),
        (Upset::HsyncGlitch(PLACE, 2), with_line_5(&[10, 20])),
        (Upset::HsyncGlitch(Place { offset: 35, ..PLACE }, 1), with_line_5(&[32, 1])),
        (Upset::VsyncGlitch(PLACE, 1), vec![vec![32, 32, 32, 32, 32, 10], vec![21, 32, 32]]),
        (Upset::ClockPause(PLACE, 500), vec![vec![32; 8]]),
        (Upset::ClockLoss(PLACE, 7), with_line_5(&[25])),
        (Upset::LateStart(PLACE), vec![vec![22, 32, 32]]),
    ];
    let mut rig = small(LinkKind::Parallel);
    for (upset, expected) in cases {
        let frames = parallel_frames(&strike(&mut rig, upset).1);
        let lengths: Vec<Vec<usize>> = frames.iter().map(|lines| lines.iter().map(Vec::len).collect()).collect();
        assert_eq!(lengths, expected, "{upset:?}");
    }
}

#[test]
fn bt656_upsets_change_lines_and_codes() {
    let mut rig = small(LinkKind::Bt656);
    let mut codes = |upset| -> Vec<u8> { bt656_runs(&strike(&mut rig, upset).1).iter().map(|run| run.0).collect() };
    let count = |codes: &[u8], code| codes.iter().filter(|&&found| found == code).count();
    for (upset, second_field) in
        [(Upset::ExtraLine(PLACE), 5), (Upset::MissingLine(PLACE), 3), (Upset::PreambleBit(PLACE), 3)]
    {
        let codes = codes(upset);
        assert_eq!([count(&codes, 0x80), count(&codes, 0xC7)], [4, second_field], "{upset:?}");
    }
    assert_eq!(count(&codes(Upset::TimingCodeBits(PLACE, 1)), 0xC7 ^ 0x20), 1);
    assert_eq!(count(&codes(Upset::TimingCodeBits(Place { offset: 1, ..PLACE }, 2)), 0xDA ^ 0x03), 1);
}

#[test]
fn csi2_upsets_damage_their_packets() {
    // One letter a burst: start, embedded, line, end, or x for one that is not intact.
    let cases = [
        (Upset::HeaderBits(PLACE, 1), "SmmLLxLLLLLE"),
        (Upset::HeaderBits(Place::default(), 2), "xmmLLLLLLLLE"),
        (Upset::PayloadBit(PLACE), "SmmLLxLLLLLE"),
        (Upset::CrcBit(PLACE), "SmmLLxLLLLLE"),
        (Upset::LostPacket(PLACE), "SmmLLLLLLLE"),
        (Upset::LostPacket(Place { line: 11, offset: 0 }), "SmmLLLLLLLL"),
        (Upset::RepeatedPacket(PLACE), "SmmLLLLLLLLLE"),
        (Upset::CutBurst(PLACE), "SmmLLxLLLLLE"),
        (Upset::DeadLane(PLACE, 2), "SmmLLxxLLLLE"),
        (Upset::LaneClockStop(Place { offset: 0x8000, ..PLACE }, 1), "SmmLLxLLLLE"),
        (Upset::LateStart(PLACE), "LLLLLE"),
    ];
    let mut rig = small(LinkKind::Csi2);
    for (upset, expected) in cases {
        let letter = |packet: Option<Packet>| match packet.map(|packet| packet.header[0]) {
            Some(0x00) => 'S',
            Some(0x01) => 'E',
            Some(0x12) => 'm',
            Some(_) => 'L',
            None => 'x',
        };
        assert_eq!(csi2_bursts(&strike(&mut rig, upset).1, 2).into_iter().map(letter).collect::<String>(), expected);
    }
}

#[test]
fn every_random_upset_of_a_link_strikes_one_frame_and_passes() {
    for link in [LinkKind::Parallel, LinkKind::Bt656, LinkKind::Csi2] {
        let (mut rig, mut seen) = (small(link), HashSet::new());
        for seed in 0..400 {
            let upset = Upset::random(link, seed);
            seen.insert(discriminant(&upset));
            let (struck, _) = strike(&mut rig, upset);
            let next = rig.frame();
            assert!(!next.disturbed && next.samples == struck.samples, "{upset:?}");
        }
        assert_eq!(seen.len(), 9);
        assert_eq!(rig.bench.sensor.frames().len(), 256);
    }
}

#[test]
fn an_upset_for_another_link_is_over_without_harm() {
    let mut rig = small(LinkKind::Parallel);
    rig.bench.sensor.inject(Upset::CrcBit(PLACE));
    assert!(!rig.frame().disturbed && rig.bench.sensor.upset_over().is_some());
}

#[test]
fn an_upset_is_not_over_because_an_earlier_one_is() {
    let mut rig = small(LinkKind::Parallel);
    rig.bench.sensor.inject(Upset::Unplug(MS));
    rig.bench.sensor.inject(Upset::Refusal(0));
    rig.bench.wait(2 * MS);
    assert_eq!(rig.bench.sensor.upset_over(), None);
}

#[test]
fn a_refusal_loses_one_write() {
    let mut rig = Rig::awake(Name::Pas6337, Scene::flat(GREY));
    for (bytes, nack) in [(0, Nack::Address), (1, Nack::Data), (2, Nack::Data)] {
        rig.bench.sensor.inject(Upset::Refusal(bytes));
        assert_eq!(rig.bench.write(0x40, &[0x6F, 1]), Err(nack));
        assert_eq!(rig.get(0x6F), 0x82);
    }
}

#[test]
fn a_stretch_holds_the_clock_and_then_the_transfer_goes_on() {
    let mut rig = Rig::awake(Name::Pas6337, Scene::flat(GREY));
    let start = rig.bench.now();
    rig.bench.sensor.inject(Upset::Stretch(1, 3 * MS));
    assert_eq!(rig.get(0x6F), 0x82);
    assert_near((rig.bench.sensor.upset_over().unwrap() - start) as f64 / MS as f64, 3.175, 0.01);
    assert!(rig.bench.now() - start > 3 * MS && rig.bench.sensor.violations().is_empty());
}

#[test]
fn a_stranded_read_needs_the_rest_of_its_clocks() {
    let mut rig = Rig::awake(Name::Pas6337, Scene::flat(GREY));
    for bits in 0..8 {
        rig.bench.sensor.inject(Upset::StrandedRead(bits));
        assert!(rig.bench.sensor.pins().sda_low() && rig.bench.sensor.upset_over().is_none());
        assert_eq!((1..=9).find(|_| rig.bench.bit(true)), Some(8 - bits));
        assert!(rig.bench.sensor.upset_over().is_some());
        assert_eq!(rig.get(0x00), 0x63);
    }
}

#[test]
fn a_sensor_that_resets_or_is_unplugged_forgets_its_settings() {
    for (upset, gone_for) in [(Upset::SelfReset, 0), (Upset::Unplug(5 * MS), 5 * MS)] {
        let mut rig = small(LinkKind::Parallel);
        let start = rig.bench.now();
        rig.bench.sensor.inject(upset);
        assert_eq!(rig.trace(MS).len(), 1);
        assert_eq!(rig.try_get(0xFC).is_some(), gone_for == 0);
        rig.bench.wait(5 * MS);
        assert_eq!(rig.get(0xFC), 0x03);
        assert!(rig.bench.sensor.upset_over().unwrap().abs_diff(start + gone_for) < US);
    }
}

#[test]
fn no_register_values_make_a_model_panic_or_hang() {
    for name in ALL {
        let (mut random, mut rig) = (fastrand::Rng::with_seed(name.code().into()), Rig::awake(name, Scene::flat(GREY)));
        let (bank_register, enable): (u16, &[(u16, u8)]) = match name {
            Name::Gc0329 => (0xFE, &[(0xFE, 0x10)]),
            Name::Pc1030n => (0x03, &[(0x03, 1), (0x08, 0x50), (0x08, 0x51)]),
            Name::Imx219 => (0x0000, &[]),
            _ => (0xEF, &[(0xEF, 2), (0x00, 1), (0xEF, 0), (0xEE, 0x01)]),
        };
        for round in 0..24 {
            if round % 4 == 0 {
                rig = Rig::streaming(name, Scene::flat(GREY));
            }
            for _ in 0..8 {
                let register = if name == Name::Imx219 { random.u16(0x157..0x178) } else { random.u16(4..0xE4) };
                let value = [0, 1, 0xFF, random.u8(..)][random.usize(..4)];
                rig.set(&[(bank_register, random.u8(..3)), (register, value)]);
            }
            rig.set(enable);
            rig.bench.wait(if name == Name::Imx219 { 15 * MS } else { MS });
            let last = rig.bench.sensor.frames().last().unwrap();
            assert_eq!(last.to_rgb().len(), last.width * last.height);
        }
    }
}
