//! The pads of either kind of USB port.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// The ECP5's pads for ULPI's data and clock. The clock leaves in phase, as in the ButterStick's bootloader.
#[derive(LogicBlock, Default)]
pub struct UlpiPads {
    pub clock: Signal<In, Clock>,
    pub clock_pin: Signal<Out, Bit>,
    pub data_pins: Signal<InOut, Bits<8>>,
    /// Acts at once.
    pub drive: Signal<In, Bit>,
    pub driven: Signal<In, Bits<8>>,
    /// The pins at the last clock edge.
    pub sampled: Signal<Out, Bits<8>>,
    _sends_clock: bool,
}

impl UlpiPads {
    pub fn new(sends_clock: bool) -> Self {
        Self { _sends_clock: sends_clock, ..Self::default() }
    }
}

literal_verilog!([] UlpiPads, drives [clock_pin, data_pins, sampled], |pads| {
    let data = (0..8).map(|bit| {
        format!(
            "BB pad{bit} (.B(data_pins[{bit}]), .I(driven[{bit}]), .T(!drive), .O(level[{bit}]));
IFS1P3DX sampler{bit} (.D(level[{bit}]), .SP(1'b1), .SCLK(clock), .CD(1'b0), .Q(sampled[{bit}]));\n"
        )
    });
    let clock = match pads._sends_clock {
        true => "ODDRX1F forwarder (.SCLK(clock), .RST(1'b0), .D0(1'b1), .D1(1'b0), .Q(clock_pin));",
        false => "assign clock_pin = 0;",
    };
    format!("wire [7:0] level;\n{}{clock}", data.collect::<String>())
});

/// The pads for D+, D- and the pull-up resistor. In `driven` and `sampled`, D+ is bit 0.
#[derive(LogicBlock, Default)]
pub struct FullSpeedPads {
    pub dp: Signal<InOut, Bit>,
    pub dn: Signal<InOut, Bit>,
    /// High or floating.
    pub pull_up: Signal<InOut, Bit>,
    pub attach: Signal<In, Bit>,
    /// `drive` and `driven` reach the pins at this clock's next edge.
    pub clock: Signal<In, Clock>,
    pub drive: Signal<In, Bit>,
    pub driven: Signal<In, Bits<2>>,
    /// `sampled` has the pins at this clock's last edge.
    pub fast_clock: Signal<In, Clock>,
    pub sampled: Signal<Out, Bits<2>>,
    _family: Family,
}

impl FullSpeedPads {
    pub fn new(family: Family) -> Self {
        Self { _family: family, ..Self::default() }
    }
}

// The levels leave from the I/O cells' registers, so that the two lines switch together.
fn ecp5_lines() -> String {
    let line = |pin: &str, bit: u8| {
        format!(
            "OFS1P3DX {pin}_driver (.D(driven[{bit}]), .SP(1'b1), .SCLK(clock), .CD(1'b0), .Q(leaving[{bit}]));
BB {pin}_pad (.B({pin}), .I(leaving[{bit}]), .T(released), .O(level[{bit}]));
IFS1P3DX {pin}_sampler (.D(level[{bit}]), .SP(1'b1), .SCLK(fast_clock), .CD(1'b0), .Q(sampled[{bit}]));\n"
        )
    };
    "wire [1:0] leaving, level;\nreg released = 1;\nalways @(posedge clock) released <= !drive;\n".to_owned()
        + &line("dp", 0)
        + &line("dn", 1)
        + "BB pull_up_pad (.B(pull_up), .I(1'b1), .T(!attach), .O());"
}

fn ice40_lines() -> String {
    let line = |pin: &str, bit: u8| {
        format!(
            "SB_IO #(.PIN_TYPE(6'b1101_00)) {pin}_pad (.PACKAGE_PIN({pin}), .OUTPUT_CLK(clock), .OUTPUT_ENABLE(drive),
    .D_OUT_0(driven[{bit}]), .INPUT_CLK(fast_clock), .D_IN_0(sampled[{bit}]));\n"
        )
    };
    line("dp", 0)
        + &line("dn", 1)
        + "SB_IO #(.PIN_TYPE(6'b1010_01)) pull_up_pad (.PACKAGE_PIN(pull_up), .OUTPUT_ENABLE(attach), .D_OUT_0(1'b1));"
}

literal_verilog!([] FullSpeedPads, drives [dp, dn, pull_up, sampled], |pads| match pads._family {
    Family::Ecp5 => ecp5_lines(),
    Family::Ice40 => ice40_lines(),
});
