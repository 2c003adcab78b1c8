//! The byte budget.

use camgate_reference::jpeg::fast::{Budget, Encoder};
use camgate_reference::jpeg::steps::scale;
use fastrand::Rng;

use crate::bench::{Bench, assert_same};
use crate::source::{IDLE, any, beats, black, fastest, noise, stalling};

#[test]
fn what_is_shed_equals_the_reference_whatever_the_timing() {
    let rng = &mut Rng::with_seed(1);
    let (mut thinned, mut frozen) = (0, 0);
    for (share, room) in [(0, 9), (40, 5), (200, 4), (400, 2), (900, 16), (2500, 6), (0xFFFE, 3), (0xFFFF, 2)] {
        let budget = Budget { share, room };
        let (mut bench, mut reference) = (Bench::new(budget), Encoder::new(budget));
        for round in 0..6 {
            let picture = any(2 * rng.usize(20..=100), 2 * rng.usize(8..=24), rng);
            let scale = scale(rng.u8(60..=100));
            let beats = if round % 2 == 0 { fastest(&picture) } else { stalling(&picture, rng) };
            let file = bench.encode(&picture, scale, &beats);
            assert_same(&file, &reference.encode(&picture, scale), &picture, scale);
            thinned += usize::from(file.dropped > 0 && !file.damaged);
            frozen += usize::from(file.damaged);
        }
        bench.set("refill", true);
        bench.play(&[IDLE; 4]);
        assert!(!bench.encode(&black(16, 8), 256, &fastest(&black(16, 8))).damaged);
        bench.finish();
    }
    assert!(thinned >= 10 && frozen >= 3, "only {thinned} frames were thinned, and {frozen} frozen");
}

/// A camera at 30 frames a second, and the FIFO between its encoder and USB.
struct Link {
    size: (usize, usize),
    megahertz: f64,
    /// The clocks from one line's start to the next.
    line_clocks: usize,
    fifo_kb: u8,
    /// The most that the encoder is told is free.
    most_room: u8,
    megabytes_a_second: f64,
    /// What the shares of a frame's MCUs add up to.
    frame_bytes: usize,
}

const FULL_SPEED: Link = Link {
    size: (640, 480),
    megahertz: 24.0,
    line_clocks: 1568,
    fifo_kb: 16,
    most_room: 16,
    megabytes_a_second: 0.9,
    frame_bytes: 30_000,
};

impl Link {
    fn survives_a_cut_to_noise(&self) {
        let ((width, height), rng) = (self.size, &mut Rng::with_seed(2));
        let (fifo_bytes, frame_clocks) = (1024.0 * f64::from(self.fifo_kb), (self.megahertz * 1e6 / 30.0) as usize);
        let share = 16 * self.frame_bytes / (width * height / 128);
        let mut bench = Bench::new(Budget { share: share as u16, room: self.most_room });
        let (mut level, mut room) = (0.0_f64, self.most_room);
        let pictures = [black(width, height), noise(width, height, rng), noise(width, height, rng)];
        for (frame, picture) in pictures.iter().enumerate() {
            let mut beats = beats(picture, self.line_clocks - width);
            assert!(beats.len() < frame_clocks);
            beats.resize(frame_clocks, IDLE);
            bench.configure(picture, scale(100));
            for beat in beats {
                let free = (((fifo_bytes - level) / 1024.0) as u8).min(self.most_room);
                if std::mem::replace(&mut room, free) != free {
                    bench.set("room", free);
                }
                level = (level - self.megabytes_a_second / self.megahertz).max(0.0) + bench.tick(beat) as f64;
                assert!(level <= fifo_bytes, "the FIFO overflows in frame {frame}");
            }
            let file = bench.ended.pop().expect("the file is late");
            assert!(!file.damaged, "frame {frame} is lost");
            assert_eq!(file.dropped > 0, frame > 0);
            assert!(frame == 0 || 10 * file.bytes.len() > 8 * self.frame_bytes, "only {} bytes", file.bytes.len());
        }
        bench.finish();
    }
}

#[test]
fn a_cut_to_noise_loses_no_frame_at_full_speed() {
    FULL_SPEED.survives_a_cut_to_noise();
}

#[test]
fn a_cut_to_noise_loses_no_frame_if_the_lines_take_half_the_time() {
    Link { line_clocks: 833, most_room: 8, frame_bytes: 15_000 + 8192, ..FULL_SPEED }.survives_a_cut_to_noise();
}

#[test]
fn a_cut_to_noise_loses_no_frame_at_high_speed() {
    let link = Link {
        size: (1920, 1080),
        megahertz: 64.0,
        line_clocks: 1928,
        fifo_kb: 64,
        most_room: 64,
        megabytes_a_second: 35.0,
        frame_bytes: 35_000_000 / 30,
    };
    link.survives_a_cut_to_noise();
}
