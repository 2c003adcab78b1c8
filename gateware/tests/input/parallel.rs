//! A healthy parallel bus.

use camgate_abi::names::{Input, YuvOrder};
use camgate_abi::protocol::Meter;
use camgate_gateware::primitives::Family;
use camgate_models::US;
use camgate_models::link::parallel::{Bus, Gating, Span};
use camgate_registers::input;
use camgate_registers::receiver::{Encoding, Receiver, Setup, Window};

use crate::bench::{Bench, FAMILIES, link, spans, wave};
use crate::frames::{as_raw8, as_uyvy, noise};
use crate::support;

const UYVY: Encoding = Encoding::Yuv(YuvOrder::Uyvy);

#[test]
fn every_polarity_edge_and_gating() {
    let frames = [1, 2, 3].map(|seed| noise(seed, 12, 4));
    for (family, choice) in FAMILIES.into_iter().flat_map(|family| (0..16).map(move |choice| (family, choice))) {
        for gating in [Gating::Free, Gating::Frames, Gating::Lines, Gating::Around(1), Gating::Around(3)] {
            let [sample_on_rising, hsync_high, vsync_high, raw] = [1, 2, 4, 8].map(|bit| choice & bit != 0);
            let bus = Bus { sample_on_rising, hsync_high, vsync_high, gating, ..Bus::at(20e6) };
            let (encoding, width) = if raw { (Encoding::Raw8, 12) } else { (UYVY, 6) };
            let mut bench = Bench::parallel(family, &bus, encoding, width, 4);
            bench.play(&bus, &spans(&frames));
            // A gated clock shows a frame's end with the next frame's first edges.
            bench.play(&bus, &[Span::line(vec![0; 4])]);
            let expected = frames.each_ref().map(|lines| Some(if raw { as_raw8(lines) } else { as_uyvy(lines) }));
            assert_eq!(bench.out.take(), expected, "{family:?} {bus:?}");
        }
    }
}

#[test]
fn the_wrong_edge_does_not_give_the_picture() {
    let (bus, lines) = (Bus::at(20e6), noise(1, 12, 4));
    let mut bench = Bench::parallel(Family::Ecp5, &Bus { sample_on_rising: false, ..bus }, Encoding::Raw8, 12, 4);
    bench.play(&bus, &spans(std::slice::from_ref(&lines)));
    assert!(matches!(&bench.out.take()[..], [Some(picture)] if *picture != as_raw8(&lines)));
}

#[test]
fn any_ratio_and_phase_of_the_clocks() {
    let mut random = fastrand::Rng::with_seed(1);
    for seed in 0..200 {
        let bus = Bus::at(f64::from(random.u32(1_000..=54_000)) * 1e3);
        let (width, height) = (random.u16(1..24), random.u16(1..6));
        let mut bench = Bench::parallel(FAMILIES[seed as usize % 2], &bus, Encoding::Raw8, width, height);
        (bench.period, bench.drain_clocks) = (random.u64(10_000..50_000), random.u32(..60));
        bench.queue(&[], random.u64(..bench.period));
        let frames = [0, 1, 2].map(|n| noise(3 * seed + n, width.into(), height.into()));
        bench.play(&bus, &spans(&frames));
        bench.run(1000);
        assert_eq!(bench.out.take(), frames.map(|lines| Some(as_raw8(&lines))), "seed {seed}");
    }
}

#[test]
fn keeps_up_with_the_shortest_blanking() {
    for (family, hertz) in [(Family::Ecp5, 54e6), (Family::Ice40, 24e6)] {
        let (bus, lines) = (Bus::at(hertz), noise(1, 100, 1000));
        let mut bench = Bench::parallel(family, &bus, Encoding::Raw8, 100, 1000);
        bench.play(&bus, &spans(std::slice::from_ref(&lines)));
        assert!(bench.out.take() == [Some(as_raw8(&lines))], "{family:?}");
    }
}

#[test]
fn the_widest_and_tallest_frames() {
    let bus = Bus::at(20e6);
    for (family, width, height) in
        [(Family::Ecp5, 4095, 2), (Family::Ecp5, 2, 4095), (Family::Ice40, 2047, 2), (Family::Ice40, 2, 1023)]
    {
        let lines = noise(1, width.into(), height.into());
        let mut bench = Bench::parallel(family, &bus, Encoding::Raw8, width, height);
        bench.play(&bus, &spans(std::slice::from_ref(&lines)));
        assert!(bench.out.take() == [Some(as_raw8(&lines))], "{family:?} {width}x{height}");
    }
}

#[test]
fn every_window() {
    let (bus, lines) = (Bus::at(20e6), noise(1, 4, 3));
    let ranges = |size: u16| (0..size).flat_map(move |first| (1..=size - first).map(move |count| (first, count)));
    let mut bench = Bench::dvp(Family::Ice40);
    for ((left, width), (top, height)) in ranges(4).flat_map(|columns| ranges(3).map(move |rows| (columns, rows))) {
        let window = Window { left, top, width, height };
        bench.start(&Setup { window, ..Setup::new(link(&bus), Encoding::Raw8, 4, 3) }, &bus);
        bench.play(&bus, &spans(std::slice::from_ref(&lines)));
        let rows = lines.iter().skip(top.into()).take(height.into());
        let cropped: Vec<_> = rows.map(|line| line[left.into()..][..width.into()].to_vec()).collect();
        assert_eq!(bench.out.take(), [Some(as_raw8(&cropped))], "{window:?}");
    }
}

#[test]
fn skips_whole_frames() {
    let bus = Bus::at(20e6);
    let frames: Vec<_> = (0..130).map(|seed| noise(seed, 4, 2)).collect();
    let mut bench = Bench::dvp(Family::Ice40);
    for skip in [Setup::MOST_SKIPPED, 1, 2] {
        bench.start(&Setup { skip, ..Setup::new(link(&bus), Encoding::Raw8, 4, 2) }, &bus);
        bench.play(&bus, &spans(&frames));
        let expected: Vec<_> = frames.iter().step_by(usize::from(skip) + 1).map(|lines| Some(as_raw8(lines))).collect();
        assert_eq!(bench.out.take(), expected);
    }
}

#[test]
fn measures_a_source_that_is_not_passed_on() {
    let bus = Bus::at(13.5e6);
    let mut bench = Bench::dvp(Family::Ice40);
    let microseconds = |bench: &Bench| (bench.now / US) as u32;
    let began = microseconds(&bench);
    let mut receiver = Receiver::new(&mut support::Bus(&mut bench), Input::Dvp, began);
    receiver.configure(&mut support::Bus(&mut bench), &Setup::new(link(&bus), UYVY, 2, 2));
    bench.queue_wave(&wave(&bus, &spans(&vec![noise(1, 1280, 30); 3])));
    bench.finish();
    let now = microseconds(&bench);
    receiver.poll(&mut support::Bus(&mut bench), now);
    let mut meter = |meter| receiver.read(&mut support::Bus(&mut bench), meter).unwrap();
    let meters = [Meter::FrameStarts, Meter::Lines, Meter::LineBytes, Meter::FrameLines, Meter::InputOverflows];
    assert_eq!(meters.map(&mut meter), [3, 90, 1280, 30, 0]);
    assert!(meter(Meter::ClockHz).abs_diff(13_500_000) < 30_000, "{} Hz", meter(Meter::ClockHz));
    assert_eq!(bench.out.take(), []);
    bench.write(input::FORGET_GEOMETRY, 1);
    assert_eq!([bench.read(input::LINE_LENGTH), bench.read(input::FRAME_LINES)], [0, 0]);
}
