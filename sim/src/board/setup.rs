//! What a simulated board is made of.

use std::path::PathBuf;

use camgate_abi::memory::ECP5_RAM_BYTES;
use camgate_abi::names::{Board, Input, Sensor as Chip};
use camgate_bridge::Design;
use camgate_gateware::boards::{self, Voltage};
use camgate_models::Sensor;
use camgate_models::usb::{Cable, Speed};

use super::{Signals, harness};

/// A board before it is powered up.
pub struct Setup {
    /// The board.
    pub board: Board,
    /// The bitstream's receiver.
    pub input: Input,
    /// The bitstream's voltage for the sensor, on the ButterStick.
    pub voltage: Voltage,
    /// The sensor.
    pub sensor: Sensor,
    /// The fastest speed of the host's port.
    pub speed: Speed,
    /// The bitsy's USB cable.
    pub cable: Cable,
    /// Seeds the power-up contents, the clocks' phases and the serial number.
    pub seed: u32,
    /// In place of the firmware: the ButterStick's RAM, or what the bitsy's flash holds behind the bitstream.
    pub firmware: Option<Vec<u8>>,
    /// In place of the source Verilog: a netlist, and the models of its cells.
    pub netlist: Option<(String, String)>,
    /// Where to write a VCD file, and of what.
    pub trace: Option<(PathBuf, Signals)>,
}

impl Setup {
    /// The board with the bitstream that suits the sensor.
    pub fn new(board: Board, sensor: Sensor) -> Self {
        Self {
            board,
            input: if matches!(sensor.chip(), Chip::Pas6337 | Chip::Imx219) { Input::Csi2 } else { Input::Dvp },
            voltage: Voltage::default(),
            sensor,
            speed: if board == Board::Bitsy { Speed::Full } else { Speed::High },
            cable: Cable::new(),
            seed: 0,
            firmware: None,
            netlist: None,
            trace: None,
        }
    }

    pub(super) fn design(&self) -> Design {
        let design = match &self.netlist {
            Some((netlist, cells)) => Design::new(harness::around(netlist)).cells(cells.clone()),
            None => Design::new(harness::around(&boards::design(self.board, self.input, self.voltage))),
        };
        design.top("harness").announce()
    }

    /// The words in the bitstream's memory, and the bytes in the flash.
    pub(super) fn memories(&self) -> (Vec<u32>, Vec<u8>) {
        let ours = camgate_image::initial_memory(self.board, self.input);
        match (self.board, &self.firmware) {
            (Board::Bitsy, Some(image)) => (ours, image.clone()),
            (Board::Bitsy, None) => (ours, camgate_image::flash_image(camgate_image::firmware(self.board, self.input))),
            (_, Some(code)) => (camgate_image::words(code, ECP5_RAM_BYTES), Vec::new()),
            (_, None) => (ours, Vec::new()),
        }
    }
}
