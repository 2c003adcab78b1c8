//! The byte budget.

use camgate_reference::jpeg::fast::{Budget, Encoder};
use camgate_reference::jpeg::steps::scale;
use fastrand::Rng;

use crate::bench::{Bench, assert_same};
use crate::source::{IDLE, any, beats, black, fastest, harsh_noise, noise, stalling};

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
    fifo_bytes: f64,
    megabytes_a_second: f64,
}

impl Link {
    fn survives_a_cut_to_noise(&self, quality: u8) {
        let ((width, height), rng) = (self.size, &mut Rng::with_seed(2));
        let frame_bytes = self.megabytes_a_second * 1e6 / 30.0;
        let share = 16.0 * frame_bytes / (width * height / 128) as f64;
        let mut bench = Bench::new(Budget { share: share as u16, room: 127 });
        let (mut level, mut room) = (0.0_f64, 0);
        for (frame, picture) in
            [black(width, height), noise(width, height, rng), harsh_noise(width, height, rng)].iter().enumerate()
        {
            let mut beats = beats(picture, self.line_clocks - width);
            assert!(beats.len() < (self.megahertz * 1e6 / 30.0) as usize);
            beats.resize((self.megahertz * 1e6 / 30.0) as usize, IDLE);
            bench.configure(picture, scale(quality));
            for beat in beats {
                let free = (((self.fifo_bytes - level) / 1024.0) as u8).min(127);
                if std::mem::replace(&mut room, free) != free {
                    bench.set("room", free);
                }
                level = (level - self.megabytes_a_second / self.megahertz).max(0.0) + bench.tick(beat) as f64;
                assert!(level <= self.fifo_bytes, "the FIFO overflows in frame {frame}");
            }
            let file = bench.ended.pop().expect("the file is late");
            assert!(!file.damaged, "frame {frame} is lost");
            assert_eq!(file.dropped > 0, frame > 0);
            assert!(
                frame == 0 || file.bytes.len() as f64 > 0.7 * frame_bytes,
                "{} bytes waste the link",
                file.bytes.len()
            );
        }
        bench.finish();
    }
}

#[test]
fn a_cut_to_noise_loses_no_frame_at_full_speed() {
    Link { size: (640, 480), megahertz: 24.0, line_clocks: 1568, fifo_bytes: 16384.0, megabytes_a_second: 0.9 }
        .survives_a_cut_to_noise(100);
}

#[test]
fn a_cut_to_noise_loses_no_frame_at_high_speed() {
    Link { size: (1920, 1080), megahertz: 64.0, line_clocks: 1928, fifo_bytes: 65536.0, megabytes_a_second: 35.0 }
        .survives_a_cut_to_noise(100);
}
