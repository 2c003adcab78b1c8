//! A whole board: the bitstream's Verilog and firmware, with models on its pins.

mod clock;
mod flash;
mod harness;
mod rails;
mod setup;
mod socket;
mod trace;
mod usb;

use anyhow::{Context, Result};
use camgate_abi::memory::FLASH_IMAGE;
use camgate_abi::names::Board;
use camgate_bridge::{Model, Port, Start};
use camgate_models::usb::{Host, Rig, UlpiPhy};
use camgate_models::{MS, NEVER, Sensor, Time, US};

use clock::Clock;
use flash::{Flash, FlashPins};
pub use rails::Rails;
pub use setup::Setup;
use socket::Socket;
pub use trace::Signals;
use trace::Trace;
use usb::{TwoPins, Ulpi};

/// Unconfirmed: how long the PLLs take to lock.
const LOCK_TIME: Time = 200 * US;
/// A waveform of every signal stops here, at some 5 GB.
const LONGEST_WAVEFORM: Time = 50 * MS;

const CONTROL_PINS: &[(&str, u32)] = &[("scl", 1), ("sda", 1), ("reset_n", 1), ("power_down", 1), ("led", 1)];
/// In the order of `Pins`.
const SENSOR_PINS: &[(&str, u32)] =
    &[("d", 8), ("pclk", 1), ("hsync", 1), ("vsync", 1), ("clk", 1), ("lane0", 1), ("lane1", 1)];
const ULPI_PINS: &[(&str, u32)] = &[("ulpi_data", 8), ("ulpi_dir", 1), ("ulpi_nxt", 1), ("ulpi_stp", 1)];
const CABLE_PINS: &[(&str, u32)] = &[("usb_dp", 1), ("usb_dn", 1)];

/// What only one of the boards has.
#[allow(clippy::large_enum_variant)]
enum Parts {
    ButterStick { ulpi: Ulpi, rails: Rails, rail_pins: [Port; 3], rails_enable: Port },
    Bitsy { wires: TwoPins },
}

/// The harness's ports, and the board's own small ones.
struct Ports {
    main_clock: Port,
    /// Half the main clock's rate: the ButterStick's oscillator, or the bitsy's system clock.
    half_clock: Port,
    sensor_clocks: [Port; 2],
    locked: Port,
    video_pll_locked: Port,
    video_pll_runs: Port,
    led: Port,
    flash_select_n: Port,
    flash_sck: Port,
    to_flash: Port,
    from_flash: Port,
}

/// A running board. [`Rig`] moves its time on.
pub struct SimulatedBoard {
    /// The sensor in its socket.
    pub sensor: Sensor,
    /// The computer at the other end of the cable.
    pub host: Host,
    fpga: Model,
    ports: Ports,
    parts: Parts,
    socket: Socket,
    flash: Flash,
    now: Time,
    main_clock: Clock,
    half_clock: bool,
    /// The ButterStick's 24 and 27 MHz.
    sensor_clocks: [Clock; 2],
    video_pll_locks_at: Time,
    has_power: bool,
    /// The FPGA has yet to see the sensor's last change. It sees it with the next edge, which saves an evaluation.
    sensor_has_changed: bool,
    trace: Option<Trace>,
    usb_levels: u64,
    /// The time of the last sample in a waveform of every signal.
    waveform_at: Option<Time>,
}

impl SimulatedBoard {
    /// Powers a board up. The first time, this compiles its Verilog.
    pub fn new(setup: Setup) -> Result<Self> {
        camgate_image::check_room(setup.board, setup.input).map_err(anyhow::Error::msg)?;
        let is_bitsy = setup.board == Board::Bitsy;
        let (mut trace, mut waveform) = (None, None);
        if let Some((path, signals)) = &setup.trace {
            let fast = [SENSOR_PINS, if is_bitsy { CABLE_PINS } else { ULPI_PINS }].concat();
            let fields = [CONTROL_PINS, if *signals == Signals::Control { &[] } else { &fast }].concat();
            let created =
                Trace::create(path, *signals, &fields).with_context(|| format!("cannot write the trace {path:?}"))?;
            if *signals == Signals::All { waveform = Some(path.clone()) } else { trace = Some(created) }
        }
        let waveform_at = waveform.as_ref().map(|_| 0);
        let (memory, image) = setup.memories();
        let mut fpga = setup.design().start_with(&Start { seed: setup.seed, memory, waveform })?;

        let either = |butterstick, bitsy| fpga.port(if is_bitsy { bitsy } else { butterstick });
        let ports = Ports {
            main_clock: either("pll_60mhz", "pll_48mhz"),
            half_clock: either("oscillator", "pll_24mhz"),
            sensor_clocks: ["pll_24mhz", "pll_27mhz"].map(|name| fpga.port(name)),
            locked: fpga.port("pll_locked"),
            video_pll_locked: fpga.port("pll_27mhz_locked"),
            video_pll_runs: fpga.port("pll_27mhz_runs"),
            led: either("led", "led_n"),
            flash_select_n: fpga.port("flash_select_n"),
            flash_sck: either("configuration_clock", "flash_sck"),
            to_flash: fpga.port("to_flash"),
            from_flash: fpga.port("from_flash"),
        };
        let mut random = fastrand::Rng::with_seed(setup.seed.into());
        let mut main_clock = Clock::stopped(if is_bitsy { 48 } else { 60 });
        let mut sensor_clocks = [24, 27].map(Clock::stopped);
        main_clock.next = 0;
        let parts = if is_bitsy {
            Parts::Bitsy { wires: TwoPins::new(&fpga, setup.cable) }
        } else {
            sensor_clocks[0].next = LOCK_TIME + random.u64(..US);
            let (rail_pins, rails_enable) =
                (["rail_a", "rail_b", "rail_ulpi"].map(|name| fpga.port(name)), fpga.port("rails_enable"));
            Parts::ButterStick { ulpi: Ulpi::new(&fpga), rails: Rails::default(), rail_pins, rails_enable }
        };
        Ok(Self {
            sensor: setup.sensor,
            host: Host::new(setup.speed),
            socket: Socket::new(&mut fpga),
            flash: Flash::new(FLASH_IMAGE, image, random.u64(..)),
            fpga,
            ports,
            parts,
            now: 0,
            main_clock,
            half_clock: false,
            sensor_clocks,
            video_pll_locks_at: NEVER,
            has_power: is_bitsy,
            sensor_has_changed: false,
            trace,
            usb_levels: 0,
            waveform_at,
        })
    }

    /// The time since power-up.
    pub fn now(&self) -> Time {
        self.now
    }

    /// Whether the status LED is lit.
    pub fn led(&self) -> bool {
        self.fpga.is_high(self.ports.led) != matches!(self.parts, Parts::Bitsy { .. })
    }

    /// The ButterStick's regulators.
    pub fn rails(&self) -> Option<&Rails> {
        if let Parts::ButterStick { rails, .. } = &self.parts { Some(rails) } else { None }
    }

    /// The ButterStick's USB PHY.
    pub fn phy(&mut self) -> Option<&mut UlpiPhy> {
        if let Parts::ButterStick { ulpi, .. } = &mut self.parts { Some(&mut ulpi.phy) } else { None }
    }

    /// Makes the PLL lose its lock for a moment, which resets the system.
    pub fn lose_lock(&mut self) {
        self.fpga.set(self.ports.locked, false);
        let until = self.now + US;
        while self.now < until {
            self.step();
        }
    }

    /// Each rule that the FPGA has broken, by the models' judgement.
    pub fn violations(&self) -> Vec<String> {
        let sensor = self.sensor.violations().iter().map(|violation| format!("sensor: {violation}"));
        sensor.chain(self.host.violations().iter().map(|violation| format!("USB: {violation}"))).collect()
    }

    /// Completes the trace, if there is one.
    pub fn finish_trace(&mut self) -> Result<()> {
        self.trace.take().map_or(Ok(()), |trace| trace.finish(self.now).context("the trace is cut short"))
    }

    #[inline]
    fn evaluate(&mut self) {
        self.fpga.evaluate();
        self.sensor_has_changed = false;
        if let Some(at) = self.waveform_at.as_mut().filter(|at| **at < LONGEST_WAVEFORM) {
            *at = self.now.max(*at + 1);
            self.fpga.record(*at);
        }
    }

    /// Takes the next event.
    #[inline]
    fn step(&mut self) {
        let which = usize::from(self.sensor_clocks[1].next < self.sensor_clocks[0].next);
        let (sensor_at, sensor_clock_at) = (self.sensor.next_event(), self.sensor_clocks[which].next);
        if self.main_clock.next <= sensor_at.min(sensor_clock_at) {
            self.now = self.main_clock.next;
            self.main_edge();
        } else if sensor_clock_at <= sensor_at {
            self.now = sensor_clock_at;
            self.fpga.set(self.ports.sensor_clocks[which], self.sensor_clocks[which].toggle());
            self.evaluate();
            self.socket.follow_clock(&self.fpga, &mut self.sensor, self.now);
        } else {
            self.now = self.now.max(sensor_at);
            self.sensor.advance(self.now);
        }
        if self.sensor.pins() != self.socket.pins {
            if self.sensor_has_changed {
                self.evaluate();
            }
            self.socket.show(&mut self.fpga, self.sensor.pins());
            self.sensor_has_changed = true;
        }
        if self.trace.is_some() {
            self.record();
        }
    }

    #[inline]
    fn main_edge(&mut self) {
        let rises = self.main_clock.toggle();
        self.fpga.set(self.ports.main_clock, rises);
        if !rises {
            return self.evaluate();
        }
        self.half_clock = !self.half_clock;
        self.fpga.set(self.ports.half_clock, self.half_clock);
        let link = if let Parts::ButterStick { ulpi, .. } = &self.parts {
            Some(ulpi.link(&self.fpga, self.has_power))
        } else {
            None
        };
        self.evaluate();
        match (&mut self.parts, link) {
            (Parts::ButterStick { ulpi, rails, rail_pins, rails_enable }, Some(link)) => {
                let pins = ulpi.phy.step(&mut self.host, link);
                ulpi.show(&mut self.fpga, pins);
                let data = if pins.dir { pins.data } else { link.data };
                self.usb_levels = u64::from(data) | bits([pins.dir, pins.nxt, link.stp]) << u8::BITS;
                if self.half_clock {
                    rails.sample(rail_pins.map(|pin| self.fpga.is_high(pin)), self.fpga.is_high(*rails_enable));
                    self.has_power = rails.are_up();
                }
            }
            (Parts::Bitsy { wires }, _) => {
                wires.step(&mut self.fpga, &mut self.host, self.now);
                self.usb_levels = bits([wires.lines.dp, wires.lines.dn]);
                self.socket.follow_clock(&self.fpga, &mut self.sensor, self.now);
                if !self.half_clock {
                    return;
                }
            }
            _ => {}
        }
        if self.has_power {
            self.socket.follow_controls(&mut self.fpga, &mut self.sensor, self.now);
        }
        let Ports { flash_select_n, flash_sck, to_flash, from_flash, .. } = self.ports;
        let [deselected, clock, data] = [flash_select_n, flash_sck, to_flash].map(|pin| self.fpga.is_high(pin));
        self.fpga.set(from_flash, self.flash.update(self.now, FlashPins { selected: !deselected, clock, data }));
    }

    fn follow_plls(&mut self) {
        if !self.fpga.is_high(self.ports.video_pll_runs) {
            (self.video_pll_locks_at, self.sensor_clocks[1].next) = (NEVER, NEVER);
        } else if self.video_pll_locks_at == NEVER {
            (self.video_pll_locks_at, self.sensor_clocks[1].next) = (self.now + LOCK_TIME, self.now + US);
        }
        self.fpga.set(self.ports.locked, self.now >= LOCK_TIME);
        self.fpga.set(self.ports.video_pll_locked, self.now >= self.video_pll_locks_at);
    }

    #[cold]
    fn record(&mut self) {
        let ((scl, sda), inputs) = (self.socket.bus(), self.socket.inputs);
        let sensor_bits: u32 = SENSOR_PINS.iter().map(|field| field.1).sum();
        let fast = u64::from(self.socket.pins.0) & ((1 << sensor_bits) - 1) | self.usb_levels << sensor_bits;
        let word = bits([scl, sda, inputs.reset_n, inputs.power_down, self.led()]) | fast << CONTROL_PINS.len();
        if let Some(trace) = &mut self.trace {
            trace.record(self.now, word);
        }
    }
}

/// The levels as a word, the first in bit 0.
fn bits<const COUNT: usize>(levels: [bool; COUNT]) -> u64 {
    levels.iter().rev().fold(0, |word, &level| word << 1 | u64::from(level))
}

impl Rig for SimulatedBoard {
    /// Runs a microsecond.
    fn tick(&mut self) {
        self.follow_plls();
        let until = self.now + US;
        while self.now < until {
            self.step();
        }
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
