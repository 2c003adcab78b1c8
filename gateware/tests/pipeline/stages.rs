//! Each stage against its reference, alone and with all the others.

use camgate_registers::isp::*;
use camgate_registers::{Register, Registers};

use crate::bench::{Bench, LENS, NOISE};

fn randomise(bench: &mut Bench, registers: &[Register]) {
    for &register in registers {
        let highest = if matches!(register, DOWNSCALE | RAW_PADDING) { 2 } else { (1 << register.bits) - 1 };
        let value = bench.extreme(highest) >> if bench.rng.bool() { 0 } else { bench.rng.u8(..register.bits) };
        bench.write(register, value as u16);
    }
}

/// A size that the settings allow.
fn random_size(bench: &mut Bench) -> (usize, usize) {
    let block = 1 << bench.reference.get(DOWNSCALE);
    let in_pairs = bench.reference.get(TO_YUYV) != 0 || bench.reference.get(SOURCE) == i64::from(source::YUV);
    let step = block << usize::from(in_pairs);
    (bench.rng.usize(4..40).next_multiple_of(step), bench.rng.usize(4..20))
}

fn pass_random(bench: &mut Bench, (width, height): (usize, usize)) {
    bench.stalls = bench.extreme(60);
    let words = bench.random_words(bench.reference.get(SOURCE) as u16, width * height);
    bench.pass(&words, width);
}

/// Varies these registers while the other stages pass pixels on.
fn check_stage(source: u16, registers: &[Register]) {
    for mut bench in Bench::all(registers[0].address.into()) {
        bench.make_neutral(source);
        for _ in 0..40 {
            bench.hold(|bench| randomise(bench, registers));
            let size = random_size(&mut bench);
            pass_random(&mut bench, size);
        }
    }
}

macro_rules! stage_tests {
    ($($name:ident: $source:ident, $registers:expr;)+) => {
        $(#[test]
        fn $name() {
            check_stage(source::$source, $registers);
        })+
    };
}

stage_tests! {
    black_level: RAW, &[BLACK_LEVEL];
    defects: RAW, &[DEFECT_MARGIN, SKIP_DEMOSAIC];
    gains: RAW, &[RED_GAIN, GREEN_GAIN, BLUE_GAIN, BAYER];
    demosaic: RAW, &[BAYER, SKIP_DEMOSAIC];
    denoise: RAW, &NOISE;
    matrix: RAW, MATRIX.as_flattened();
    to_ycbcr: RGB, &[TO_YCBCR];
    sharpen: YUV, &[SHARPNESS, CORING];
    downscale: RGB, &[DOWNSCALE];
    to_rgb: YUV, &[TO_RGB];
    to_yuyv: RGB, &[TO_YUYV];
    undeveloped: MOSAIC, &[RAW_PADDING];
}

#[test]
fn shading() {
    let mut bench = Bench::new(FULL, 1);
    bench.make_neutral(source::RAW);
    for _ in 0..40 {
        bench.hold(|bench| {
            randomise(bench, &LENS);
            randomise(bench, &[BAYER, SKIP_DEMOSAIC]);
            bench.write_shading(|rng| [rng.u16(..4096) >> rng.u8(..3), rng.u16(..4096)]);
        });
        let size = random_size(&mut bench);
        pass_random(&mut bench, size);
    }
}

#[test]
fn every_entry_of_every_table() {
    for mut bench in Bench::all(2) {
        bench.make_neutral(source::RAW);
        // Once for each bank.
        for _ in 0..2 {
            bench.hold(|bench| {
                bench.write_tables(true);
                bench.write(SOURCE, source::RAW);
                bench.write(SKIP_DEMOSAIC, 1);
            });
            bench.pass(&(0..4096).collect::<Vec<_>>(), 64);
            bench.hold(|bench| bench.write(SOURCE, source::RGB));
            bench.pass(&(0..256).map(|byte| byte * 0x01_0101).collect::<Vec<_>>(), 16);
        }
    }
}

fn randomise_all(bench: &mut Bench) {
    randomise(bench, &[SOURCE, BAYER, RAW_PADDING, TO_YCBCR, DOWNSCALE, TO_RGB, TO_YUYV, DEFECT_MARGIN]);
    randomise(bench, &[SKIP_DEMOSAIC, SHARPNESS]);
    randomise(bench, &LENS);
    randomise(bench, &NOISE);
    // Mild values, or clipping would hide the other stages.
    bench.write_shading(|rng| [rng.u16(400..700), rng.i16(-100..100) as u16]);
    let mut ranges = vec![(BLACK_LEVEL, 0..300)];
    ranges.extend([RED_GAIN, GREEN_GAIN, BLUE_GAIN].map(|gain| (gain, 128..400)));
    ranges.extend(MATRIX.as_flattened().iter().map(|&share| (share, -100..240)));
    for (register, range) in ranges {
        let value = bench.rng.i16(range);
        bench.write(register, value as u16);
    }
}

#[test]
fn all_stages_together() {
    for mut bench in Bench::all(3) {
        bench.make_neutral(source::RAW);
        for round in 0..150 {
            bench.hold(|bench| {
                randomise_all(bench);
                if round % 30 == 29 {
                    bench.write_tables(true);
                }
            });
            let size = random_size(&mut bench);
            pass_random(&mut bench, size);
        }
    }
}

#[test]
fn the_longest_lines_and_the_most_lines() {
    for mut bench in Bench::all(4) {
        let capacity = bench.capacity;
        bench.make_neutral(source::RAW);
        for (downscale, size) in [(1, (capacity.width.into(), 8)), (0, (4, capacity.height.into()))] {
            bench.hold(|bench| {
                let settings = [(DOWNSCALE, downscale), (SHARPNESS, 9), (DEFECT_MARGIN, 40)];
                bench.write_shading(|rng| [rng.u16(400..700), 50]);
                let others = LENS.into_iter().chain(NOISE).map(|register| (register, 60));
                settings.into_iter().chain(others).for_each(|(register, value)| bench.write(register, value));
            });
            let words: Vec<u32> = (0..size.0 * size.1).map(|_: usize| bench.rng.u32(..2048)).collect();
            bench.pass(&words, size.0);
        }
    }
}
