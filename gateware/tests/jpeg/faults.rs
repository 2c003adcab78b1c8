//! Frames that go wrong. The bench checks that none of them gets EOI.

use camgate_gateware::jpeg::MAX_WIDTH;
use camgate_reference::jpeg::fast::{Budget, Encoder};
use camgate_reference::jpeg::picture::Picture;
use fastrand::Rng;

use crate::bench::{Bench, assert_same};
use crate::source::{Beat, IDLE, any, beats, fastest, noise};
use crate::support::mark::{DAMAGED, FRAME_END, FRAME_START, LINE_END, VALID};

const SCALE: u16 = 60;

fn some_picture(rng: &mut Rng) -> Picture {
    let widest = if rng.u8(..4) == 0 { 160 } else { 40 };
    any(2 * rng.usize(2..=widest), 2 * rng.usize(2..=20), rng)
}

/// Each spoilt frame is damaged, and a good one directly behind it is exact.
fn survives(seed: u64, spoil: impl Fn(&mut Vec<Beat>, &Picture, &mut Rng)) {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(seed));
    for _ in 0..16 {
        let (bad, good) = (some_picture(rng), some_picture(rng));
        let mut beats = fastest(&bad);
        spoil(&mut beats, &bad, rng);
        bench.configure(&bad, SCALE);
        bench.play(&beats);
        assert!(bench.encode(&good, SCALE, &fastest(&good)).damaged);
        assert_same(&bench.take(), &Encoder::new(Budget::NONE).encode(&good, SCALE), &good, SCALE);
    }
    bench.finish();
}

fn some_beat(beats: &[Beat], marks: u64, rng: &mut Rng) -> usize {
    rng.choice((0..beats.len()).filter(|&at| beats[at].0 == marks).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_frame_that_is_cut_short() {
    survives(1, |beats, _, rng| {
        beats.truncate(rng.usize(1..beats.len() - 1));
        beats.push((FRAME_END | if rng.bool() { DAMAGED } else { 0 }, 0));
    });
}

#[test]
fn a_complete_frame_that_is_called_damaged() {
    survives(2, |beats, _, rng| {
        beats.pop();
        // By then its last block may have left.
        beats.extend(vec![IDLE; rng.usize(..2) * rng.usize(..6000)]);
        beats.push((FRAME_END | DAMAGED, 0));
    });
}

#[test]
fn a_frame_that_starts_again() {
    survives(3, |beats, _, rng| {
        beats.truncate(if rng.u8(..4) == 0 { rng.usize(2..5) } else { rng.usize(1..beats.len()) })
    });
}

#[test]
fn a_line_that_is_short_or_long() {
    survives(4, |beats, _, rng| match (some_beat(beats, VALID, rng), rng.bool()) {
        (at, true) => _ = beats.remove(at),
        (at, false) => beats.insert(at, (VALID, 0)),
    });
}

#[test]
fn a_line_too_few_or_too_many() {
    survives(5, |beats, picture, rng| {
        let height = [picture.height - 1, picture.height + 1, picture.height + 8][rng.usize(..3)];
        *beats = fastest(&noise(picture.width, height, rng));
    });
}

#[test]
fn a_line_with_no_end_or_no_gap() {
    survives(6, |frame, picture, rng| {
        if rng.bool() {
            let at = some_beat(frame, VALID | LINE_END, rng);
            frame[at].0 = VALID;
        } else {
            *frame = beats(picture, rng.usize(..8));
        }
    });
}

#[test]
fn lines_that_come_too_fast_for_their_padding() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(7));
    for (width, height) in [(2, 1200), (18, 900), (258, 600)] {
        let picture = noise(width, height, rng);
        assert!(bench.encode(&picture, SCALE, &beats(&picture, 8)).damaged);
        let picture = some_picture(rng);
        bench.check(&picture, SCALE, &fastest(&picture));
    }
    bench.finish();
}

#[test]
fn a_size_that_cannot_be_coded() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(8));
    for (width, height) in [(15, 8), (16, 7), (MAX_WIDTH + 2, 2), (16, 0), (0, 0)] {
        let picture = noise(width, height, rng);
        let beats = if height == 0 { vec![(FRAME_START, 0), (FRAME_END, 0)] } else { fastest(&picture) };
        assert!(bench.encode(&picture, SCALE, &beats).damaged);
        let picture = some_picture(rng);
        bench.check(&picture, SCALE, &fastest(&picture));
    }
    bench.finish();
}

#[test]
fn a_frame_that_starts_too_soon_is_lost_and_spares_the_one_before() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(9));
    for pause in [0, 1, 2, 3, 50, 300] {
        let picture = some_picture(rng);
        let beats = fastest(&picture);
        bench.check(&picture, SCALE, &[&beats[..], &vec![IDLE; pause], &beats].concat());
        assert!(bench.take().damaged);
        bench.check(&picture, SCALE, &beats);
    }
    bench.finish();
}

#[test]
fn a_reset_abandons_the_frame_in_silence() {
    let (mut bench, rng) = (Bench::new(Budget::NONE), &mut Rng::with_seed(10));
    for round in 0..24 {
        let (first, second) = (some_picture(rng), some_picture(rng));
        let beats = [fastest(&first), vec![IDLE; 300]].concat();
        let (before, after) = beats.split_at(if round < 6 { round } else { rng.usize(..beats.len()) });
        bench.configure(&first, SCALE);
        bench.play(before);
        bench.reset();
        if round > 0 && round % 2 == 0 {
            bench.play(after);
        }
        bench.check(&second, SCALE, &fastest(&second));
    }
    bench.finish();
}
