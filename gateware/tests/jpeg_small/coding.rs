//! Whole frames come out right.

use camgate_reference::jpeg::steps::scale;

use crate::bench::{ALL_ROOM, Bench, EAGER, NO_BUDGET, Pace};
use crate::decoders::judge;
use crate::pictures::{self, scene};

#[test]
fn any_picture_size_scale_budget_and_pace_gives_the_references_file() {
    let mut shed = 0;
    for (seed, room) in (1..).zip([ALL_ROOM, 15, 6, 5, 4, 2, 1]) {
        let mut bench = Bench::new(seed, room);
        for paint in pictures::ALL.repeat(4) {
            let rng = &mut bench.rng;
            let (width, height) = (2 * rng.usize(1..=50), 2 * rng.usize(1..=24));
            let picture = paint(rng, width, height);
            let scale = rng.u16(..1 << 14) >> rng.u8(..12);
            let share = [NO_BUDGET, rng.u16(..4000), rng.u16(..500), rng.u16(..100)][rng.usize(..4)];
            let pace = Pace::Waiting { stalls: [0, 30, 85][rng.usize(..3)] };
            bench.settings(scale, share);
            let coded = bench.check(&picture, pace);
            shed += usize::from(coded.dropped > 0);
        }
    }
    assert!(shed > 20, "only {shed} frames were shed");
}

#[test]
fn stalls_do_not_change_which_mcus_are_hurried() {
    let mut bench = Bench::new(13, ALL_ROOM);
    bench.settings(0, NO_BUDGET);
    for stalls in [0, 30, 85] {
        let picture = pictures::binary_noise(&mut bench.rng, 200, 44);
        assert!(bench.check(&picture, Pace::Waiting { stalls }).hurried > 0);
    }
}

#[test]
fn every_edge_is_padded() {
    let mut bench = Bench::new(10, ALL_ROOM);
    let small = (2..=36).step_by(2).flat_map(|width| (2..=18).step_by(2).map(move |height| (width, height)));
    for (width, height) in small.chain([(1024, 26), (1022, 8), (640, 2), (2, 4094)]) {
        let picture = pictures::noise(&mut bench.rng, width, height);
        bench.check(&picture, EAGER);
    }
}

#[test]
fn outside_decoders_find_the_source_in_the_file() {
    let mut bench = Bench::new(11, ALL_ROOM);
    for (quality, width, height) in [(100, 70, 42), (90, 2, 2), (75, 640, 18), (50, 98, 64), (10, 64, 48), (1, 48, 30)]
    {
        let picture = scene(&mut bench.rng, width, height);
        bench.settings(scale(quality), NO_BUDGET);
        let coded = bench.check(&picture, EAGER);
        // Rounding to a step leaves an error of the step over the root of 12. At quality 50 they average under 40.
        let step = (40.0 * f64::from(scale(quality)) / 256.0).clamp(2.0, 255.0);
        let psnr = judge(&coded.bytes, &picture);
        assert!(psnr > 20.0 * (255.0 * 12_f64.sqrt() / step).log10(), "{psnr} dB at quality {quality}");
    }
}

#[test]
fn the_largest_coefficients_and_the_longest_runs_decode() {
    let mut bench = Bench::new(12, ALL_ROOM);
    for (paint, quality, least) in [
        (pictures::signed_waves as pictures::Painter, 100, 50.0),
        (pictures::flat_blocks, 100, 60.0),
        (pictures::waves, 75, 40.0),
        (pictures::noise, 97, 45.0),
    ] {
        let picture = paint(&mut bench.rng, 256, 64);
        bench.settings(scale(quality), NO_BUDGET);
        let coded = bench.check(&picture, EAGER);
        let psnr = judge(&coded.bytes, &picture);
        assert!(coded.dropped == 0 && psnr > least, "{psnr} dB, with {} coefficients shed", coded.dropped);
    }
}
