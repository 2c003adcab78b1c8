//! The 8-bit parallel bus: PCLK, HSYNC, VSYNC and D0 to D7.
//!
//! A simulator has no set-up time, so a receiver on the wrong clock edge would read a clean stream half a clock
//! early. The data pins therefore carry a wrong value from the launching edge until they have settled.

use super::Wave;
use crate::{Pins, SECOND};

/// What the data pins carry during a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// One byte a clock.
    Bytes(Vec<u8>),
    /// So many clocks of zeros.
    Blank(u32),
}

/// A run of clocks during which the syncs do not change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// VSYNC is at its valid level.
    pub frame_valid: bool,
    /// HSYNC is at its valid level.
    pub line_valid: bool,
    /// The data.
    pub content: Content,
}

impl Span {
    /// A picture line.
    pub fn line(bytes: Vec<u8>) -> Self {
        Self { frame_valid: true, line_valid: true, content: Content::Bytes(bytes) }
    }

    /// Blanking inside a frame, or between frames.
    pub fn blank(frame_valid: bool, clocks: u32) -> Self {
        Self { frame_valid, line_valid: false, content: Content::Blank(clocks) }
    }

    /// Bytes with neither sync valid, as in BT.656.
    pub fn unframed(bytes: Vec<u8>) -> Self {
        Self { frame_valid: false, line_valid: false, content: Content::Bytes(bytes) }
    }

    /// The length in clocks.
    pub fn clocks(&self) -> u32 {
        match &self.content {
            Content::Bytes(bytes) => bytes.len() as u32,
            Content::Blank(clocks) => *clocks,
        }
    }
}

/// The gaps around a frame's lines, in clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blanking {
    /// VSYNC is not valid, before the frame.
    pub before_frame: u32,
    /// VSYNC is valid, before the first line.
    pub before_lines: u32,
    /// Between two lines.
    pub between_lines: u32,
    /// VSYNC is still valid, after the last line.
    pub after_lines: u32,
    /// VSYNC is not valid, after the frame.
    pub after_frame: u32,
}

impl Blanking {
    /// Eight clocks everywhere.
    pub const SHORT: Self = Self { before_frame: 8, before_lines: 8, between_lines: 8, after_lines: 8, after_frame: 8 };

    /// A frame of these lines. Line `n` is span `2 + 2 * n`.
    pub fn frame(&self, lines: &[Vec<u8>]) -> Vec<Span> {
        let mut spans = vec![Span::blank(false, self.before_frame), Span::blank(true, self.before_lines)];
        for (index, line) in lines.iter().enumerate() {
            let gap = if index + 1 == lines.len() { self.after_lines } else { self.between_lines };
            spans.extend([Span::line(line.clone()), Span::blank(true, gap)]);
        }
        spans.push(Span::blank(false, self.after_frame));
        spans
    }
}

/// When PCLK runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gating {
    /// Always.
    Free,
    /// While VSYNC is valid.
    Frames,
    /// While HSYNC is valid, and never else: the syncs change with no clock edge to see them.
    Lines,
    /// While HSYNC is valid, and for so many clocks at both ends of each other span.
    Around(u32),
}

/// The electrical side of the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bus {
    /// Ticks from the launching edge to the sampling edge.
    pub launch_to_sample: u32,
    /// Ticks from the sampling edge to the next launching edge.
    pub sample_to_launch: u32,
    /// Ticks from the launching edge until the data is right; at most `launch_to_sample`. With that most, the data
    /// comes with the sampling edge, which saves a simulator a third of the events. With 0 it is never wrong.
    pub settling: u32,
    /// The data is to be sampled on PCLK's rising edge.
    pub sample_on_rising: bool,
    /// HSYNC is high during a line.
    pub hsync_high: bool,
    /// VSYNC is high during a frame.
    pub vsync_high: bool,
    /// When PCLK runs.
    pub gating: Gating,
}

impl Bus {
    /// A free-running bus with high syncs, sampled on the rising edge, whose tick is a picosecond.
    pub fn at(hertz: f64) -> Self {
        let period = (SECOND as f64 / hertz).round() as u32;
        Self { settling: period / 4, ..Self::with_period(period) }
    }

    /// The same with a clock of so many ticks, and data that comes with the sampling edge.
    pub fn with_period(ticks: u32) -> Self {
        Self {
            launch_to_sample: ticks / 2,
            sample_to_launch: ticks - ticks / 2,
            settling: ticks / 2,
            sample_on_rising: true,
            hsync_high: true,
            vsync_high: true,
            gating: Gating::Free,
        }
    }

    /// Ticks in one clock.
    pub fn period(&self) -> u32 {
        self.launch_to_sample + self.sample_to_launch
    }

    /// Appends spans to a wave.
    pub fn send_all(&self, spans: &[Span], wave: &mut Wave) {
        spans.iter().for_each(|span| self.send(span, wave));
    }

    /// Appends a span to a wave.
    pub fn send(&self, span: &Span, wave: &mut Wave) {
        let launched = Pins::default()
            .with(Pins::PCLK, !self.sample_on_rising)
            .with(Pins::HSYNC, span.line_valid == self.hsync_high)
            .with(Pins::VSYNC, span.frame_valid == self.vsync_high);
        let clocks = match &span.content {
            Content::Bytes(bytes) => {
                for (index, &byte) in bytes.iter().enumerate() {
                    // Never zero, so that the unsettled byte always differs.
                    let disturbance = (index as u8).wrapping_mul(0x9D) | 1;
                    wave.push(Pins(launched.0 | u16::from(byte ^ disturbance)), self.settling);
                    self.finish_clock(Pins(launched.0 | u16::from(byte)), wave);
                }
                return;
            }
            Content::Blank(clocks) => *clocks,
        };
        let at_each_end = match self.gating {
            _ if span.line_valid => clocks,
            Gating::Free => clocks,
            Gating::Frames if span.frame_valid => clocks,
            Gating::Frames | Gating::Lines => 0,
            Gating::Around(margin) => margin,
        };
        let first = at_each_end.min(clocks);
        let last = at_each_end.min(clocks - first);
        self.blank_clocks(launched, first, wave);
        let mut stopped = u64::from(clocks - first - last) * u64::from(self.period());
        while stopped > 0 {
            let ticks = u32::try_from(stopped).unwrap_or(u32::MAX);
            wave.push(launched, ticks);
            stopped -= u64::from(ticks);
        }
        self.blank_clocks(launched, last, wave);
    }

    fn blank_clocks(&self, launched: Pins, clocks: u32, wave: &mut Wave) {
        for _ in 0..clocks {
            wave.push(launched, self.settling);
            self.finish_clock(launched, wave);
        }
    }

    #[inline]
    fn finish_clock(&self, settled: Pins, wave: &mut Wave) {
        wave.push(settled, self.launch_to_sample - self.settling);
        wave.push(Pins(settled.0 ^ Pins::PCLK), self.sample_to_launch);
    }
}
