//! Frames in a file that has one frame rate throughout.

use std::time::Duration;

use camgate::Frame;

/// The longest gap that is filled. A longer one is more likely a wrong time stamp, and could fill the disk.
const LONGEST_GAP_FRAMES: u64 = 1000;

/// Frames a second as a fraction: a whole or an NTSC rate, where that is what the interval was rounded from.
pub fn rate(interval: Duration) -> (u64, u64) {
    let micros = interval.as_micros() as u64;
    let whole = (1_000_000 + micros / 2) / micros;
    let fits = |&(frames, seconds): &(u64, u64)| (1_000_000 * seconds).abs_diff(micros * frames) < frames;
    [(whole, 1), (whole * 1000, 1001)].into_iter().find(fits).unwrap_or((1_000_000, micros))
}

/// Places frames by their time stamps, so that the file plays at true speed whatever was lost.
pub struct Timeline {
    interval: Duration,
    /// When the file's next frame is due.
    due: Duration,
}

impl Timeline {
    pub fn new(first: &Frame) -> Self {
        Self { interval: first.layout().interval, due: first.time() }
    }

    /// How often the previous frame must be repeated before one of this time, or `None` if this one has no place.
    pub fn place(&mut self, time: Duration) -> Option<u64> {
        // More than half an interval either way, so that jitter cannot cause a repeat and a drop in turn.
        let slack = self.interval * 3 / 4;
        if time + slack < self.due {
            return None;
        }
        let gap = time.saturating_sub(self.due + slack).as_nanos().div_ceil(self.interval.as_nanos());
        self.due += Duration::from_nanos(((gap + 1) * self.interval.as_nanos()) as u64);
        Some((gap as u64).min(LONGEST_GAP_FRAMES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_are_the_familiar_fractions() {
        let rate = |micros| rate(Duration::from_micros(micros));
        assert_eq!(
            [rate(33_333), rate(33_367), rate(33_366), rate(40_000)],
            [(30, 1), (30_000, 1001), (30_000, 1001), (25, 1)]
        );
        assert_eq!([rate(35_000), rate(5_000_000)], [(1_000_000, 35_000), (1_000_000, 5_000_000)]);
    }

    #[test]
    fn the_file_keeps_time_with_a_camera_that_is_fast_or_slow() {
        for true_interval in [700, 990, 1000, 1010, 2500] {
            let mut timeline = Timeline { interval: Duration::from_micros(1000), due: Duration::ZERO };
            let places = (0..=1000).filter_map(|number| timeline.place(Duration::from_micros(number * true_interval)));
            let in_file: u64 = places.map(|repeats| repeats + 1).sum();
            assert!(in_file.abs_diff(true_interval + 1) <= 1, "{in_file} frames at {true_interval}");
        }
    }
}
