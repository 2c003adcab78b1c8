//! A pad that works in both directions.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// A pin that is driven or left alone, with no register.
#[derive(LogicBlock, Default)]
pub struct Pad {
    pub pin: Signal<InOut, Bit>,
    pub drive: Signal<In, Bit>,
    pub driven: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    _family: Family,
}

impl Pad {
    pub fn new(family: Family) -> Self {
        Self { _family: family, ..Self::default() }
    }
}

literal_verilog!([] Pad, drives [pin, level], |pad| match pad._family {
    Family::Ecp5 => "BB pad (.B(pin), .I(driven), .T(!drive), .O(level));",
    Family::Ice40 => {
        "SB_IO #(.PIN_TYPE(6'b1010_01), .PULLUP(1'b1)) pad (
    .PACKAGE_PIN(pin), .OUTPUT_ENABLE(drive), .D_OUT_0(driven), .D_IN_0(level));"
    }
});
