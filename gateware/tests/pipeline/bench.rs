//! A pipeline under Verilator beside its reference, with one set of registers for both.

use std::sync::LazyLock;

use camgate_bridge::{Design, Model, Port, Start};
use camgate_gateware::isp::{Pipeline, SmallPipeline};
use camgate_gateware::stream::LINE_GAP;
use camgate_gateware::verilog;
use camgate_reference::pipeline::{self as reference, Frame};
use camgate_registers::isp::*;
use camgate_registers::{Register, Registers};
use fastrand::Rng;

use crate::support::{Bus, Clocked, mark};

static FULL_DESIGN: LazyLock<Design> =
    LazyLock::new(|| Design::new(verilog(Pipeline::<5>::new(FULL.width.into(), false))));
static NARROW_DESIGN: LazyLock<Design> =
    LazyLock::new(|| Design::new(verilog(Pipeline::<3>::new(NARROW.width.into(), true))));
static SMALL_DESIGN: LazyLock<Design> = LazyLock::new(|| Design::new(verilog(SmallPipeline::new(SMALL.width.into()))));

/// The full pipeline of the smallest ECP5s.
pub const NARROW: Capacity = Capacity { width: 1024, ..FULL };
pub const TONES: [Register; 3] = [TONE_Y, TONE_CB, TONE_CR];
pub const LENS: [Register; 4] = [LENS_X, LENS_X_STEP, LENS_Y, LENS_Y_STEP];
pub const NOISE: [Register; 5] = [LUMA_NOISE_DOWN, CHROMA_NOISE_DOWN, LUMA_NOISE_ACROSS, CHROMA_NOISE_ACROSS, CORING];

/// What has come out since the last frame's start.
#[derive(Default)]
pub struct Output {
    pub pixels: Vec<[u8; 3]>,
    pub lines: Vec<usize>,
    pub start: Option<u64>,
    pub end: Option<u64>,
}

pub struct Bench {
    pub capacity: Capacity,
    pub reference: reference::Model,
    pub rng: Rng,
    /// The chance of an idle clock before each pixel, in percent.
    pub stalls: u32,
    pub output: Output,
    model: Model,
    ports: [Port; 5],
    line: usize,
    gap_left: usize,
}

impl Clocked for Bench {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    /// Also holds the output to the stream's rules.
    fn tick(&mut self) {
        let [clock, _, _, data, marks] = self.ports;
        self.model.tick(clock);
        let (marks, output) = (self.model.get(marks), &mut self.output);
        let in_frame = output.start.is_some() && output.end.is_none();
        if marks & mark::VALID != 0 {
            assert!(in_frame && self.gap_left == 0 && marks & (mark::FRAME_START | mark::FRAME_END) == 0);
            let [first, second, third, ..] = self.model.get(data).to_le_bytes();
            output.pixels.push([first, second, third]);
            self.line += 1;
        }
        self.gap_left = self.gap_left.saturating_sub(1);
        if marks & mark::LINE_END != 0 {
            assert_ne!(marks & mark::VALID, 0);
            output.lines.push(std::mem::take(&mut self.line));
            self.gap_left = LINE_GAP;
        }
        if marks & mark::FRAME_START != 0 {
            assert!(!in_frame);
            (*output, self.line, self.gap_left) = (Output { start: Some(marks), ..Output::default() }, 0, 0);
        }
        if marks & mark::FRAME_END != 0 {
            assert!(in_frame);
            output.end = Some(marks);
        }
    }
}

impl Registers for Bench {
    fn read(&mut self, register: Register) -> u16 {
        Bus(self).read(register)
    }

    fn write(&mut self, register: Register, value: u16) {
        self.reference.write(register, value);
        Bus(self).write(register, value);
    }
}

impl Bench {
    pub fn new(capacity: Capacity, seed: u32) -> Self {
        let design = match capacity {
            FULL => &FULL_DESIGN,
            NARROW => &NARROW_DESIGN,
            _ => &SMALL_DESIGN,
        };
        let model = design.start_with(&Start { seed, ..Start::default() }).unwrap();
        let ports = ["clock", "incoming$data", "incoming$marks", "outgoing$data", "outgoing$marks"]
            .map(|name| model.port(name));
        let (reference, rng) = (reference::Model::new(capacity), Rng::with_seed(seed.into()));
        Self { capacity, reference, rng, stalls: 0, output: Output::default(), model, ports, line: 0, gap_left: 0 }
    }

    pub fn all(seed: u32) -> [Self; 3] {
        [FULL, NARROW, SMALL].map(|capacity| Self::new(capacity, seed))
    }

    pub fn send(&mut self, data: u32, marks: u64) {
        self.model.set(self.ports[1], data);
        self.model.set(self.ports[2], marks);
        self.tick();
        self.model.set(self.ports[2], 0_u8);
    }

    /// With noise on the data.
    pub fn idle(&mut self, clocks: usize) {
        for _ in 0..clocks {
            let noise = self.rng.u32(..);
            self.send(noise, 0);
        }
    }

    /// Whole lines, and then what is left of `words` without a line's end.
    pub fn send_lines(&mut self, words: &[u32], width: usize) {
        for (index, &word) in words.iter().enumerate() {
            if index != 0 && index % width == 0 {
                self.idle(LINE_GAP);
            }
            while self.rng.u32(..100) < self.stalls {
                self.idle(1);
            }
            self.send(word, mark::VALID | if (index + 1) % width == 0 { mark::LINE_END } else { 0 });
        }
    }

    /// Ends the frame, and runs until the clock in which that comes out.
    pub fn finish(&mut self, marks: u64) {
        self.send(0, mark::FRAME_END | marks);
        for _ in 0..40_000 {
            if self.output.end.is_some() {
                return;
            }
            self.idle(1);
        }
        panic!("the frame never ended");
    }

    pub fn start(&mut self, marks: u64) {
        if self.output.end.is_some() {
            self.idle(1);
            self.output = Output::default();
        }
        self.send(0, mark::FRAME_START | marks);
    }

    /// Passes a frame, checks it against the reference, and returns it.
    pub fn pass(&mut self, words: &[u32], width: usize) -> Frame {
        let expected = self.reference.pass(words, width);
        self.start(0);
        self.send_lines(words, width);
        self.finish(0);
        self.expect(&expected);
        expected
    }

    pub fn expect(&self, expected: &Frame) {
        let (capacity, width, output) = (self.capacity, expected.width, &self.output);
        assert_eq!(output.end, Some(mark::FRAME_END));
        assert_eq!(output.lines, vec![width; expected.pixels.len() / width], "{capacity:?}");
        assert_eq!(output.pixels.len(), expected.pixels.len());
        for (index, (got, wanted)) in output.pixels.iter().zip(&expected.pixels).enumerate() {
            assert_eq!(got, wanted, "{capacity:?}, column {} of {width}, line {}", index % width, index / width);
        }
    }

    /// One of the two ends of `0..=highest`, or anything between.
    pub fn extreme(&mut self, highest: u32) -> u32 {
        match self.rng.u8(..4) {
            0 => 0,
            1 => highest,
            _ => self.rng.u32(..=highest),
        }
    }

    /// Noise, a gentle slope with a little noise, or black and white.
    pub fn random_words(&mut self, source: u16, count: usize) -> Vec<u32> {
        let (channels, bits) = match source {
            source::RGB => (3, 8),
            source::YUV => (2, 8),
            _ => (1, 12),
        };
        let (style, highest) = (self.rng.u8(..3), (1 << bits) - 1);
        let mut level = self.rng.u32(..=highest);
        let mut value = || match style {
            0 => self.extreme(highest),
            1 => u32::from(self.rng.bool()) * highest,
            _ => {
                level = (level + self.rng.u32(..9)).saturating_sub(4).min(highest);
                level
            }
        };
        (0..count).map(|_| (0..channels).fold(0, |word, _| word << bits | value())).collect()
    }

    /// Writes all five tables: random ones, or a straight gamma and tones that change nothing.
    pub fn write_tables(&mut self, are_random: bool) {
        for index in 0..256 {
            let straight = [gamma_input(index).0 / 16, gamma_input(256 + index).0 / 16, index, index, index];
            for (&table, value) in [GAMMA_LOW, GAMMA_HIGH].iter().chain(&TONES).zip(straight) {
                let value = if are_random { self.rng.u16(..256) } else { value };
                self.write(table, index << 8 | value);
            }
        }
    }

    /// Makes every stage but the tables pass pixels as they are.
    pub fn write_neutral(&mut self, source: u16) {
        for register in [BAYER, RAW_PADDING, BLACK_LEVEL, TO_YCBCR, DOWNSCALE, TO_RGB, TO_YUYV] {
            self.write(register, 0);
        }
        for register in [SKIP_DEMOSAIC, SHARPNESS].into_iter().chain(LENS).chain(NOISE) {
            self.write(register, 0);
        }
        self.write_shading(|_| [SHADING_ONE, 0]);
        self.write_gains([ONE; 3]);
        self.write(DEFECT_MARGIN, u16::MAX);
        for (index, &share) in MATRIX.as_flattened().iter().enumerate() {
            self.write(share, if index % 4 == 0 { ONE } else { 0 });
        }
        self.write(SOURCE, source);
    }

    /// Writes the whole table, with each entry's gain and rise.
    pub fn write_shading(&mut self, entry: impl Fn(&mut Rng) -> [u16; 2]) {
        for index in 0..3 * SHADING_SEGMENTS as u16 {
            let [gain, rise] = entry(&mut self.rng);
            self.write(SHADING_ENTRY, index);
            self.write(SHADING_RISE, rise);
            self.write(SHADING_GAIN, gain);
        }
    }

    pub fn write_gains(&mut self, gains: [u16; 3]) {
        [RED_GAIN, GREEN_GAIN, BLUE_GAIN].into_iter().zip(gains).for_each(|(gain, value)| self.write(gain, value));
    }

    /// Changes settings as the firmware does.
    pub fn hold(&mut self, change: impl FnOnce(&mut Self)) {
        self.write(HOLD, 1);
        change(self);
        self.write(HOLD, 0);
    }

    pub fn make_neutral(&mut self, source: u16) {
        self.hold(|bench| {
            bench.write_neutral(source);
            bench.write_tables(false);
        });
    }
}
