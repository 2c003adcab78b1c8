//! Sends frames into a block, and holds what comes out to the stream's rules.

use camgate_bridge::Model;
use camgate_gateware::stream::LINE_GAP;
use fastrand::Rng;

use crate::support::mark::{DAMAGED, FRAME_END, FRAME_START, LINE_END, VALID};

/// A block's stream ports.
pub trait Stage {
    type Pixel;
    fn model(&mut self) -> &mut Model;
    fn put(&mut self, marks: u64, sample: u16);
    fn marks(&self) -> u64;
    fn pixel(&self) -> Self::Pixel;
}

/// One clock's input.
pub type Beat = (u64, u16);

/// A whole frame. With `stalls` it has random gaps, and otherwise the shortest that are allowed.
pub fn beats(samples: &[u16], width: usize, stalls: bool, rng: &mut Rng) -> Vec<Beat> {
    let mut beats = vec![(FRAME_START, rng.u16(..))];
    for (at, &sample) in samples.iter().enumerate() {
        let gap = if at > 0 && at % width == 0 { LINE_GAP } else { 0 };
        let stall = if stalls && rng.bool() { rng.usize(..12) } else { 0 };
        // `damaged` means nothing without `frame_end`.
        beats.extend((0..gap + stall).map(|_| (if rng.bool() { DAMAGED } else { 0 }, rng.u16(..))));
        beats.push((if (at + 1) % width == 0 { VALID | LINE_END } else { VALID }, sample));
    }
    beats.extend((0..if stalls { rng.usize(..12) } else { 0 }).map(|_| (0, rng.u16(..))));
    beats.push((FRAME_END, rng.u16(..)));
    beats
}

/// The frame, cut off anywhere and marked damaged.
pub fn damage(mut beats: Vec<Beat>, rng: &mut Rng) -> Vec<Beat> {
    beats.truncate(rng.usize(1..beats.len()));
    beats.push((FRAME_END | DAMAGED, 0));
    beats
}

/// What came out.
pub struct Frame<P> {
    pub pixels: Vec<P>,
    pub damaged: bool,
}

/// Plays one frame of this size, and stops at the clock on which its end comes out.
pub fn play<S: Stage>(stage: &mut S, beats: &[Beat], width: usize, height: usize) -> Frame<S::Pixel> {
    let clock = stage.model().port("clock");
    let (mut pixels, mut started, mut next_line_at) = (Vec::new(), false, 0);
    let patience = 8 * (width + 2 * LINE_GAP) + 200;
    for (now, &(marks, sample)) in beats.iter().chain(std::iter::repeat_n(&(0, 0x5A5), patience)).enumerate() {
        stage.put(marks, sample);
        stage.model().tick(clock);
        let marks = stage.marks();
        assert!((marks & (VALID | FRAME_START | FRAME_END)).count_ones() <= 1, "marks {marks:#b} at clock {now}");
        if marks & FRAME_START != 0 {
            assert!(!started, "a second start");
            started = true;
        }
        if marks & VALID != 0 {
            assert!(started && now >= next_line_at && pixels.len() < width * height, "a stray pixel at clock {now}");
            pixels.push(stage.pixel());
        }
        let ends_line = marks & VALID != 0 && pixels.len().is_multiple_of(width);
        assert_eq!(marks & LINE_END != 0, ends_line, "line_end after {} pixels of {width}x{height}", pixels.len());
        if ends_line {
            next_line_at = now + 1 + LINE_GAP;
        }
        if marks & FRAME_END != 0 {
            assert!(started && now + 1 >= beats.len(), "an early end");
            stage.put(0, 0);
            return Frame { pixels, damaged: marks & DAMAGED != 0 };
        }
    }
    panic!("a frame of {width}x{height} never ended");
}

/// Plays a frame and idle clocks after it, resets for one clock somewhere in them, and checks that all stays quiet.
pub fn interrupt<S: Stage>(stage: &mut S, beats: &[Beat], rng: &mut Rng) {
    let (clock, reset) = (stage.model().port("clock"), stage.model().port("reset"));
    for &(marks, sample) in beats.iter().chain(std::iter::repeat(&(0, 0))).take(rng.usize(1..2 * beats.len())) {
        stage.put(marks, sample);
        stage.model().tick(clock);
    }
    stage.put(0, 0);
    for now in 0..200 {
        stage.model().set(reset, now == 0);
        stage.model().tick(clock);
        assert_eq!(stage.marks() & (VALID | LINE_END | FRAME_START | FRAME_END), 0, "{now} clocks after a reset");
    }
}

/// Every size up to 9 by 9, and some up to the widest.
pub fn sizes(max_width: usize) -> impl Iterator<Item = (usize, usize)> {
    let tiny = (1..=9).flat_map(|width| (1..=9).map(move |height| (width, height)));
    tiny.chain([(max_width, 11), (max_width - 1, 3), (2, 70), (37, 41)])
}
