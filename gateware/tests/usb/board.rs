//! Either USB block with what surrounds it: a host on its pins, a timer and a source of pixels.

use std::collections::VecDeque;
use std::sync::LazyLock;

use camgate_boards::{Family, Phy};
use camgate_bridge::{Design, Model, Port, Start};
use camgate_gateware::usb::{Buffering, PinUsb, UlpiUsb};
use camgate_gateware::verilog;
use camgate_models::usb::{Cable, DevicePins, Host, Lines, LinkPins, Speed, UlpiPhy};
use camgate_models::{MS, Time, US};

use crate::support::{Clocked, mark};

fn ulpi(has_two_clocks: bool) -> Design {
    Design::new(verilog(UlpiUsb::new(
        Phy::default(),
        Buffering { has_two_clocks, ..Buffering::new(Family::Ecp5, 128 << 10) },
    )))
}

fn pins(family: Family, fifo_bytes: u64) -> Design {
    Design::new(verilog(PinUsb::new(Buffering::new(family, fifo_bytes))))
}

static TWO_CLOCK_ULPI: LazyLock<Design> = LazyLock::new(|| ulpi(true));
static ULPI: LazyLock<Design> = LazyLock::new(|| ulpi(false));
static PINS: LazyLock<Design> = LazyLock::new(|| pins(Family::Ice40, 64 << 10));
static ECP5_PINS: LazyLock<Design> = LazyLock::new(|| pins(Family::Ecp5, 16 << 10));

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// With four pixel clocks for every three of the system's.
    UlpiHigh,
    UlpiFull,
    Pins,
    /// At 60 MHz, and with the smallest FIFO.
    Ecp5Pins,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::UlpiHigh, Self::UlpiFull, Self::Pins, Self::Ecp5Pins];
    pub const TWO_PINS: [Self; 2] = [Self::Pins, Self::Ecp5Pins];

    pub fn speed(self) -> Speed {
        if self == Self::UlpiHigh { Speed::High } else { Speed::Full }
    }

    pub fn fifo_bytes(self) -> usize {
        match self {
            Self::UlpiHigh | Self::UlpiFull => 128 << 10,
            Self::Pins => 64 << 10,
            Self::Ecp5Pins => 16 << 10,
        }
    }
}

/// An `inout` port.
#[derive(Clone, Copy)]
struct Pad {
    input: Port,
    output: Port,
    enable: Port,
}

impl Pad {
    fn new(model: &Model, name: &str) -> Self {
        let port = |suffix| model.port(&format!("pins${name}{suffix}"));
        Self { input: port(""), output: port("__out"), enable: port("__en") }
    }
}

enum Wiring {
    Ulpi { phy: Box<UlpiPhy>, data: Pad, dir: Port, nxt: Port, stp: Port, reset_n: Port, pixel_clock: Port },
    Pins { cable: Box<Cable>, dp: Pad, dn: Pad, pull_up: Pad, fast_clock: Port },
}

/// What the source of pixels does next.
#[derive(Clone, Copy)]
pub enum Beat {
    /// Bits 25:24 of the data are the count that goes with it.
    Word {
        marks: u64,
        data: u32,
    },
    Rest {
        clocks: u32,
    },
    AwaitRoom,
    AwaitDone,
}

pub struct Board {
    pub host: Host,
    pub beats: VecDeque<Beat>,
    /// The device clock, and its value at each frame's start.
    pub microseconds: u32,
    pub start_times: Vec<u32>,
    pub last_pixel_at: Time,
    /// Each change on the two pins, if wanted.
    pub trace: Option<Vec<(Time, Lines)>>,
    model: Model,
    wiring: Wiring,
    megahertz: u64,
    clocks: u64,
    has_two_clocks: bool,
    ports: [Port; 8],
}

impl Board {
    /// A board just out of reset. The seed chooses its RAMs' contents and the PHY's whims.
    pub fn new(kind: Kind, seed: u32) -> Self {
        let design = match kind {
            Kind::UlpiHigh => &TWO_CLOCK_ULPI,
            Kind::UlpiFull => &ULPI,
            Kind::Pins => &PINS,
            Kind::Ecp5Pins => &ECP5_PINS,
        };
        let model = design.start_with(&Start { seed, ..Start::default() }).unwrap();
        let pad = |name| Pad::new(&model, name);
        let (wiring, megahertz) = if Kind::TWO_PINS.contains(&kind) {
            let (dp, dn, pull_up, fast_clock) = (pad("dp"), pad("dn"), pad("pull_up"), model.port("fast_clock"));
            (
                Wiring::Pins { cable: Box::new(Cable::new()), dp, dn, pull_up, fast_clock },
                if kind == Kind::Pins { 24 } else { 60 },
            )
        } else {
            let [dir, nxt, stp, reset_n] =
                ["dir", "nxt", "stp", "reset_n"].map(|pin| model.port(&format!("pins${pin}")));
            let phy = Box::new(UlpiPhy::new().seed(seed.into()));
            (
                Wiring::Ulpi { phy, data: pad("data"), dir, nxt, stp, reset_n, pixel_clock: model.port("pixel_clock") },
                60,
            )
        };
        let ports = ["clock", "now", "microsecond", "pixels$marks", "pixels$data", "count", "room", "frame_done"];
        let mut board = Self {
            // A high-speed host for the two pins too, since that is what they will meet.
            host: Host::new(if kind == Kind::UlpiFull { Speed::Full } else { Speed::High }),
            beats: VecDeque::new(),
            microseconds: 0x1234_0000,
            start_times: Vec::new(),
            last_pixel_at: 0,
            trace: None,
            ports: ports.map(|name| model.port(name)),
            model,
            wiring,
            megahertz,
            has_two_clocks: kind == Kind::UlpiHigh,
            clocks: 0,
        };
        board.host.set_reset_time(if kind == Kind::UlpiFull { 4 * MS } else { 2 * MS });
        board.reset();
        board
    }

    pub fn reset(&mut self) {
        let reset = self.model.port("reset");
        for level in [true, false] {
            self.model.set(reset, level);
            (0..4).for_each(|_| self.tick());
        }
    }

    pub fn phy(&mut self) -> &mut UlpiPhy {
        let Wiring::Ulpi { phy, .. } = &mut self.wiring else { panic!("this board has no PHY") };
        phy
    }

    pub fn cable(&mut self) -> &mut Cable {
        let Wiring::Pins { cable, .. } = &mut self.wiring else { panic!("this board has a PHY") };
        cable
    }

    fn time(&self, half_clocks: u64) -> Time {
        (2 * self.clocks + half_clocks) * US / (2 * self.megahertz)
    }

    fn keep_time(&mut self) {
        let [_, now, microsecond, ..] = self.ports;
        self.microseconds = self.microseconds.wrapping_add(self.model.get(microsecond) as u32);
        self.model.set(now, self.microseconds);
        self.model.set(microsecond, self.clocks.is_multiple_of(self.megahertz));
    }

    fn feed(&mut self) {
        let [.., marks_port, data_port, count, room, frame_done] = self.ports;
        self.model.set(marks_port, 0_u8);
        let is_over = match self.beats.front_mut() {
            None => return,
            Some(&mut Beat::Word { marks, data }) => {
                self.model.set(marks_port, marks);
                self.model.set(data_port, data & 0xFF_FFFF);
                self.model.set(count, data >> 24 & 3);
                self.start_times.extend((marks & mark::FRAME_START != 0).then_some(self.microseconds));
                if marks & mark::VALID != 0 {
                    self.last_pixel_at = self.time(0);
                }
                true
            }
            Some(Beat::Rest { clocks }) => {
                *clocks = clocks.saturating_sub(1);
                *clocks == 0
            }
            Some(Beat::AwaitRoom) => self.model.is_high(room),
            Some(Beat::AwaitDone) => self.model.is_high(frame_done),
        };
        if is_over {
            self.beats.pop_front();
        }
    }
}

impl Clocked for Board {
    fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    fn tick(&mut self) {
        let has_spare_edge = self.has_two_clocks && self.clocks.is_multiple_of(3);
        if let (&Wiring::Ulpi { pixel_clock, .. }, true) = (&self.wiring, has_spare_edge) {
            self.feed();
            self.model.tick(pixel_clock);
        }
        self.keep_time();
        self.feed();
        let (clock, times) = (self.ports[0], [self.time(0), self.time(1)]);
        let model = &mut self.model;
        match self.wiring {
            Wiring::Ulpi { ref mut phy, data, dir, nxt, stp, reset_n, pixel_clock } => {
                model.set(clock, false);
                model.set(pixel_clock, false);
                model.evaluate();
                let link = LinkPins {
                    data: model.get(data.output) as u8,
                    drives: model.is_high(data.enable),
                    stp: model.is_high(stp),
                    reset: !model.is_high(reset_n),
                };
                let pins = phy.step(&mut self.host, link);
                model.set(clock, true);
                model.set(pixel_clock, true);
                model.evaluate();
                model.set(data.input, pins.data);
                model.set(dir, pins.dir);
                model.set(nxt, pins.nxt);
            }
            Wiring::Pins { ref mut cable, dp, dn, pull_up, fast_clock } => {
                let has_one_clock = self.megahertz == 60;
                for (time, slow_level) in times.into_iter().zip([false, true]).skip(has_one_clock.into()) {
                    let pins = DevicePins {
                        dp: model.is_high(dp.output),
                        dn: model.is_high(dn.output),
                        drives: model.is_high(dp.enable),
                        pull_up: model.is_high(pull_up.enable) && model.is_high(pull_up.output),
                    };
                    let lines = cable.step(&mut self.host, time, pins);
                    if let Some(trace) = &mut self.trace {
                        trace.extend(trace.last().is_none_or(|last| last.1 != lines).then_some((time, lines)));
                    }
                    model.set(dp.input, lines.dp);
                    model.set(dn.input, lines.dn);
                    model.set(fast_clock, false);
                    if has_one_clock {
                        model.set(clock, false);
                    }
                    model.evaluate();
                    model.set(fast_clock, true);
                    model.set(clock, slow_level);
                    model.evaluate();
                }
            }
        }
        self.clocks += 1;
    }
}
