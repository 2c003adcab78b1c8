//! The test pattern.

use camgate_gateware::primitives::Family;
use camgate_models::link::parallel::Bus;
use camgate_registers::input;
use camgate_registers::receiver::{Encoding, Link, Setup, pattern};

use crate::bench::{Bench, FAMILIES, link, spans, wave};
use crate::frames::{Picture, as_raw8, noise};

/// White, yellow, cyan, green, magenta, red, blue and black.
const BARS: [u32; 8] = [0xFF_FFFF, 0xFF_FF00, 0x00_FFFF, 0x00_FF00, 0xFF_00FF, 0xFF_0000, 0x00_00FF, 0];

fn expected(width: u16, height: u16, number: u8) -> Option<Picture> {
    let pixel = |row, column: u16| {
        let bar = (column / pattern::bar_width(width)).min(7);
        if row < pattern::COUNTER_ROWS { BARS[0] * u32::from(number >> (7 - bar) & 1) } else { BARS[usize::from(bar)] }
    };
    Some((0..height).map(|row| (0..width).map(|column| pixel(row, column)).collect()).collect())
}

fn start(family: Family, width: u16, height: u16) -> Bench {
    let mut bench = Bench::dvp(family);
    bench.configure(&Setup::new(Link::Pattern, Encoding::Rgb888, width, height));
    bench.enable(true);
    bench.set("room", true);
    bench
}

#[test]
fn shows_bars_and_counts_frames() {
    for family in FAMILIES {
        let mut bench = start(family, 22, 10);
        for number in (0..=255).chain([0]) {
            bench.write(input::PATTERN_FRAME, 1);
            bench.run(340);
            assert_eq!(bench.out.take(), [expected(22, 10, number)]);
        }
    }
}

#[test]
fn waits_for_room_and_for_the_frame_before() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bench = start(Family::Ice40, 720, 10);
    bench.drain_clocks = 300;
    bench.write(input::PATTERN_FRAME, 1);
    bench.write(input::PATTERN_FRAME, 1);
    bench.set("room", false);
    (0..5000).for_each(|_| bench.write(input::WATCH, 1));
    assert_eq!(bench.out.take(), []);
    for _ in 0..40_000 {
        bench.set("room", random.bool());
        bench.run(1);
    }
    assert!(bench.out.take() == [expected(720, 10, 0), expected(720, 10, 1)]);
}

#[test]
fn ignores_the_sensor_and_gives_way_to_it() {
    let (bus, frames) = (Bus::at(20e6), [noise(1, 8, 4)]);
    let mut bench = start(Family::Ice40, 16, 10);
    bench.queue_wave(&wave(&bus, &spans(&frames)));
    bench.write(input::PATTERN_FRAME, 1);
    bench.write(input::PATTERN_FRAME, 1);
    bench.run(350);
    bench.enable(false);
    bench.run(10);
    assert_eq!(bench.out.take(), [expected(16, 10, 0), None]);
    assert_eq!([bench.read(input::LINES), bench.read(input::FRAME_LINES)], [4, 0]);
    bench.start(&Setup::new(link(&bus), Encoding::Raw8, 8, 4), &bus);
    bench.play(&bus, &spans(&frames));
    assert_eq!(bench.out.take(), [Some(as_raw8(&frames[0]))]);
}
