//! The ECP5's way to its flash's clock pin.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// Drives the configuration clock pin, which is no ordinary pad.
#[derive(LogicBlock, Default)]
pub struct Ecp5FlashClock {
    pub sck: Signal<In, Bit>,
}

literal_verilog!([] Ecp5FlashClock, drives [], |_clock| "(* keep *) USRMCLK pad (.USRMCLKI(sck), .USRMCLKTS(1'b0));");
