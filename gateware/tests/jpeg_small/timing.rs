//! Sources that cannot wait.

use camgate_gateware::jpeg::SmallEncoder;
use camgate_reference::jpeg::steps::scale;

use crate::bench::{ALL_ROOM, Bench, NO_BUDGET, Pace};
use crate::decoders::judge;
use crate::pictures::{self, binary_noise, noise};

/// The OV7670 at 15 frames a second, in clocks of 24 MHz: 510 line periods of 784 pixel times.
pub const OV7670: Pace = Pace::Sensor { pixel: 4, line: 784 * 4 };
pub const OV7670_FRAME: usize = 510 * 784 * 4;

#[test]
fn it_keeps_up_with_an_ov7670_that_sees_noise() {
    let mut bench = Bench::new(20, ALL_ROOM);
    for (paint, quality, is_hurried) in [(noise as pictures::Painter, 95, false), (binary_noise, 100, true)] {
        let (picture, start) = (paint(&mut bench.rng, 640, 480), bench.clocks);
        bench.settings(scale(quality), NO_BUDGET);
        let coded = bench.check(&picture, OV7670);
        assert!(bench.clocks - start < OV7670_FRAME);
        assert_eq!((coded.hurried > 0, coded.dropped > 0), (is_hurried, is_hurried));
        let psnr = judge(&coded.bytes, &picture);
        assert!(is_hurried || psnr > 40.0, "{psnr} dB");
    }
}

#[test]
fn the_contract_holds_for_any_width_and_picture() {
    assert!(SmallEncoder::line_clocks(640) <= 784 * 4);
    let mut bench = Bench::new(21, ALL_ROOM);
    for width in [2, 16, 18, 48, 160, 640, SmallEncoder::MAX_WIDTH] {
        let line = SmallEncoder::line_clocks(width);
        // Lines come in a burst, or take all the time that they have.
        for pixel in [SmallEncoder::PIXEL_CLOCKS, 3, (line - 8) / width] {
            for (paint, scale) in [(binary_noise as pictures::Painter, 0), (noise, 0), (pictures::signed_waves, 0)] {
                let height = 2 * bench.rng.usize(13..=20);
                let picture = paint(&mut bench.rng, width, height);
                bench.settings(scale, NO_BUDGET);
                bench.check(&picture, Pace::Sensor { pixel, line });
            }
        }
    }
}

#[test]
fn a_source_that_is_too_fast_gets_a_right_frame_or_a_damaged_one() {
    let mut bench = Bench::new(22, ALL_ROOM);
    let mut damaged = Vec::new();
    for line in (200..420).step_by(4) {
        let (picture, pace) = (noise(&mut bench.rng, 80, 48), Pace::Sensor { pixel: 2, line });
        bench.send(&picture, pace);
        let frame = bench.receive(10_000);
        let wanted = bench.reference.encode(&picture, 256, NO_BUDGET).bytes;
        assert_eq!(frame.damaged, frame.bytes != wanted, "at {line} clocks a line");
        damaged.push(frame.damaged);
    }
    assert_eq!((damaged.first(), damaged.last()), (Some(&true), Some(&false)));
}
