//! Rate control.

use camgate_reference::jpeg::small::Encoder;
use camgate_reference::jpeg::steps::scale;

use crate::bench::{Bench, EAGER, Fifo, NO_BUDGET};
use crate::decoders::judge;
use crate::pictures::{self, black, noise, scene};
use crate::timing::{OV7670, OV7670_FRAME};

const BYTE: u16 = 16;

#[test]
fn a_cut_from_black_to_noise_overflows_nothing_and_loses_no_frame() {
    // The first link gives 0.9 MB/s. The second is slower than the share, so that only the room holds the encoder back.
    for (share, bytes_a_frame, quality) in [(24, 60_000.0, 100), (24, 30_000.0, 90)] {
        let mut bench = Bench::new(30, 32);
        let drain_per_clock = bytes_a_frame / OV7670_FRAME as f64;
        bench.fifo = Some(Fifo { size: 32.0 * 1024.0, drain_per_clock, level: 0.0 });
        bench.settings(scale(quality), share * BYTE);
        for (number, paint) in [black as pictures::Painter, noise, noise].into_iter().enumerate() {
            let (picture, start) = (paint(&mut bench.rng, 640, 480), bench.clocks);
            bench.send(&picture, OV7670);
            bench.idle(start + OV7670_FRAME - bench.clocks);
            let frame = bench.receive(0);
            assert!(!frame.damaged && (frame.dropped > 0) == (number > 0));
            if number == 2 {
                judge(&frame.bytes, &picture);
                let used = frame.bytes.len() as f64 / bytes_a_frame;
                assert!((0.9..1.02).contains(&used), "a frame took {used} of the link");
            }
        }
    }
}

#[test]
fn a_frame_of_dc_alone_is_still_good() {
    let mut bench = Bench::new(31, 1);
    let picture = scene(&mut bench.rng, 160, 120);
    bench.settings(scale(75), 12 * BYTE);
    let coded = bench.check(&picture, EAGER);
    assert!(coded.dropped > 1000);
    assert!(judge(&coded.bytes, &picture) > 18.0);
}

#[test]
fn a_share_too_small_for_the_dcs_loses_no_frame_and_the_credit_comes_back() {
    let mut bench = Bench::new(32, 8);
    let picture = noise(&mut bench.rng, 320, 160);
    bench.settings(0, BYTE);
    bench.check(&picture, EAGER);
    bench.check(&picture, EAGER);
    bench.settings(scale(50), 400 * BYTE);
    assert!(bench.check(&picture, EAGER).dropped > 0);
    assert_eq!(bench.check(&picture, EAGER).dropped, 0);
}

#[test]
fn a_link_that_stops_costs_frames_and_overflows_nothing() {
    let mut bench = Bench::new(34, 8);
    let picture = pictures::flat_blocks(&mut bench.rng, 320, 160);
    bench.settings(0, NO_BUDGET);
    bench.fifo = Some(Fifo { size: 8.0 * 1024.0, drain_per_clock: 0.0, level: 0.0 });
    let frames = [0; 4].map(|_| {
        bench.send(&picture, EAGER);
        bench.receive(30_000)
    });
    assert_eq!(frames.each_ref().map(|frame| frame.damaged), [false, true, true, true]);
    assert!(frames[1].bytes.len() > 1000 && frames[2].bytes.is_empty());

    bench.fifo = None;
    bench.set("room", 8_u8);
    bench.strobe("refill");
    bench.check(&picture, EAGER);
}

#[test]
fn refill_restores_the_credit() {
    let mut bench = Bench::new(33, 8);
    let picture = noise(&mut bench.rng, 96, 64);
    bench.settings(scale(90), 0);
    let first = bench.check(&picture, EAGER);
    assert!(bench.check(&picture, EAGER).dropped > first.dropped);
    bench.strobe("refill");
    bench.reference = Encoder::new(8);
    assert_eq!(bench.check(&picture, EAGER), first);

    bench.set("refill", true);
    bench.send(&picture, EAGER);
    assert_eq!(bench.receive(10_000).bytes, Encoder::new(8).encode(&picture, scale(90), NO_BUDGET).bytes);
}
