//! The wires between the FPGA and the sensor.

use camgate_bridge::{Model, Port};
use camgate_models::{Inputs, Pins, Sensor, Time};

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
    xclk: Port,
    reset_n: Port,
    power_down: Port,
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
            xclk: output(fpga, "xclk"),
            reset_n: fpga.port("reset_n"),
            power_down: fpga.port("power_down"),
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
        if fpga.is_high(self.xclk) != self.xclk_level {
            self.xclk_level = !self.xclk_level;
            sensor.xclk_edge(now, self.xclk_level);
        }
    }

    /// Passes on the FPGA's slow outputs.
    #[inline]
    pub fn follow_controls(&mut self, fpga: &mut Model, sensor: &mut Sensor, now: Time) {
        let inputs = Inputs {
            reset_n: fpga.is_high(self.reset_n),
            power_down: fpga.is_high(self.power_down),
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
