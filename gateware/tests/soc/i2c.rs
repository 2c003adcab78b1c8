//! The I2C controller's waveform, against UM10204.

use camgate_bridge::Model;
use camgate_gateware::soc::i2c::I2cController;
use camgate_registers::Registers;
use camgate_registers::system::{I2C_BUSY, I2C_QUARTER, I2C_RECEIVED, I2C_STEP, i2c};

use crate::support::{Bus, Clocked, simulate};

const QUARTER: usize = 10;

/// The controller on a bus whose target can hold either line low.
struct Wires {
    controller: Model,
    holds_scl: bool,
    holds_sda: bool,
    /// SCL and SDA in each clock.
    levels: Vec<(bool, bool)>,
}

impl Clocked for Wires {
    fn model(&mut self) -> &mut Model {
        &mut self.controller
    }

    fn tick(&mut self) {
        let [scl, sda] = [("scl", self.holds_scl), ("sda", self.holds_sda)].map(|(line, held)| {
            let level = !held && !self.controller.is_high(self.controller.port(&format!("pull_{line}")));
            self.controller.set(self.controller.port(line), level);
            level
        });
        self.levels.push((scl, sda));
        Clocked::tick(&mut self.controller);
    }
}

impl Wires {
    fn new() -> Self {
        let controller = simulate(I2cController::default());
        let mut wires = Self { controller, holds_scl: false, holds_sda: false, levels: Vec::new() };
        Bus(&mut wires).write(I2C_QUARTER, QUARTER as u16 - 1);
        wires
    }

    fn finish(&mut self) -> u16 {
        assert!((0..1000).any(|_| Bus(self).read(I2C_BUSY) == 0), "the step never ended");
        Bus(self).read(I2C_RECEIVED)
    }

    fn step(&mut self, step: u16) -> u16 {
        Bus(self).write(I2C_STEP, step);
        self.finish()
    }

    /// A digit for each rise of SCL, S for a START and P for a STOP.
    fn heard(&self) -> String {
        let event = |pair: &[(bool, bool)]| match (pair[0], pair[1]) {
            ((false, _), (true, sda)) => Some(if sda { '1' } else { '0' }),
            ((true, true), (true, false)) => Some('S'),
            ((true, false), (true, true)) => Some('P'),
            _ => None,
        };
        self.levels.windows(2).filter_map(event).collect()
    }

    fn shortest_scl(&self, level: bool) -> Option<usize> {
        self.levels.chunk_by(|a, b| a.0 == b.0).filter(|run| run[0].0 == level).map(<[_]>::len).min()
    }
}

#[test]
fn a_transfer_has_its_conditions_and_bits_in_order() {
    let mut wires = Wires::new();
    for step in [i2c::START, i2c::byte(0x62, false), i2c::REPEATED_START, i2c::byte(0xFF, true), i2c::STOP] {
        wires.step(step);
    }
    assert_eq!(wires.heard(), concat!("S", "011000101", "1S", "111111110", "0P"));
    assert!(wires.shortest_scl(false).min(wires.shortest_scl(true)) >= Some(2 * QUARTER));
    assert!(
        wires.levels.windows(2).all(|pair| pair[0].0 == pair[1].0 || pair[0].1 == pair[1].1),
        "both lines moved at once"
    );
}

#[test]
fn a_stretched_clock_is_waited_for_and_keeps_its_high_time() {
    let mut wires = Wires::new();
    wires.step(i2c::START);
    Bus(&mut wires).write(I2C_STEP, i2c::byte(0xA5, false));
    wires.holds_scl = true;
    (0..100 * QUARTER).for_each(|_| wires.tick());
    assert_eq!(Bus(&mut wires).read(I2C_BUSY), 1);
    wires.holds_scl = false;
    assert_eq!(wires.finish(), 0xA5 << 1 | 1);
    assert_eq!(wires.heard(), "S101001011");
    assert!(wires.shortest_scl(true) >= Some(2 * QUARTER));
}

#[test]
fn pulses_show_when_a_target_lets_go_of_sda() {
    let mut wires = Wires::new();
    wires.holds_sda = true;
    assert_eq!([i2c::RELEASE, i2c::PULSE].map(|step| wires.step(step) & 1), [0, 0]);
    wires.holds_sda = false;
    assert_eq!(wires.step(i2c::PULSE) & 1, 1);
}
