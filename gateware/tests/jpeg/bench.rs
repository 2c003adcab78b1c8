//! The encoder under Verilator.

use std::sync::LazyLock;

use camgate_bridge::{Design, Model, Port};
use camgate_gateware::jpeg::{Encoder, MAX_WIDTH};
use camgate_gateware::verilog;
use camgate_reference::jpeg::fast::{self, Budget, Encoded};
use camgate_reference::jpeg::picture::Picture;

use crate::judges::assert_decodable;
use crate::source::{Beat, IDLE};
use crate::support::mark::{DAMAGED, FRAME_END, FRAME_START, VALID};

pub const EOI: [u8; 2] = [0xFF, 0xD9];
/// Longer than any frame takes to leave.
const PATIENCE: usize = 50_000;

static DESIGN: LazyLock<Design> = LazyLock::new(|| Design::new(verilog(Encoder::new(MAX_WIDTH))));

pub struct Bench {
    model: Model,
    clock: Port,
    incoming: [Port; 2],
    outgoing: [Port; 4],
    /// The file that is coming out.
    open: Option<Encoded>,
    /// Those that have ended, and have not been taken.
    pub ended: Vec<Encoded>,
    whole: Vec<Vec<u8>>,
}

impl Bench {
    pub fn new(budget: Budget) -> Self {
        let model = DESIGN.start().unwrap();
        let mut bench = Self {
            clock: model.port("clock"),
            incoming: ["incoming$marks", "incoming$data"].map(|name| model.port(name)),
            outgoing: ["outgoing$marks", "outgoing$data", "count", "dropped"].map(|name| model.port(name)),
            model,
            open: None,
            ended: Vec::new(),
            whole: Vec::new(),
        };
        bench.set("share", budget.share);
        bench.set("room", budget.room);
        bench
    }

    pub fn set(&mut self, port: &str, value: impl Into<u64>) {
        self.model.set(self.model.port(port), value);
    }

    pub fn is_ready(&self) -> bool {
        self.model.is_high(self.model.port("ready"))
    }

    pub fn configure(&mut self, picture: &Picture, scale: u16) {
        self.set("width", picture.width as u64);
        self.set("height", picture.height as u64);
        self.set("scale", scale);
    }

    /// One clock, in which the output must keep the stream's rules. Returns the number of bytes that came out.
    pub fn tick(&mut self, beat: Beat) -> usize {
        self.model.set(self.incoming[0], beat.0);
        self.model.set(self.incoming[1], beat.1);
        self.model.tick(self.clock);
        let [marks, data, count, dropped] = self.outgoing.map(|port| self.model.get(port));
        assert_eq!(marks == VALID, count != 0, "{count} bytes with the marks {marks:#b}");
        match marks & !DAMAGED {
            0 => {}
            FRAME_START => assert!(self.open.replace(Encoded::default()).is_none(), "a start within a file"),
            VALID => {
                self.open.as_mut().expect("bytes outside a file").bytes.extend(&data.to_le_bytes()[..count as usize])
            }
            FRAME_END => self.close(marks & DAMAGED != 0),
            _ => panic!("the marks {marks:#b}"),
        }
        self.open.iter_mut().for_each(|file| file.dropped += dropped as usize);
        count as usize
    }

    fn close(&mut self, damaged: bool) {
        let file = Encoded { damaged, ..self.open.take().expect("an end outside a file") };
        let scan = file.bytes.get(camgate_gateware::jpeg::tables::HEADER_BYTES..).unwrap_or_default();
        assert_eq!(scan.windows(2).any(|pair| pair == EOI), !damaged, "only a whole file has EOI");
        if !damaged {
            self.whole.push(file.bytes.clone());
        }
        self.ended.push(file);
    }

    pub fn play(&mut self, beats: &[Beat]) {
        beats.iter().for_each(|&beat| _ = self.tick(beat));
    }

    pub fn reset(&mut self) {
        self.set("reset", true);
        self.tick(IDLE);
        self.set("reset", false);
        self.open = None;
    }

    /// Waits for the oldest file that has not been taken, and no longer.
    pub fn take(&mut self) -> Encoded {
        self.take_within(PATIENCE)
    }

    fn take_within(&mut self, clocks: usize) -> Encoded {
        for _ in 0..clocks {
            if !self.ended.is_empty() {
                return self.ended.remove(0);
            }
            self.tick(IDLE);
        }
        panic!("no file has ended");
    }

    /// The file must end within the pause that `docs/jpeg.md` asks for between frames.
    pub fn encode(&mut self, picture: &Picture, scale: u16, beats: &[Beat]) -> Encoded {
        self.configure(picture, scale);
        self.play(beats);
        self.take_within(14 * picture.width.next_multiple_of(16) + 2500)
    }

    /// Encodes a frame with no budget, and compares it with the reference.
    pub fn check(&mut self, picture: &Picture, scale: u16, beats: &[Beat]) -> Encoded {
        let file = self.encode(picture, scale, beats);
        assert_same(&file, &fast::Encoder::new(Budget::NONE).encode(picture, scale), picture, scale);
        assert!(!file.damaged);
        file
    }

    /// Hands every whole file so far to the decoders.
    pub fn finish(self) {
        assert!(self.open.is_none() && self.ended.is_empty(), "a file too many");
        assert_decodable(&self.whole);
    }
}

pub fn assert_same(got: &Encoded, expected: &Encoded, picture: &Picture, scale: u16) {
    let at = got.bytes.iter().zip(&expected.bytes).take_while(|(got, expected)| got == expected).count();
    let describe = |file: &Encoded| {
        let next = &file.bytes[at..file.bytes.len().min(at + 8)];
        format!("{next:02x?} of {} bytes, damaged {}, {} dropped", file.bytes.len(), file.damaged, file.dropped)
    };
    let Picture { width, height, .. } = picture;
    assert!(got == expected, "{width}x{height}, scale {scale}, at {at}: {}, not {}", describe(got), describe(expected));
}
