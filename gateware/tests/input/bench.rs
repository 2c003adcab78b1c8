//! A receiver between a source on its own clock and a consumer, set up through the firmware's driver.

use std::collections::VecDeque;
use std::sync::LazyLock;

use camgate_abi::names::Input;
use camgate_bridge::{Design, Model, Port};
use camgate_gateware::input::DvpInput;
use camgate_gateware::primitives::Family;
use camgate_gateware::verilog;
use camgate_models::link::Wave;
use camgate_models::link::parallel::{self, Blanking, Gating, Span};
use camgate_models::{Pins, SECOND, Time};
use camgate_registers::receiver::{self, Encoding, Link, Receiver, Setup, Syncs};
use camgate_registers::{Register, Registers};

use crate::frames::Collector;
use crate::support::{Bus, Clocked, mark};

pub const FAMILIES: [Family; 2] = [Family::Ecp5, Family::Ice40];

pub struct Bench {
    pub model: Model,
    pub out: Collector,
    /// The bytes of each frame that came as a file, and whether it was called good.
    pub files: Vec<(Vec<u8>, bool)>,
    /// The system clock's period.
    pub period: Time,
    /// Clocks from a frame's end to `frame_done`.
    pub drain_clocks: u32,
    pub now: Time,
    /// Changes of the source's ports that are still to come, in order.
    changes: VecDeque<(Time, Port, u64)>,
    source_time: Time,
    has_files: bool,
    draining: Option<u32>,
    /// `clock`, `frame_done`, and the marks and data of pixels and of files.
    ports: [Port; 6],
}

impl Bench {
    pub fn new(model: Model, megahertz: u64) -> Self {
        let ports = ["clock", "frame_done", "pixels$marks", "pixels$data", "files$marks", "files$data"]
            .map(|name| model.port(name));
        let (out, changes, period) = (Collector::default(), VecDeque::new(), SECOND / 1_000_000 / megahertz);
        Self {
            model,
            out,
            files: Vec::new(),
            period,
            drain_clocks: 3,
            now: 0,
            changes,
            source_time: 0,
            has_files: false,
            draining: None,
            ports,
        }
    }

    /// `DvpInput` at its board's system clock.
    pub fn dvp(family: Family) -> Self {
        static DESIGNS: LazyLock<[Design; 2]> = LazyLock::new(|| {
            FAMILIES.map(|family| {
                Design::new(verilog(DvpInput::new(family, if family == Family::Ecp5 { 2048 } else { 512 })))
            })
        });
        let is_small = family == Family::Ice40;
        Self::new(DESIGNS[usize::from(is_small)].start().unwrap(), if is_small { 24 } else { 60 })
    }

    /// The same, passing whole frames from this bus.
    pub fn parallel(family: Family, bus: &parallel::Bus, encoding: Encoding, width: u16, height: u16) -> Self {
        let mut bench = Self::dvp(family);
        bench.start(&Setup::new(link(bus), encoding, width, height), bus);
        bench
    }

    pub fn configure(&mut self, setup: &Setup) {
        Receiver::new(&mut Bus(self), Input::Dvp, 0).configure(&mut Bus(self), setup);
        self.has_files = setup.encoding == Encoding::Jpeg;
        self.out.size = (setup.window.width.into(), setup.window.height.into());
    }

    /// Sets the receiver up, gives it a few idle clocks and enables it.
    pub fn start(&mut self, setup: &Setup, bus: &parallel::Bus) {
        self.configure(setup);
        self.play(&parallel::Bus { gating: Gating::Free, ..*bus }, &[Span::blank(false, 10)]);
        self.enable(true);
    }

    pub fn enable(&mut self, on: bool) {
        receiver::enable(&mut Bus(self), on);
    }

    pub fn read(&mut self, register: Register) -> u16 {
        Bus(self).read(register)
    }

    pub fn write(&mut self, register: Register, value: u16) {
        Bus(self).write(register, value);
    }

    pub fn set(&mut self, port: &str, value: bool) {
        self.model.set(self.model.port(port), value);
    }

    /// Queues levels of the source's ports, to last so long. A clock among them comes last.
    pub fn queue(&mut self, levels: &[(Port, u64)], duration: Time) {
        let time = self.source_time.max(self.now);
        self.changes.extend(levels.iter().map(|&(port, level)| (time, port, level)));
        self.source_time = time + duration;
    }

    pub fn queue_wave(&mut self, wave: &Wave) {
        let ports = ["data", "hsync", "vsync", "pclk"].map(|name| self.model.port(name));
        for step in &wave.steps {
            let pins: Pins = step.pins;
            let levels = [pins.data(), pins.hsync().into(), pins.vsync().into(), pins.pclk().into()];
            self.queue(&std::array::from_fn::<_, 4, _>(|n| (ports[n], levels[n].into())), step.ticks.into());
        }
    }

    fn follow_file(&mut self, marks: u64, byte: u8) {
        match marks {
            0 => {}
            mark::FRAME_START => self.files.push((Vec::new(), false)),
            mark::VALID => self.files.last_mut().expect("a byte outside a frame").0.push(byte),
            _ => {
                assert_eq!(marks & !mark::DAMAGED, mark::FRAME_END, "two things at once");
                self.files.last_mut().expect("an end without a start").1 = marks & mark::DAMAGED == 0;
                self.draining = Some(self.drain_clocks);
            }
        }
    }

    pub fn run(&mut self, clocks: u32) {
        (0..clocks).for_each(|_| self.tick());
    }

    /// Runs until the source has nothing more to send, and a little longer.
    pub fn finish(&mut self) {
        while self.now < self.source_time {
            self.tick();
        }
        self.run(100);
    }

    pub fn play(&mut self, bus: &parallel::Bus, spans: &[Span]) {
        self.queue_wave(&wave(bus, spans));
        self.finish();
    }
}

impl Clocked for Bench {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn tick(&mut self) {
        let [clock, frame_done, marks, data, file_marks, file_data] = self.ports;
        self.now += self.period;
        while let Some(&(time, port, level)) = self.changes.front().filter(|change| change.0 < self.now) {
            self.changes.pop_front();
            self.model.set(port, level);
            if self.changes.front().is_none_or(|next| next.0 != time) {
                self.model.evaluate();
            }
        }
        self.model.set(frame_done, self.draining == Some(0));
        self.draining = self.draining.and_then(|left| left.checked_sub(1));
        self.model.tick(clock);
        let ended = self.out.frames.len();
        self.out.clock(self.model.get(marks), self.model.get(data));
        assert!(self.out.open.is_none() || self.draining.is_none(), "a frame started before the last was done");
        if self.out.frames.len() > ended {
            self.draining = Some(self.drain_clocks);
        }
        if self.has_files {
            self.follow_file(self.model.get(file_marks), self.model.get(file_data) as u8);
        }
    }
}

/// The settings that suit a bus.
pub fn link(bus: &parallel::Bus) -> Link {
    Link::Parallel(Syncs {
        falling_edge: !bus.sample_on_rising,
        hsync_low: !bus.hsync_high,
        vsync_low: !bus.vsync_high,
        gated_clock: bus.gating != Gating::Free,
    })
}

pub fn wave(bus: &parallel::Bus, spans: &[Span]) -> Wave {
    let mut wave = Wave::default();
    bus.send_all(spans, &mut wave);
    wave
}

/// Frames one after another, with eight clocks of blanking everywhere.
pub fn spans(frames: &[Vec<Vec<u8>>]) -> Vec<Span> {
    frames.iter().flat_map(|lines| Blanking::SHORT.frame(lines)).collect()
}
