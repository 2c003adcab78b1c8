//! The boards' top levels. Their ports' names are stable, since users' constraints files use them.

mod bitsy;
mod butterstick;
pub mod rails;

use std::{panic, thread};

use camgate_abi::names::{Board, Input};
pub use rails::Voltage;

use crate::verilog;

/// A whole board is one value on the stack, and outgrows what a thread usually has.
const STACK_BYTES: usize = 64 << 20;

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
    let generate = move || match (board, input) {
        (Board::Bitsy, Input::Csi2) => verilog(bitsy::Csi2::new()),
        (Board::Bitsy, _) => verilog(bitsy::Dvp::new()),
        (_, Input::Csi2) => verilog(butterstick::Csi2::new(unused, voltage)),
        _ => verilog(butterstick::Dvp::new(voltage, unused)),
    };
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(generate).expect("a thread can be started");
    thread.join().unwrap_or_else(|failure| panic::resume_unwind(failure))
}
