//! The clocks that the stand-ins for the PLLs hand on.

use anyhow::{Result, ensure};
use camgate_boards::{Build, Family};
use camgate_bridge::{Model, Port};
use camgate_models::{NEVER, Time, US};

use super::clock::Clock;

/// Unconfirmed: how long a PLL takes to lock.
const LOCK_TIME: Time = 200 * US;

/// A PLL's lock.
struct Lock {
    runs: Port,
    locked: Port,
    /// [`NEVER`] while the PLL rests.
    at: Time,
}

impl Lock {
    fn new(fpga: &Model, name: &str) -> Self {
        Self { runs: fpga.port(&format!("{name}_runs")), locked: fpga.port(&format!("{name}_locked")), at: NEVER }
    }

    /// Returns whether the PLL runs.
    fn follow(&mut self, fpga: &mut Model, has_input: bool, now: Time) -> bool {
        let runs = has_input && fpga.is_high(self.runs);
        self.at = if runs { self.at.min(now + LOCK_TIME) } else { NEVER };
        fpga.set(self.locked, now >= self.at);
        runs
    }
}

pub struct Plls {
    /// The ECP5's 60 MHz or the UP5K's 48. The board keeps time by it even while the PLL rests.
    pub main: Clock,
    main_runs: bool,
    /// How long it has rested in all, as of `followed_at`.
    pub main_rest: Time,
    followed_at: Time,
    /// 24 and 27 MHz, while they must be followed edge by edge.
    pub sensor: [Clock; 2],
    pub sensor_ports: [Port; 2],
    main_port: Port,
    /// The pixel clock, where it is not the main one.
    pub pixel: Clock,
    pixel_port: Option<Port>,
    /// The UP5K's 24 MHz rises with every other rise of its 48.
    half: Option<(Port, bool)>,
    locks: [Lock; 2],
    sensor_phase: Time,
    /// 24 MHz has edges of its own: on the ECP5, or for a module with its own oscillator.
    has_sensor_clock: bool,
}

impl Plls {
    /// `source` is the pin whose clock the main PLL must multiply.
    pub fn new(
        fpga: &mut Model,
        build: &Build,
        source: &str,
        module_has_clock: bool,
        sensor_phase: Time,
    ) -> Result<Self> {
        for level in [true, false] {
            fpga.set(fpga.port(source), level);
            fpga.evaluate();
            ensure!(fpga.is_high(fpga.port("pll_source")) == level, "the PLL does not hang on the pin {source}");
        }
        let (megahertz, half) = match build.board.fpga.family {
            Family::Ecp5 => (60, None),
            Family::Ice40 => (48, Some((fpga.port("pll_24mhz"), false))),
        };
        let pixel_mhz = build.socket().pixel_mhz;
        let mut main = Clock::stopped(megahertz * 1000);
        main.next = 0;
        Ok(Self {
            main,
            main_runs: false,
            main_rest: 0,
            followed_at: 0,
            sensor: [24_000, 27_000].map(Clock::stopped),
            sensor_ports: ["pll_24mhz", "pll_27mhz"].map(|name| fpga.port(name)),
            main_port: fpga.port(&format!("pll_{megahertz}mhz")),
            pixel: Clock::stopped(pixel_mhz * 1000),
            pixel_port: build.has_two_clocks().then(|| fpga.port(&format!("pll_{pixel_mhz}mhz"))),
            has_sensor_clock: half.is_none() || module_has_clock,
            half,
            locks: ["pll", "pll_27mhz"].map(|name| Lock::new(fpga, name)),
            sensor_phase,
        })
    }

    /// Starts and stops the PLLs. `has_source` is whether the main one's input runs.
    pub fn follow(&mut self, fpga: &mut Model, has_source: bool, now: Time) {
        let passed = now - std::mem::replace(&mut self.followed_at, now);
        self.main_rest += if self.main_runs { 0 } else { passed };
        self.main_runs = self.locks[0].follow(fpga, has_source, now);
        let video_runs = self.locks[1].follow(fpga, true, now);
        let running =
            [self.main_runs && self.has_sensor_clock, video_runs, self.main_runs && self.pixel_port.is_some()];
        for (clock, runs) in self.sensor.iter_mut().chain([&mut self.pixel]).zip(running) {
            if runs != (clock.next != NEVER) {
                clock.next = if runs { now + US + self.sensor_phase } else { NEVER };
            }
        }
    }

    pub fn lose_lock(&self, fpga: &mut Model) {
        fpga.set(self.locks[0].locked, false);
    }

    /// Takes the pixel clock's edge, and returns whether it rose.
    #[inline]
    pub fn toggle_pixel(&mut self, fpga: &mut Model) -> bool {
        let rises = self.pixel.toggle();
        self.pixel_port.iter().for_each(|&port| fpga.set(port, rises));
        rises
    }

    /// Takes the main clock's edge, and returns whether it rose.
    #[inline]
    pub fn toggle_main(&mut self, fpga: &mut Model) -> bool {
        let rises = self.main.toggle();
        if self.main_runs {
            fpga.set(self.main_port, rises);
            if let (Some((port, level)), true) = (&mut self.half, rises) {
                *level = !*level;
                fpga.set(*port, *level);
            }
        }
        rises
    }
}
