//! The encoder under Verilator, with a source before it and a FIFO behind.

use std::collections::VecDeque;
use std::sync::LazyLock;

use camgate_bridge::{Design, Model, Port, Start};
use camgate_gateware::jpeg::SmallEncoder;
use camgate_gateware::stream::LINE_GAP;
use camgate_gateware::verilog;
use camgate_reference::jpeg::picture::Picture;
use camgate_reference::jpeg::small::{Coded, Encoder};
use fastrand::Rng;

use crate::decoders::decode_all;
use crate::support::mark;

pub static DESIGN: LazyLock<Design> = LazyLock::new(|| Design::new(verilog(SmallEncoder::default())));

pub const NO_BUDGET: u16 = 0xFFFF;
pub const ALL_ROOM: u8 = 127;
/// How long a source may go on after `ready` falls.
const OVERSHOOT: usize = 32;

/// How a source sends its pixels.
#[derive(Clone, Copy, Debug)]
pub enum Pace {
    /// It heeds `ready` as late as it may, and idles before a pixel with this chance in percent.
    Waiting { stalls: u32 },
    /// It cannot wait, and has these clocks from pixel to pixel and from line to line.
    Sensor { pixel: usize, line: usize },
}

pub const EAGER: Pace = Pace::Waiting { stalls: 0 };

/// A frame that has come out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    pub bytes: Vec<u8>,
    pub damaged: bool,
    pub dropped: usize,
}

impl Frame {
    /// The search starts after DQT, whose steps may look like a marker.
    fn has_eoi(&self) -> bool {
        self.bytes.windows(2).skip(154).any(|pair| pair == [0xFF, 0xD9])
    }
}

/// A FIFO that a link empties. Its level is in bytes.
pub struct Fifo {
    pub size: f64,
    pub drain_per_clock: f64,
    pub level: f64,
}

/// When it is dropped, libjpeg and ffmpeg decode every good frame that it has seen.
pub struct Bench {
    pub rng: Rng,
    pub reference: Encoder,
    /// Sets `room` in every clock, if it is there.
    pub fifo: Option<Fifo>,
    pub frames: VecDeque<Frame>,
    pub clocks: usize,
    model: Model,
    ports: [Port; 9],
    open: Option<Frame>,
    good_files: Vec<Vec<u8>>,
    scale: u16,
    share: u16,
    not_ready_for: usize,
}

impl Drop for Bench {
    fn drop(&mut self) {
        if !std::thread::panicking() && !self.good_files.is_empty() {
            decode_all(&self.good_files);
        }
    }
}

impl Bench {
    pub fn new(seed: u32, room: u8) -> Self {
        Self::around(&DESIGN, seed, room)
    }

    pub fn around(design: &Design, seed: u32, room: u8) -> Self {
        let model = design.start_with(&Start { seed, ..Start::default() }).unwrap();
        let names = [
            "clock",
            "incoming$data",
            "incoming$marks",
            "outgoing$data",
            "outgoing$marks",
            "count",
            "dropped",
            "ready",
            "room",
        ];
        let mut bench = Self {
            rng: Rng::with_seed(seed.into()),
            reference: Encoder::new(room),
            fifo: None,
            frames: VecDeque::new(),
            clocks: 0,
            ports: names.map(|name| model.port(name)),
            model,
            open: None,
            good_files: Vec::new(),
            scale: 256,
            share: NO_BUDGET,
            not_ready_for: 0,
        };
        bench.set("room", room);
        bench.set("share", NO_BUDGET);
        bench.model.evaluate();
        bench.reset();
        bench
    }

    pub fn set(&mut self, name: &str, value: impl Into<u64>) {
        self.model.set(self.model.port(name), value);
    }

    /// Holds a port high for one clock.
    pub fn strobe(&mut self, name: &str) {
        self.set(name, true);
        self.idle(1);
        self.set(name, false);
    }

    pub fn reset(&mut self) {
        self.open = None;
        self.strobe("reset");
    }

    pub fn settings(&mut self, scale: u16, share: u16) {
        (self.scale, self.share) = (scale, share);
        self.set("share", share);
    }

    /// One clock, in which the output is held to the stream's rules, and only a good frame may have an EOI.
    pub fn tick(&mut self, data: u16, marks: u64) {
        let [clock, data_in, marks_in, data_out, marks_out, count, dropped, ready, room] = self.ports;
        self.model.set(data_in, data);
        self.model.set(marks_in, marks);
        self.model.tick(clock);
        self.clocks += 1;
        self.not_ready_for = if self.model.is_high(ready) { 0 } else { self.not_ready_for + 1 };
        let marks = self.model.get(marks_out);
        match (marks & !mark::DAMAGED, &mut self.open) {
            (0, _) => {}
            (mark::FRAME_START, None) => self.open = Some(Frame::default()),
            (mark::VALID, Some(frame)) => {
                assert_eq!(self.model.get(count), 1);
                frame.bytes.push(self.model.get(data_out) as u8);
            }
            (mark::FRAME_END, Some(frame)) => {
                frame.damaged = marks & mark::DAMAGED != 0;
                assert_eq!(frame.has_eoi(), !frame.damaged);
                self.good_files.extend((!frame.damaged).then(|| frame.bytes.clone()));
                self.frames.extend(self.open.take());
            }
            _ => panic!("the marks {marks:#b} are out of place"),
        }
        if let Some(frame) = &mut self.open {
            frame.dropped += self.model.get(dropped) as usize;
        }
        if let Some(fifo) = &mut self.fifo {
            fifo.level = (fifo.level - fifo.drain_per_clock).max(0.0) + (marks & mark::VALID) as f64;
            assert!(fifo.level <= fifo.size, "the FIFO overflowed");
            self.model.set(room, (fifo.size - fifo.level) as u64 / 1024);
        }
    }

    pub fn idle(&mut self, clocks: usize) {
        for _ in 0..clocks {
            let rubbish = self.rng.u16(..);
            self.tick(rubbish, 0);
        }
    }

    /// Starts a frame of this size. `scale` is right for that one clock only.
    pub fn start(&mut self, width: usize, height: usize) {
        self.set("width", width as u64);
        self.set("height", height as u64);
        self.set("scale", self.scale);
        self.tick(0, mark::FRAME_START);
        self.set("scale", !self.scale & 0x3FFF);
    }

    /// Sends lines, with no gap after the last. A line that is shorter than `width` has no end.
    pub fn lines(&mut self, pixels: &[[u8; 2]], width: usize, pace: Pace) {
        let mut line_start = self.clocks;
        for (row, line) in pixels.chunks(width).enumerate() {
            if row > 0 {
                let period = if let Pace::Sensor { line, .. } = pace { line } else { 0 };
                self.idle((line_start + period).saturating_sub(self.clocks).max(LINE_GAP));
                line_start = self.clocks;
            }
            for (column, &pixel) in line.iter().enumerate() {
                match pace {
                    Pace::Sensor { pixel, .. } => self.idle(if column > 0 { pixel - 1 } else { 0 }),
                    Pace::Waiting { stalls } => {
                        while self.not_ready_for > OVERSHOOT || self.rng.u32(..100) < stalls {
                            assert!(self.not_ready_for < 200_000, "the encoder is never ready");
                            self.idle(1);
                        }
                    }
                }
                let end = if column + 1 == width { mark::LINE_END } else { 0 };
                self.tick(u16::from_le_bytes(pixel), mark::VALID | end);
            }
        }
    }

    /// Sends a whole frame, and does not wait for its file.
    pub fn send(&mut self, picture: &Picture, pace: Pace) {
        self.start(picture.width, picture.height);
        self.lines(&picture.pixels, picture.width, pace);
        self.tick(0, mark::FRAME_END);
    }

    /// The next frame to come out, which must do so within this many clocks.
    pub fn receive(&mut self, clocks: usize) -> Frame {
        for _ in 0..clocks {
            if self.frames.is_empty() {
                self.idle(1);
            }
        }
        self.frames.pop_front().expect("no frame came out in time")
    }

    /// Sends a frame, and checks that it comes out as the reference codes it, and in time.
    pub fn check(&mut self, picture: &Picture, pace: Pace) -> Coded {
        self.send(picture, pace);
        self.expect(picture, pace)
    }

    pub fn expect(&mut self, picture: &Picture, pace: Pace) -> Coded {
        let frame = self.receive(match pace {
            Pace::Sensor { .. } => SmallEncoder::frame_gap_clocks(picture.width, picture.height),
            Pace::Waiting { .. } => 17 * SmallEncoder::line_clocks(picture.width),
        });
        let coded = self.reference.encode(picture, self.scale, self.share);
        let case =
            format!("{}x{}, scale {}, share {}, {pace:?}", picture.width, picture.height, self.scale, self.share);
        let first_wrong = frame.bytes.iter().zip(&coded.bytes).position(|(got, wanted)| got != wanted);
        assert_eq!(
            (first_wrong, frame.bytes.len(), frame.damaged, frame.dropped),
            (None, coded.bytes.len(), false, coded.dropped),
            "{case}"
        );
        coded
    }
}
