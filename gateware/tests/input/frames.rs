//! Collects frames from a pixel stream, and holds the stream to its rules.

use camgate_gateware::stream::LINE_GAP;

use crate::support::mark;

pub type Picture = Vec<Vec<u32>>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub lines: Picture,
    pub damaged: bool,
    pub second_field: bool,
}

#[derive(Default)]
pub struct Collector {
    /// The most pixels and lines that even a damaged frame may have.
    pub size: (usize, usize),
    pub frames: Vec<Frame>,
    pub open: Option<Frame>,
    line: Vec<u32>,
    gap_left: usize,
}

impl Collector {
    /// Takes one clock's worth.
    pub fn clock(&mut self, marks: u64, data: u64) {
        let has = |mark| marks & mark != 0;
        assert!((marks & (mark::VALID | mark::FRAME_START | mark::FRAME_END)).count_ones() <= 1, "two things at once");
        assert!(has(mark::VALID) || !has(mark::LINE_END), "a line end without a pixel");
        if has(mark::FRAME_START) {
            let frame = Frame { second_field: has(mark::SECOND_FIELD), ..Frame::default() };
            assert!(self.open.replace(frame).is_none(), "a start inside a frame");
        }
        if has(mark::VALID) {
            let frame = self.open.as_mut().expect("a pixel outside a frame");
            assert_eq!(self.gap_left, 0, "lines too close");
            self.line.push(data as u32);
            assert!(self.line.len() <= self.size.0 && frame.lines.len() < self.size.1, "too large");
            assert_eq!(has(mark::LINE_END), self.line.len() == self.size.0, "a misplaced line end");
            if has(mark::LINE_END) {
                frame.lines.push(std::mem::take(&mut self.line));
                self.gap_left = LINE_GAP + 1;
            }
        }
        self.gap_left = self.gap_left.saturating_sub(1);
        if has(mark::FRAME_END) {
            let frame = Frame { damaged: has(mark::DAMAGED), ..self.open.take().expect("an end without a start") };
            assert!(frame.damaged || frame.lines.len() == self.size.1, "a short frame called good");
            self.line.clear();
            self.frames.push(frame);
        }
    }

    /// The frames so far, with `None` for a damaged one.
    pub fn take(&mut self) -> Vec<Option<Picture>> {
        self.frames.drain(..).map(|frame| (!frame.damaged).then_some(frame.lines)).collect()
    }

    /// The good frames so far.
    pub fn take_good(&mut self) -> Vec<Picture> {
        self.take().into_iter().flatten().collect()
    }
}

/// Lines of seeded bytes, without the two that BT.656 reserves.
pub fn noise(seed: u64, bytes: usize, lines: usize) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..lines).map(|_| (0..bytes).map(|_| random.u8(0x01..0xFF)).collect()).collect()
}

/// Each group of `bytes` bytes as a pixel.
pub fn pixels(lines: &[Vec<u8>], bytes: usize, pixel: impl Fn(&[u8]) -> u32) -> Picture {
    lines.iter().map(|line| line.chunks(bytes).map(&pixel).collect()).collect()
}

pub fn as_raw8(lines: &[Vec<u8>]) -> Picture {
    pixels(lines, 1, |bytes| u32::from(bytes[0]) << 4)
}

pub fn as_uyvy(lines: &[Vec<u8>]) -> Picture {
    pixels(lines, 2, |bytes| u32::from(bytes[0]) << 8 | u32::from(bytes[1]))
}
