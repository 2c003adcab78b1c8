//! The wires between the FPGA and the USB host.

use camgate_boards::Phy;
use camgate_bridge::{Model, Port};
use camgate_models::Time;
use camgate_models::usb::{Cable, DevicePins, Host, Lines, LinkPins, PhyPins, UlpiPhy};

use super::socket::{Pad, output};

/// A PHY.
pub struct Ulpi {
    pub phy: UlpiPhy,
    data: Pad,
    dir: Port,
    nxt: Port,
    stp: Port,
    reset: Port,
    reset_level: bool,
}

impl Ulpi {
    pub fn new(fpga: &Model, kind: Phy) -> Self {
        let phy = if kind.drives_clock { UlpiPhy::usb3300() } else { UlpiPhy::new() };
        Self {
            phy: if kind.is_crossed { phy.crossed() } else { phy },
            data: Pad::new(fpga, "ulpi_data"),
            dir: fpga.port("ulpi_dir"),
            nxt: fpga.port("ulpi_nxt"),
            stp: fpga.port("ulpi_stp"),
            reset: fpga.port(if kind.drives_clock { "ulpi_reset" } else { "ulpi_reset_n" }),
            reset_level: kind.drives_clock,
        }
    }

    /// What the PHY samples at a rising edge.
    #[inline]
    pub fn link(&self, fpga: &Model, has_power: bool) -> LinkPins {
        LinkPins {
            data: self.data.output(fpga) as u8,
            drives: self.data.is_driven(fpga),
            stp: fpga.is_high(self.stp),
            reset: !has_power || fpga.is_high(self.reset) == self.reset_level,
        }
    }

    #[inline]
    pub fn show(&self, fpga: &mut Model, pins: PhyPins) {
        self.data.show(fpga, pins.data);
        fpga.set(self.dir, pins.dir);
        fpga.set(self.nxt, pins.nxt);
    }
}

/// A cable on the FPGA's own pins.
pub struct TwoPins {
    pub lines: Lines,
    cable: Cable,
    dp: Pad,
    dn: Pad,
    pull_up: Port,
}

impl TwoPins {
    pub fn new(fpga: &Model, cable: Cable) -> Self {
        let (dp, dn, pull_up) = (Pad::new(fpga, "usb_dp"), Pad::new(fpga, "usb_dn"), output(fpga, "usb_pull_up"));
        Self { lines: Lines { dp: false, dn: false }, cable, dp, dn, pull_up }
    }

    #[inline]
    pub fn step(&mut self, fpga: &mut Model, host: &mut Host, now: Time) {
        let device = DevicePins {
            dp: self.dp.output(fpga) != 0,
            dn: self.dn.output(fpga) != 0,
            drives: self.dp.is_driven(fpga),
            pull_up: fpga.is_high(self.pull_up),
        };
        self.lines = self.cable.step(host, now, device);
        self.dp.show(fpga, self.lines.dp);
        self.dn.show(fpga, self.lines.dn);
    }
}
