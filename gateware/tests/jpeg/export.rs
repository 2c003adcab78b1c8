//! The exported Verilog.

use camgate_bridge::{Design, Model};
use camgate_gateware::jpeg::export::jpeg;
use camgate_reference::jpeg::fast::{Budget, Encoded, Encoder};
use camgate_reference::jpeg::picture::Picture;
use camgate_reference::jpeg::steps::scale;
use fastrand::Rng;

use crate::bench::assert_same;
use crate::judges::assert_decodable;
use crate::source::{Beat, IDLE, any, beats, noise};
use crate::support::mark::DAMAGED;

/// In the order of the bits of `Marks`.
const MARKS: [&str; 5] = ["in_valid", "in_line_end", "in_frame_start", "in_frame_end", "in_damaged"];

/// Sends a frame as fast as `in_ready` allows, and waits until that is high again.
fn encode(core: &mut Model, picture: &Picture, quality: u8, beats: Vec<Beat>) -> Encoded {
    for (name, value) in [("width", picture.width), ("height", picture.height), ("quality", quality.into())] {
        core.set(core.port(name), value as u64);
    }
    let [clock, pixel, ready, bytes, count, start, end, damaged, dropped] = [
        "clock",
        "in_pixel",
        "in_ready",
        "out_bytes",
        "out_count",
        "out_frame_start",
        "out_frame_end",
        "out_damaged",
        "dropped",
    ]
    .map(|name| core.port(name));
    let marks = MARKS.map(|name| core.port(name));
    let (mut beats, mut file, mut starts, mut has_ended) = (beats.into_iter(), Encoded::default(), 0, false);
    for _ in 0..1_000_000 {
        let beat = if core.is_high(ready) { beats.next().unwrap_or(IDLE) } else { IDLE };
        (0..).zip(marks).for_each(|(bit, port)| core.set(port, beat.0 >> bit));
        core.set(pixel, beat.1);
        core.tick(clock);
        file.bytes.extend(&core.get(bytes).to_le_bytes()[..core.get(count) as usize]);
        file.dropped += core.get(dropped) as usize;
        file.damaged |= core.is_high(damaged);
        starts += core.get(start);
        has_ended |= core.is_high(end);
        if has_ended && beats.len() == 0 && core.is_high(ready) {
            assert_eq!(starts, 1);
            return file;
        }
    }
    panic!("the file has no end");
}

fn set_budget(core: &mut Model, budget: Budget) -> Encoder {
    core.set(core.port("budget"), budget.share);
    core.set(core.port("room"), budget.room);
    for level in [true, false] {
        core.set(core.port("reset"), level);
        core.tick(core.port("clock"));
    }
    Encoder::new(budget)
}

#[test]
fn the_core_equals_the_reference_at_every_quality() {
    let (core, rng) = (&mut Design::new(jpeg(600).unwrap()).top("jpeg").start().unwrap(), &mut Rng::with_seed(1));
    let mut files = Vec::new();
    let mut check = |core: &mut Model, reference: &mut Encoder, picture: Picture, quality: u8| {
        let (file, scale) = (encode(core, &picture, quality, beats(&picture, 8)), scale(quality.clamp(1, 100)));
        assert_same(&file, &reference.encode(&picture, scale), &picture, scale);
        files.push(file.bytes);
        file.dropped
    };
    let reference = &mut set_budget(core, Budget::NONE);
    for quality in (0..=101).chain([127]) {
        check(core, reference, any(2 * rng.usize(1..=20), 2 * rng.usize(1..=8), rng), quality);
    }
    assert!(encode(core, &noise(602, 2, rng), 50, beats(&noise(602, 2, rng), 8)).damaged);
    let picture = noise(16, 8, rng);
    let mut spoilt = beats(&picture, 8);
    spoilt.last_mut().unwrap().0 |= DAMAGED;
    assert!(encode(core, &picture, 50, spoilt).damaged);
    assert_eq!(check(core, reference, noise(600, 42, rng), 80), 0);
    let reference = &mut set_budget(core, Budget { share: 500, room: 8 });
    assert!(check(core, reference, noise(594, 42, rng), 80) > 0);
    assert_decodable(&files);
}

#[test]
fn an_impossible_width_is_refused_with_the_limits() {
    for max_width in [0, 1, 2049, usize::MAX] {
        assert!(jpeg(max_width).unwrap_err().contains("2 to 2048"));
    }
}
