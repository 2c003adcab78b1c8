//! The iCE40's large RAM.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// One SPRAM: 16K words, of which each clock either writes or reads one.
#[derive(LogicBlock, Default)]
pub struct SinglePortRam {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<14>>,
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, Bits<16>>,
    /// What is at the previous clock's `address`, unless that clock wrote.
    pub read_data: Signal<Out, Bits<16>>,
}

literal_verilog!([] SinglePortRam, drives [read_data], |_ram| {
    "SB_SPRAM256KA ram (.CLOCK(clock), .ADDRESS(address), .DATAIN(write_data), .MASKWREN(4'b1111), .WREN(write),
    .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(read_data));"
});
