//! Frames that go wrong get no EOI, and do the next frame no harm.

use camgate_gateware::jpeg::SmallEncoder;

use crate::bench::{ALL_ROOM, Bench, EAGER};
use crate::pictures::noise;
use crate::support::mark;

const WIDTH: usize = 40;
const HEIGHT: usize = 20;

/// Sends `pixels` in lines of `line` as a frame of the usual size, and ends it after a pause.
fn spoil(bench: &mut Bench, line: usize, pixels: usize, end: u64) {
    let (picture, pause) = (noise(&mut bench.rng, pixels, 1), bench.rng.usize(..2) * bench.rng.usize(..6000));
    bench.start(WIDTH, HEIGHT);
    bench.lines(&picture.pixels, line, EAGER);
    bench.idle(pause);
    assert!(bench.frames.is_empty(), "a frame went out before it had all come in");
    bench.tick(0, mark::FRAME_END | end);
    assert!(bench.receive(4).damaged);
    recovers(bench);
}

fn recovers(bench: &mut Bench) {
    let picture = noise(&mut bench.rng, WIDTH, HEIGHT);
    bench.check(&picture, EAGER);
}

#[test]
fn a_frame_that_is_cut_or_flagged_is_lost() {
    let mut bench = Bench::new(40, ALL_ROOM);
    let whole = [WIDTH * HEIGHT; 6];
    for pixels in (0..WIDTH * HEIGHT).step_by(37).chain([8 * WIDTH, WIDTH * HEIGHT - 1]).chain(whole) {
        spoil(&mut bench, WIDTH, pixels, mark::DAMAGED);
    }
}

#[test]
fn a_frame_of_the_wrong_size_is_lost_though_it_has_no_flag() {
    let mut bench = Bench::new(41, ALL_ROOM);
    for lines in [0, 1, 8, 16, HEIGHT - 1, HEIGHT + 1, HEIGHT + 4, HEIGHT + 40, HEIGHT + 4096] {
        spoil(&mut bench, WIDTH, WIDTH * lines, 0);
    }
    for line in [1, WIDTH - 2, WIDTH - 1, WIDTH + 1, WIDTH + 2, WIDTH + 1024] {
        spoil(&mut bench, line, line * HEIGHT, 0);
    }
    spoil(&mut bench, WIDTH, WIDTH * HEIGHT + 1, 0);
}

#[test]
fn a_size_that_it_cannot_code_is_refused() {
    let mut bench = Bench::new(42, ALL_ROOM);
    for (width, height) in [(SmallEncoder::MAX_WIDTH + 2, 8), (2048 + 16, 8), (17, 8), (16, 0)] {
        let picture = noise(&mut bench.rng, width, height);
        bench.send(&picture, EAGER);
        assert!(bench.receive(4).damaged);
        recovers(&mut bench);
    }
}

#[test]
fn a_frame_that_comes_too_soon_spoils_only_the_one_before() {
    let mut bench = Bench::new(43, ALL_ROOM);
    for gap in (0..1500).step_by(53) {
        let [first, second] = [0, 1].map(|_| noise(&mut bench.rng, WIDTH, HEIGHT));
        bench.send(&first, EAGER);
        bench.idle(gap);
        bench.send(&second, EAGER);
        assert!(bench.receive(0).damaged);
        bench.expect(&second, EAGER);
    }
}

#[test]
fn a_frame_that_is_disturbed_as_it_ends_has_an_eoi_only_if_it_is_good() {
    let mut bench = Bench::new(45, ALL_ROOM);
    let picture = noise(&mut bench.rng, WIDTH, HEIGHT);
    // The DCT's phase runs freely, and repeats after 256 clocks.
    let send_in_phase = |bench: &mut Bench| {
        bench.idle(256 - bench.clocks % 256);
        bench.send(&picture, EAGER);
        bench.clocks
    };
    let sent = send_in_phase(&mut bench);
    let good = bench.receive(10_000);
    let latency = bench.clocks - sent;
    for marks in [mark::FRAME_START, mark::VALID] {
        let mut damaged = Vec::new();
        for gap in latency - 16..=latency {
            send_in_phase(&mut bench);
            bench.idle(gap);
            bench.tick(0, marks);
            let frame = bench.receive(20);
            assert!(frame.damaged || frame == good);
            damaged.push(frame.damaged);
            bench.idle(20);
            assert!(bench.frames.is_empty());
            bench.reset();
        }
        assert_eq!((damaged.first(), damaged.last()), (Some(&true), Some(&false)));
    }
}

#[test]
fn a_reset_abandons_the_frame() {
    let mut bench = Bench::new(44, ALL_ROOM);
    for lines in 0..=HEIGHT {
        let (picture, pause) = (noise(&mut bench.rng, WIDTH, HEIGHT), bench.rng.usize(8..900));
        let (before, after) = picture.pixels.split_at(lines * WIDTH);
        bench.start(WIDTH, HEIGHT);
        bench.lines(before, WIDTH, EAGER);
        bench.idle(pause);
        bench.reset();
        bench.lines(after, WIDTH, EAGER);
        bench.tick(0, mark::FRAME_END);
        bench.idle(pause);
        assert!(bench.frames.is_empty());
        recovers(&mut bench);
    }
}
