//! One bitstream of a board: its ports and its clocks.

use camgate_abi::names::Input;

use crate::document::Result;
use crate::pll::{Ecp5Pll, Ice40Pll};
use crate::{Board, Family, Link, Pin, Place, Socket, Usb};

const ULPI_KHZ: u32 = 60_000;
/// The UP5K's PLL takes over the input path of the first of these pins, and with two outputs also of the second.
const PLL_PINS: [&str; 2] = ["35", "37"];

/// An I/O supply voltage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Voltage {
    V1_2,
    V1_8,
    V2_5,
    /// The one voltage that every bare sensor accepts.
    #[default]
    V2_8,
    V3_3,
}

impl Voltage {
    /// What a sensor's port can be given.
    pub const FOR_SENSORS: &[Self] = &[Self::V1_8, Self::V2_5, Self::V2_8, Self::V3_3];

    /// In volts.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// In millivolts.
    pub fn millivolts(self) -> u16 {
        self.facts().1
    }

    /// The nearest of the ECP5's I/O standards. Unconfirmed: it has none for 2.8 V.
    pub fn io_standard(self) -> &'static str {
        self.facts().2
    }

    fn facts(self) -> (&'static str, u16, &'static str) {
        match self {
            Self::V1_2 => ("1.2", 1200, "LVCMOS12"),
            Self::V1_8 => ("1.8", 1800, "LVCMOS18"),
            Self::V2_5 => ("2.5", 2500, "LVCMOS25"),
            Self::V2_8 => ("2.8", 2800, "LVCMOS25"),
            Self::V3_3 => ("3.3", 3300, "LVCMOS33"),
        }
    }
}

/// How a pin's pad is set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Electrical {
    /// An output.
    Output,
    /// One that ULPI needs in time.
    FastOutput,
    /// An input, or a pin that works both ways, with no pull resistor.
    Input,
    /// The same with a fast output.
    FastBothWays,
    /// The same with a pull-up.
    PulledUp,
    /// The + pin of a terminated pair.
    Differential,
    /// The - pin, which no constraint names and nothing else may use.
    Partner,
}

/// One bit of the top level's ports.
#[derive(Clone, Debug)]
pub struct Port<'a> {
    /// As in `data[3]`.
    pub name: String,
    /// Its pin.
    pub pin: &'a Pin,
    /// Its pad.
    pub electrical: Electrical,
    /// Its bank's supply.
    pub voltage: Voltage,
    /// The rate of a clock that enters here.
    pub khz: Option<u32>,
}

impl Port<'_> {
    fn is_read(&self) -> bool {
        // USB's pull-up is driven or floats, and is never read.
        !matches!(self.electrical, Electrical::Output | Electrical::FastOutput) && self.name != "usb_pull_up"
    }
}

/// Where the clocks come from.
#[derive(Clone, Debug)]
pub enum Clocking {
    /// An ECP5's PLLs.
    Ecp5 {
        /// Makes 60 and 24 MHz, and the pixel clock.
        main: Ecp5Pll,
        /// Makes 27 MHz, if the oscillator allows.
        video: Option<Ecp5Pll>,
    },
    /// The UP5K's.
    Ice40(Ice40Pll),
}

/// A board with one of its inputs.
#[derive(Clone, Debug)]
pub struct Build {
    /// The board.
    pub board: Board,
    /// The sensor's I/O supply, where the board's rails make it.
    pub voltage: Voltage,
    socket: usize,
}

impl Board {
    /// A build for each input.
    pub fn builds(&self) -> impl Iterator<Item = Build> {
        (0..self.sockets.len()).map(|socket| Build { board: self.clone(), voltage: Voltage::default(), socket })
    }

    /// The build for this input.
    pub fn build(&self, input: Input) -> Result<Build> {
        self.builds().find(|build| build.input() == input).ok_or_else(|| {
            let (name, other) = (&self.name, self.sockets[0].input());
            Place::default().mistake(format!(
                "the {name} has no {input} input, only {other}; to add one, copy its file with `camgate-build boards BOARD`"
            ))
        })
    }
}

impl Build {
    /// The sensor's wiring.
    pub fn socket(&self) -> &Socket {
        &self.board.sockets[self.socket]
    }

    /// The receiver.
    pub fn input(&self) -> Input {
        self.socket().input()
    }

    /// As in `bitsy-dvp`.
    pub fn name(&self) -> String {
        format!("{}-{}", self.board.name, self.input())
    }

    /// The CSI-2 data lanes that the receiver uses. The UP5K's has one.
    pub fn lanes(&self) -> u8 {
        match (&self.socket().link, self.board.fpga.family) {
            (Link::Parallel { .. }, _) => 0,
            (Link::Csi2 { .. }, Family::Ice40) => 1,
            (Link::Csi2 { lanes, .. }, Family::Ecp5) => lanes.len() as u8,
        }
    }

    /// Whether pixels have a clock of their own, beside the system's.
    pub fn has_two_clocks(&self) -> bool {
        self.socket().pixel_mhz != self.board.fpga.family.system_mhz()
    }

    /// The supply of the sensor's pins.
    pub fn sensor_voltage(&self) -> Voltage {
        if self.socket().rail.is_some() { self.voltage } else { Voltage::V3_3 }
    }

    /// What the rails give ports A and B. The one with nothing of ours on it gets the least.
    pub fn port_voltages(&self) -> Option<[Voltage; 2]> {
        self.socket().rail.map(|used| [0, 1].map(|rail| if rail == used { self.voltage } else { Voltage::V1_2 }))
    }

    /// Every pin that the bitstream uses.
    pub fn ports(&self) -> Vec<Port<'_>> {
        use Electrical::*;
        /// Twice BT.656's 27 MHz.
        const PCLK_KHZ: u32 = 54_000;
        let (board, socket, mut ports) = (&self.board, self.socket(), Vec::new());
        let mut add = |voltage, name: &str, pin, electrical, khz| {
            ports.push(Port { name: name.into(), pin, electrical, voltage, khz })
        };
        let (fixed, flash) = (Voltage::V3_3, &board.flash);
        add(fixed, "oscillator", &board.oscillator.pin, Input, Some(board.oscillator.khz));
        if let Some(rails) = &board.rails {
            let pins = rails.controls.iter().chain([&rails.enable]);
            pins.zip(["rail_a", "rail_b", "rail_ulpi", "rails_enable"])
                .for_each(|(pin, name)| add(fixed, name, pin, Output, None));
        }
        board.led.iter().for_each(|led| add(fixed, led.port(), &led.pin, Output, None));
        add(fixed, "flash_select_n", &flash.select_n, Output, None);
        flash.sck.iter().for_each(|sck| add(fixed, "flash_sck", sck, Output, None));
        add(fixed, "to_flash", &flash.io0, Input, None);
        add(fixed, "from_flash", &flash.io1, Input, None);
        board.held.iter().for_each(|held| add(fixed, &held.port, &held.pin, Output, None));
        match &board.usb {
            Usb::Pins { dp, dn, pull_up } => {
                [("usb_dp", dp), ("usb_dn", dn), ("usb_pull_up", pull_up)]
                    .into_iter()
                    .for_each(|(name, pin)| add(fixed, name, pin, Input, None));
            }
            Usb::Ulpi(ulpi) => {
                let volts = ulpi.voltage;
                ulpi.data
                    .iter()
                    .zip(0..)
                    .for_each(|(pin, bit)| add(volts, &format!("ulpi_data[{bit}]"), pin, FastBothWays, None));
                add(volts, "ulpi_dir", &ulpi.dir, Input, None);
                add(volts, "ulpi_nxt", &ulpi.nxt, Input, None);
                add(volts, "ulpi_stp", &ulpi.stp, FastOutput, None);
                if ulpi.phy.drives_clock {
                    add(volts, "ulpi_clock", &ulpi.clock, Input, Some(ULPI_KHZ));
                    add(volts, "ulpi_reset", &ulpi.reset, Output, None);
                } else {
                    add(volts, "ulpi_clock", &ulpi.clock, FastOutput, None);
                    add(volts, "ulpi_reset_n", &ulpi.reset, Output, None);
                }
            }
        }
        let volts = self.sensor_voltage();
        match &socket.link {
            // No pulls, since the PC1030N reads its data pins as straps.
            Link::Parallel { data, pclk, hsync, vsync } => {
                data.iter().zip(0..).for_each(|(pin, bit)| add(volts, &format!("data[{bit}]"), pin, Input, None));
                add(volts, "pclk", pclk, Input, Some(PCLK_KHZ));
                add(volts, "hsync", hsync, Input, None);
                add(volts, "vsync", vsync, Input, None);
            }
            Link::Csi2 { clock, lanes, lane_mbps } => {
                let names = [("lane_clock", Some(lane_mbps * 500)), ("lane0", None), ("lane1", None)];
                for ([plus, minus], (name, khz)) in [clock].into_iter().chain(lanes).zip(names) {
                    add(volts, name, plus, Differential, khz);
                    add(volts, &format!("{name}-"), minus, Partner, None);
                }
            }
        }
        add(volts, "scl", &socket.scl, PulledUp, None);
        add(volts, "sda", &socket.sda, PulledUp, None);
        for (name, pin) in [("xclk", &socket.xclk), ("reset_n", &socket.reset_n), ("power_down", &socket.power_down)] {
            pin.iter().for_each(|pin| add(volts, name, pin, Output, None));
        }
        ports
    }

    /// The PLLs' settings.
    pub fn clocking(&self) -> Clocking {
        self.find_clocking().expect("the board has been checked")
    }

    fn find_clocking(&self) -> Option<Clocking> {
        let (board, oscillator) = (&self.board, &self.board.oscillator);
        let source_khz = if board.usb.phy().is_some_and(|phy| phy.drives_clock) { ULPI_KHZ } else { oscillator.khz };
        let rates = [Family::Ecp5.system_mhz(), 24, self.socket().pixel_mhz];
        Some(match board.fpga.family {
            Family::Ecp5 => Clocking::Ecp5 {
                main: Ecp5Pll::find(source_khz, &rates[..2 + usize::from(self.has_two_clocks())])?,
                video: Ecp5Pll::find(oscillator.khz, &[27]),
            },
            Family::Ice40 => Clocking::Ice40(Ice40Pll {
                has_own_pad: oscillator.pin.ball == PLL_PINS[0],
                halves_in_logic: self.ports().iter().any(|port| port.is_read() && port.pin.ball == PLL_PINS[1]),
                ..Ice40Pll::find(oscillator.khz)?
            }),
        })
    }

    pub(crate) fn check(&self, forbidden: &[Pin]) -> Result<()> {
        let (board, mut ports) = (&self.board, self.ports());
        ports.sort_by_key(|port| port.pin.place.suspicion());
        for (index, port @ Port { pin, .. }) in ports.iter().enumerate() {
            let Pin { ball, key, place } = pin;
            if let Some(other) = ports[index + 1..].iter().find(|other| other.pin.ball == *ball) {
                let Pin { key: other_key, place: other_place, .. } = other.pin;
                return Err(place.mistake(format!(
                    "pin {ball} is used twice, by {key} and by {other_key} ({other_place}); move one of them"
                )));
            } else if let Some(listed) = forbidden.iter().find(|listed| listed.ball == *ball) {
                return Err(place.mistake(format!(
                    "{key} is on pin {ball}, which must never be used ({}); choose another",
                    listed.place
                )));
            } else if board.fpga.family == Family::Ice40
                && ball == PLL_PINS[0]
                && port.is_read()
                && port.name != "oscillator"
            {
                return Err(place.mistake(format!("{key} is on pin {ball}, whose input the PLL takes; choose another")));
            }
        }
        let has_twin = |name: &str| ports.iter().filter(|port| port.name == name).count() > 1;
        if let Some(held) = board.held.iter().rfind(|held| has_twin(&held.port)) {
            return Err(held
                .pin
                .place
                .mistake(format!("the design already has a port {}; choose another name", held.port)));
        }
        self.find_clocking().map(drop).ok_or_else(|| {
            let (wanted, usual) = match board.fpga.family {
                Family::Ecp5 if self.has_two_clocks() => ("60, 24 and 80 MHz", "12, 16, 24, 30, 48, 60 or 100"),
                Family::Ecp5 => ("60 and 24 MHz", "12, 16, 24, 25, 30, 48, 50, 60 or 100"),
                Family::Ice40 => ("48 MHz", "12, 16, 24 or 48"),
            };
            let megahertz = f64::from(board.oscillator.khz) / 1000.0;
            board.oscillator.place.mistake(format!(
                "no PLL setting within the data sheet makes {wanted} from {megahertz} MHz; use an oscillator of {usual} MHz"
            ))
        })
    }
}
