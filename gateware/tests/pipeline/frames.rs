//! What happens between frames, to damaged ones, and to the statistics.

use camgate_gateware::stream::LINE_GAP;
use camgate_registers::Registers;
use camgate_registers::isp::*;

use crate::bench::{Bench, Output};
use crate::support::{Clocked, mark};

const WIDTH: usize = 24;
const PIXELS: usize = WIDTH * 16;

/// With every line buffer in use.
fn busy_benches(seed: u32) -> [Bench; 3] {
    Bench::all(seed).map(|mut bench| {
        bench.make_neutral(source::RAW);
        for (register, value) in [(SHARPNESS, 8), (DOWNSCALE, 1), (TO_YCBCR, 1), (TO_YUYV, 1), (PATCH_PITCH, 7)] {
            bench.write(register, value);
        }
        bench
    })
}

#[test]
fn settings_written_during_a_frame_wait_for_the_next() {
    for mut bench in busy_benches(1) {
        let words = bench.random_words(source::RAW, PIXELS);
        for (lines_before, gain) in [(0, 100), (7, 200), (16, 300)] {
            let expected = bench.reference.pass(&words, WIDTH);
            bench.start(0);
            bench.send_lines(&words[..lines_before * WIDTH], WIDTH);
            // Twice, so that a bank that is not in use yet is written again.
            for _ in 0..2 {
                bench.hold(|bench| {
                    bench.write_gains([ONE, gain, 2 * gain]);
                    bench.write(BLACK_LEVEL, gain);
                    bench.write(SHARPNESS, gain / 100 - 1);
                    bench.write_tables(true);
                });
            }
            bench.send_lines(&words[lines_before * WIDTH..], WIDTH);
            bench.finish(0);
            bench.expect(&expected);
            assert_ne!(bench.pass(&words, WIDTH), expected);
        }
    }
}

#[test]
fn half_written_settings_are_not_used() {
    for mut bench in busy_benches(2) {
        let words = bench.random_words(source::RAW, PIXELS);
        let before = bench.pass(&words, WIDTH);
        bench.hold(|bench| {
            bench.write_gains([77, 88, 99]);
            bench.write(BLACK_LEVEL, 500);
            bench.write(SHARPNESS, 60);
            bench.write_tables(true);
            assert_eq!(bench.pass(&words, WIDTH), before);
        });
        assert_ne!(bench.pass(&words, WIDTH), before);
    }
}

#[test]
fn a_damaged_frame_says_so_and_leaves_no_trace() {
    for mut bench in busy_benches(3) {
        for round in 0..90 {
            let source = round % 3;
            bench.hold(|bench| bench.write(SOURCE, source));
            let words = bench.random_words(source, PIXELS);
            let (length, field) = (bench.extreme(PIXELS as u32) as usize, u64::from(round % 2) * mark::SECOND_FIELD);
            bench.start(field);
            bench.send_lines(&words[..length], WIDTH);
            bench.finish(mark::DAMAGED);
            assert_eq!(bench.output.start, Some(mark::FRAME_START | field));
            assert_eq!(bench.output.end, Some(mark::FRAME_END | mark::DAMAGED));
            assert!(bench.output.lines.iter().all(|&length| length == WIDTH / 2) && bench.output.lines.len() <= 8);
            bench.pass(&words, WIDTH);
        }
    }
}

#[test]
fn a_reset_forgets_the_frame() {
    for mut bench in busy_benches(4) {
        for gain in 200..220 {
            let words = bench.random_words(source::RAW, PIXELS);
            let length = bench.rng.usize(..PIXELS);
            bench.start(0);
            bench.send_lines(&words[..length], WIDTH);
            let reset = bench.model().port("reset");
            bench.model().set(reset, true);
            bench.idle(1);
            bench.model().set(reset, false);
            // From here, the bench refuses anything that comes out.
            bench.output = Output::default();
            bench.hold(|bench| bench.write_gains([gain; 3]));
            bench.idle(4 * WIDTH);
            bench.pass(&words, WIDTH);
        }
    }
}

fn sums(registers: &mut impl Registers) -> Vec<u16> {
    let count = registers.read(PATCH_SUMS);
    let sum = |address| {
        registers.write(PATCH_ADDRESS, address);
        registers.read(PATCH_SUM)
    };
    (0..count).map(sum).collect()
}

#[test]
fn the_frame_that_was_asked_for_is_measured() {
    for mut bench in Bench::all(5) {
        bench.make_neutral(source::MOSAIC);
        // The first has more sums than fit.
        let mut cases = vec![(8, 200, 100), (256, 520, 2), (256, 8, 260)];
        cases.extend((0..20).map(|_| (2 * bench.rng.u16(4..12), bench.rng.usize(8..60), bench.rng.usize(4..30))));
        for (index, (pitch, width, height)) in cases.into_iter().enumerate() {
            let skipped = index as u16 % 4;
            bench.stalls = bench.extreme(50);
            bench.write(PATCH_PITCH, pitch - 1);
            bench.write(MEASURE, skipped);
            for frame in 0..skipped + 2 {
                let state = if frame <= skipped { measurement::WAITING } else { measurement::DONE };
                assert_eq!(bench.read(MEASUREMENT), state);
                let words = bench.random_words(source::RAW, width * height);
                bench.pass(&words, width);
            }
            let expected = sums(&mut bench.reference);
            assert!(!expected.is_empty());
            assert_eq!(sums(&mut bench), expected, "pitch {pitch}, {width}x{height}");
        }
    }
}

#[test]
fn a_frame_that_has_begun_or_is_damaged_gives_no_measurement() {
    for mut bench in busy_benches(6) {
        let words = bench.random_words(source::RAW, PIXELS);
        bench.start(0);
        bench.idle(LINE_GAP);
        bench.write(MEASURE, 0);
        bench.send_lines(&words, WIDTH);
        bench.finish(0);
        assert_eq!((bench.read(MEASUREMENT), bench.read(PATCH_SUMS)), (measurement::WAITING, 0));

        bench.start(0);
        bench.send_lines(&words[..2 * WIDTH], WIDTH);
        bench.idle(LINE_GAP);
        assert_eq!((bench.read(MEASUREMENT), bench.read(PATCH_SUMS)), (measurement::RUNNING, 12));
        bench.finish(mark::DAMAGED);
        assert_eq!(bench.read(MEASUREMENT), measurement::NONE);
    }
}
