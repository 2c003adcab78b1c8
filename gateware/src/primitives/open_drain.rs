//! The pad of an I2C line.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// A pin that is pulled low or left alone.
#[derive(LogicBlock, Default)]
pub struct OpenDrain {
    pub pin: Signal<InOut, Bit>,
    pub pull_low: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    _family: Family,
}

impl OpenDrain {
    pub fn new(family: Family) -> Self {
        Self { _family: family, ..Self::default() }
    }
}

literal_verilog!([] OpenDrain, drives [pin, level], |pad| match pad._family {
    Family::Ecp5 => "BB pad (.B(pin), .I(1'b0), .T(!pull_low), .O(level));",
    Family::Ice40 => {
        "SB_IO #(.PIN_TYPE(6'b1010_01), .PULLUP(1'b1)) pad (
    .PACKAGE_PIN(pin), .OUTPUT_ENABLE(pull_low), .D_OUT_0(1'b0), .D_IN_0(level));"
    }
});
