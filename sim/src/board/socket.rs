//! The wires between the FPGA and the sensor.

use camgate_bridge::{Model, Port};
use camgate_models::{Inputs, MS, Pins, Sensor, Time};

/// How long a module that ties its reset pin off holds it low.
const POWER_ON_RESET: Time = MS;

/// A pin that both sides may drive.
pub struct Pad {
    level: Port,
    output: Port,
    enable: Port,
}

impl Pad {
    pub fn new(fpga: &Model, name: &str) -> Self {
        Self {
            level: fpga.port(name),
            output: fpga.port(&format!("{name}__out")),
            enable: fpga.port(&format!("{name}__en")),
        }
    }

    #[inline]
    pub fn is_driven(&self, fpga: &Model) -> bool {
        fpga.is_high(self.enable)
    }

    #[inline]
    pub fn output(&self, fpga: &Model) -> u64 {
        fpga.get(self.output)
    }

    #[inline]
    pub fn show(&self, fpga: &mut Model, level: impl Into<u64>) {
        fpga.set(self.level, level);
    }

    #[inline]
    fn is_pulled_low(&self, fpga: &Model) -> bool {
        self.is_driven(fpga) && self.output(fpga) == 0
    }
}

/// The FPGA's output, whether or not its port can also be read.
pub fn output(fpga: &Model, name: &str) -> Port {
    fpga.find(&format!("{name}__out")).unwrap_or_else(|| fpga.port(name))
}

pub struct Socket {
    /// None if the module has its own oscillator, or ties the pin off.
    xclk: Option<Port>,
    reset_n: Option<Port>,
    power_down: Option<Port>,
    scl: Pad,
    sda: Pad,
    data: Option<Port>,
    /// The sensor's other outputs that this bitstream has pins for.
    wires: Vec<(Port, u16)>,
    pub xclk_level: bool,
    pub inputs: Inputs,
    pub pins: Pins,
}

impl Socket {
    pub fn new(fpga: &mut Model) -> Self {
        let wires = [
            ("pclk", Pins::PCLK),
            ("hsync", Pins::HSYNC),
            ("vsync", Pins::VSYNC),
            ("lane_clock", Pins::LANE_CLOCK),
            ("lane0", Pins::LANES[0]),
            ("lane1", Pins::LANES[1]),
        ];
        let socket = Self {
            xclk: fpga.find("xclk").map(|_| output(fpga, "xclk")),
            reset_n: fpga.find("reset_n"),
            power_down: fpga.find("power_down"),
            scl: Pad::new(fpga, "scl"),
            sda: Pad::new(fpga, "sda"),
            data: fpga.find("data"),
            wires: wires.into_iter().filter_map(|(name, mask)| Some((fpga.find(name)?, mask))).collect(),
            xclk_level: false,
            inputs: Inputs::OFF,
            pins: Pins::default(),
        };
        socket.show_bus(fpga);
        socket
    }

    pub fn module_has_clock(&self) -> bool {
        self.xclk.is_none()
    }

    /// The levels of SCL and SDA.
    pub fn bus(&self) -> (bool, bool) {
        (self.inputs.scl && !self.pins.scl_low(), self.inputs.sda && !self.pins.sda_low())
    }

    fn show_bus(&self, fpga: &mut Model) {
        let (scl, sda) = self.bus();
        self.scl.show(fpga, scl);
        self.sda.show(fpga, sda);
    }

    /// Passes on an edge of the sensor's clock, if there has been one.
    #[inline]
    pub fn follow_clock(&mut self, fpga: &Model, sensor: &mut Sensor, now: Time) {
        if self.xclk.is_some_and(|xclk| fpga.is_high(xclk) != self.xclk_level) {
            self.xclk_level = !self.xclk_level;
            sensor.xclk_edge(now, self.xclk_level);
        }
    }

    /// Passes on the FPGA's slow outputs.
    #[inline]
    pub fn follow_controls(&mut self, fpga: &mut Model, sensor: &mut Sensor, now: Time) {
        let inputs = Inputs {
            reset_n: self.reset_n.map_or(now >= POWER_ON_RESET, |pin| fpga.is_high(pin)),
            power_down: self.power_down.is_some_and(|pin| fpga.is_high(pin)),
            scl: !self.scl.is_pulled_low(fpga),
            sda: !self.sda.is_pulled_low(fpga),
        };
        if inputs != self.inputs {
            self.inputs = inputs;
            sensor.set_inputs(now, inputs);
            self.show_bus(fpga);
        }
    }

    /// Puts the sensor's outputs on the FPGA's pins.
    #[inline]
    pub fn show(&mut self, fpga: &mut Model, pins: Pins) {
        let changed = std::mem::replace(&mut self.pins, pins).0 ^ pins.0;
        for &(port, mask) in &self.wires {
            fpga.set(port, pins.is_high(mask));
        }
        if let Some(data) = self.data {
            fpga.set(data, pins.data());
        }
        if changed & (Pins::SCL_LOW | Pins::SDA_LOW) != 0 {
            self.show_bus(fpga);
        }
    }
}
