//! The boards' top levels. Their ports' names are stable, since users' constraints files use them.

mod bitsy;
mod butterstick;
pub mod rails;

use camgate_abi::names::{Board, Input};
pub use rails::Voltage;

use crate::verilog;

/// Has a board's macro declare its top level once for each input, given the receiver and the sensor's pins.
macro_rules! with_each_input {
    ($board:ident) => {
        $board!(Dvp, $crate::input::DvpInput, pclk: Clock, vsync: Bit, hsync: Bit, data: Bits<8>);
        $board!(Csi2, $crate::input::Csi2Input, lane_clock: Clock, lane0: Bit, lane1: Bit);
    };
}
use with_each_input;

/// The Verilog of a whole bitstream. `voltage` is the sensor's I/O supply, on a board that makes it.
pub fn design(board: Board, input: Input, voltage: Voltage) -> String {
    // A port with nothing of ours on it gets the least, which harms no add-on.
    let unused = Voltage::V1_2;
    match (board, input) {
        (Board::Bitsy, Input::Csi2) => verilog(bitsy::Csi2::new()),
        (Board::Bitsy, _) => verilog(bitsy::Dvp::new()),
        (_, Input::Csi2) => verilog(butterstick::Csi2::new(unused, voltage)),
        _ => verilog(butterstick::Dvp::new(voltage, unused)),
    }
}
