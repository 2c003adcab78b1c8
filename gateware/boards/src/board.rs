//! What a board file says.

use camgate_abi::names::Input;
use camgate_registers::isp::Capacity;

use crate::{Connector, Fpga, Pin, Place, Voltage};

/// A board whose file has been checked.
#[derive(Clone, Debug)]
pub struct Board {
    /// Names its bitstreams, and is what the camera calls itself.
    pub name: String,
    /// The board's maker's name for it.
    pub title: String,
    /// Its chip.
    pub fpga: Fpga,
    /// Its clock.
    pub oscillator: Oscillator,
    /// Its USB port.
    pub usb: Usb,
    /// Its configuration flash.
    pub flash: Flash,
    /// The status LED.
    pub led: Option<Led>,
    /// Outputs that stay at one level.
    pub held: Vec<Held>,
    /// Adjustable I/O supplies.
    pub rails: Option<Rails>,
    /// How the block RAM is shared out.
    pub memory: Memory,
    /// The image pipeline.
    pub pipeline: Capacity,
    /// The JPEG encoder's longest line, or 0 if there is none.
    pub jpeg_width: u16,
    /// Its headers and sockets.
    pub connectors: Vec<Connector>,
    /// The sensor's wiring, for each input that it has.
    pub sockets: Vec<Socket>,
    /// How it is programmed.
    pub programmer: Programmer,
    /// Its file, with all that it inherits.
    pub text: String,
}

/// The board's clock.
#[derive(Clone, Debug)]
pub struct Oscillator {
    /// Where it enters.
    pub pin: Pin,
    /// Its rate.
    pub khz: u32,
    /// The line that gives the rate.
    pub place: Place,
}

/// The kind of USB port.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant)]
pub enum Usb {
    /// Full speed, on the FPGA's own pins.
    Pins {
        /// D+.
        dp: Pin,
        /// D-.
        dn: Pin,
        /// High pulls D+ up.
        pull_up: Pin,
    },
    /// High speed, through a PHY.
    Ulpi(Box<Ulpi>),
}

impl Usb {
    /// The PHY, if there is one.
    pub fn phy(&self) -> Option<Phy> {
        match self {
            Self::Pins { .. } => None,
            Self::Ulpi(ulpi) => Some(ulpi.phy),
        }
    }
}

/// How a ULPI PHY differs from the ButterStick's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phy {
    /// It makes the 60 MHz clock and its reset is active high, as on a USB3300.
    pub drives_clock: bool,
    /// D+ and D- are crossed between it and the socket.
    pub is_crossed: bool,
}

/// A ULPI PHY and its pins.
#[derive(Clone, Debug)]
pub struct Ulpi {
    /// The PHY.
    pub phy: Phy,
    /// Its I/O supply.
    pub voltage: Voltage,
    /// DATA0 to DATA7.
    pub data: [Pin; 8],
    /// DIR.
    pub dir: Pin,
    /// NXT.
    pub nxt: Pin,
    /// STP.
    pub stp: Pin,
    /// The clock, in either direction.
    pub clock: Pin,
    /// The reset, of either polarity.
    pub reset: Pin,
}

/// The SPI flash.
#[derive(Clone, Debug)]
pub struct Flash {
    /// Chip select.
    pub select_n: Pin,
    /// The clock, which on an ECP5 is no ordinary pin.
    pub sck: Option<Pin>,
    /// The flash's data input.
    pub io0: Pin,
    /// Its data output.
    pub io1: Pin,
    /// Where the bitstream goes.
    pub start: u32,
    /// The first address that camgate must not write.
    pub end: u32,
}

/// The status LED.
#[derive(Clone, Debug)]
pub struct Led {
    /// Its pin.
    pub pin: Pin,
    /// Low lights it.
    pub is_active_low: bool,
    /// The pin also selects a PSRAM that shares the flash's lines.
    pub selects_psram: bool,
}

impl Led {
    /// The top level's name for it.
    pub fn port(&self) -> &'static str {
        if self.is_active_low { "led_n" } else { "led" }
    }
}

/// An output that stays at one level.
#[derive(Clone, Debug)]
pub struct Held {
    /// The top level's name for it.
    pub port: String,
    /// Its pin.
    pub pin: Pin,
    /// High or low.
    pub level: bool,
}

/// Three regulators that follow pulse densities, as on the ButterStick.
#[derive(Clone, Debug)]
pub struct Rails {
    /// For port A, port B and the ULPI PHY.
    pub controls: [Pin; 3],
    /// Turns all three on.
    pub enable: Pin,
}

/// Where the core fetches its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirmwareHome {
    /// Block RAM, which the bitstream fills.
    Bitstream {
        /// Its size.
        bytes: u32,
    },
    /// The flash, through a cache.
    Flash {
        /// The image's place in the flash.
        address: u32,
        /// The cache's size.
        cache_bytes: u32,
    },
}

impl FirmwareHome {
    /// The memory that holds code.
    pub fn store_bytes(self) -> u32 {
        match self {
            Self::Bitstream { bytes } | Self::Flash { cache_bytes: bytes, .. } => bytes,
        }
    }
}

/// How the memory is shared out.
#[derive(Clone, Debug)]
pub struct Memory {
    /// The firmware's place.
    pub firmware: FirmwareHome,
    /// The line that sizes it.
    pub firmware_place: Place,
    /// The video FIFO.
    pub fifo_bytes: u32,
    /// The tone tables are in logic, which saves three block RAMs.
    pub has_tables_in_logic: bool,
}

/// The pins that carry pixels.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant)]
pub enum Link {
    /// The 8-bit bus.
    Parallel {
        /// D0 to D7.
        data: [Pin; 8],
        /// The pixel clock.
        pclk: Pin,
        /// The line sync.
        hsync: Pin,
        /// The frame sync.
        vsync: Pin,
    },
    /// D-PHY pairs, each with + first.
    Csi2 {
        /// The clock lane.
        clock: [Pin; 2],
        /// One or two data lanes.
        lanes: Vec<[Pin; 2]>,
        /// A lane's highest rate.
        lane_mbps: u32,
    },
}

/// Where a sensor is wired.
#[derive(Clone, Debug)]
pub struct Socket {
    /// Its pixels' pins.
    pub link: Link,
    /// The clock of the receiver, the pipeline and the encoder.
    pub pixel_mhz: u32,
    /// I2C's clock.
    pub scl: Pin,
    /// I2C's data.
    pub sda: Pin,
    /// The sensor's clock.
    pub xclk: Option<Pin>,
    /// Its reset or enable.
    pub reset_n: Option<Pin>,
    /// Its power-down.
    pub power_down: Option<Pin>,
    /// Which of the adjustable rails feeds these pins: 0 for port A, 1 for port B. Otherwise they have 3.3 V.
    pub rail: Option<usize>,
    /// The board has pull-ups on SCL and SDA.
    pub has_pull_ups: bool,
    /// Warnings for whoever wires it.
    pub notes: Vec<String>,
}

impl Socket {
    /// The receiver that it needs.
    pub fn input(&self) -> Input {
        match self.link {
            Link::Parallel { .. } => Input::Dvp,
            Link::Csi2 { .. } => Input::Csi2,
        }
    }
}

/// A program that writes the flash.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tool {
    /// dfu-util, through a bootloader whose alternate setting 0 is the user's bitstream.
    DfuUtil {
        /// The bootloader's USB IDs, as in `1209:5af1`.
        device: String,
        /// The firmware goes to alternate setting 1.
        has_firmware_zone: bool,
        /// A detach request starts the bitstream, rather than a USB reset.
        detaches: bool,
    },
    /// openFPGALoader.
    OpenFpgaLoader {
        /// Its name for the board.
        board: String,
        /// Where the bitstream goes if the flash starts with a bootloader.
        behind_bootloader: Option<u32>,
    },
    /// IceStorm's iceprog.
    Iceprog,
    /// The iCESugar's icesprog.
    Icesprog,
    /// Great Scott Gadgets' apollo.
    Apollo,
}

/// How a board is programmed.
#[derive(Clone, Debug)]
pub struct Programmer {
    /// The program.
    pub tool: Tool,
    /// What the user must do first.
    pub prepare: String,
    /// What the board comes with and would lose, so that the user is asked.
    pub replaces: Option<String>,
}
