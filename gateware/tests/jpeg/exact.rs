//! Whole frames against the reference.

use camgate_gateware::jpeg::{MAX_HEIGHT, MAX_WIDTH};
use camgate_reference::jpeg::fast::{Budget, Encoder};
use camgate_reference::jpeg::steps::scale;
use fastrand::Rng;

use crate::bench::{Bench, assert_same};
use crate::judges::decoded;
use crate::source::{IDLE, any, beats, draw, fastest, harsh_noise, noise, stalling};
use crate::support::mark::FRAME_START;

fn any_scale(rng: &mut Rng) -> u16 {
    [0, 0x3FFF, scale(rng.u8(1..=100)), scale(rng.u8(1..=100)), rng.u16(..64), rng.u16(..512)][rng.usize(..6)]
}

#[test]
fn small_sizes_follow_each_other_with_no_pause() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(1));
    for (width, height) in (1..=17).flat_map(|across| (1..=9).map(move |down| (2 * across, 2 * down))) {
        let picture = any(width, height, rng);
        bench.check(&picture, any_scale(rng), &fastest(&picture));
    }
    bench.finish();
}

#[test]
fn large_sizes_take_a_pixel_in_each_clock() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(2));
    let edges = [(2, MAX_HEIGHT), (8, 600), (24, 400), (248, 90), (256, 82), (258, 82), (264, 200), (272, 66)];
    let wide = [(640, 50), (1280, 26), (1920, 42), (MAX_WIDTH - 8, 34), (MAX_WIDTH, 34), (MAX_WIDTH, 2)];
    let others = [(); 12].map(|()| (2 * rng.usize(1..=400), 2 * rng.usize(1..=24)));
    for (width, height) in edges.into_iter().chain(wide).chain(others) {
        let picture = any(width, height, rng);
        bench.check(&picture, any_scale(rng), &fastest(&picture));
    }
    bench.finish();
}

#[test]
fn stalls_change_nothing() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(3));
    for round in 0..50 {
        let picture = any(2 * rng.usize(1..=[20, 170][round % 2]), 2 * rng.usize(1..=18), rng);
        bench.check(&picture, any_scale(rng), &stalling(&picture, rng));
    }
    bench.finish();
}

#[test]
fn a_source_that_heeds_ready_needs_no_other_timing() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(4));
    for (width, height) in [(2, 1200), (18, 900), (242, 200), (258, 400), (2, 2), (2, 2), (2034, 18)] {
        let picture = any(width, height, rng);
        // The source sees `ready` as late as it may, except before a frame.
        let mut seen = std::collections::VecDeque::from([true; 32]);
        for beat in beats(&picture, 8) {
            for waited in 0.. {
                assert!(waited < 50_000, "never ready");
                seen.push_back(bench.is_ready());
                if seen.pop_front().unwrap() && (beat.0 != FRAME_START || bench.is_ready()) {
                    break;
                }
                bench.tick(IDLE);
            }
            bench.configure(&picture, 100);
            bench.tick(beat);
        }
        assert!(!bench.is_ready());
        assert_same(&bench.take(), &Encoder::new(Budget::NONE).encode(&picture, 100), &picture, 100);
    }
    bench.finish();
}

#[test]
fn the_size_and_the_scale_are_taken_at_the_start() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(5));
    let picture = noise(40, 20, rng);
    let beats = fastest(&picture);
    bench.configure(&picture, 200);
    bench.play(&beats[..1]);
    let file = bench.encode(&noise(6, 4, rng), 30, &beats[1..]);
    assert_same(&file, &Encoder::new(Budget::NONE).encode(&picture, 200), &picture, 200);
    bench.finish();
}

#[test]
fn noise_loses_nothing_up_to_quality_95() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(6));
    for (picture, quality) in [(noise(1920, 64, rng), 95), (noise(640, 64, rng), 75), (harsh_noise(640, 64, rng), 90)] {
        assert_eq!(bench.check(&picture, scale(quality), &fastest(&picture)).dropped, 0, "at quality {quality}");
    }
    bench.finish();
}

#[test]
fn a_picture_that_outruns_the_output_loses_only_detail() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(7));
    let picture = harsh_noise(640, 96, rng);
    let file = bench.check(&picture, scale(100), &fastest(&picture));
    assert!(file.dropped > 0 && 8 * file.bytes.len() > 20 * picture.pixels.len());
    bench.finish();
}

#[test]
fn a_decoder_finds_the_picture_in_its_full_range() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(8));
    let picture =
        draw(70, 38, |x, y| [4 * x + rng.usize(..3), [7 * y, 3 * x][x % 2]].map(|value| value.min(255) as u8));
    let pixels = decoded(&bench.check(&picture, scale(100), &fastest(&picture)).bytes);
    assert_eq!(pixels.len(), picture.pixels.len());
    for (got, sent) in pixels.as_flattened().iter().zip(picture.pixels.as_flattened()) {
        assert!(got.abs_diff(*sent) <= 2, "{got} for {sent}");
    }
    bench.finish();
}
