//! The pads of either kind of USB port.

use rust_hdl::prelude::*;

use super::literal_verilog;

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
}

literal_verilog!([] UlpiPads, drives [clock_pin, data_pins, sampled], |_pads| {
    let data = (0..8).map(|bit| {
        format!(
            "BB pad{bit} (.B(data_pins[{bit}]), .I(driven[{bit}]), .T(!drive), .O(level[{bit}]));
IFS1P3DX sampler{bit} (.D(level[{bit}]), .SP(1'b1), .SCLK(clock), .CD(1'b0), .Q(sampled[{bit}]));\n"
        )
    });
    format!(
        "wire [7:0] level;\n{}ODDRX1F forwarder (.SCLK(clock), .RST(1'b0), .D0(1'b1), .D1(1'b0), .Q(clock_pin));",
        data.collect::<String>()
    )
});

/// The iCE40's pads for D+, D- and the pull-up resistor. In `driven` and `sampled`, D+ is bit 0.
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
}

literal_verilog!([] FullSpeedPads, drives [dp, dn, pull_up, sampled], |_pads| {
    let line = |pin: &str, bit: u8| {
        format!(
            "SB_IO #(.PIN_TYPE(6'b1101_00)) {pin}_pad (.PACKAGE_PIN({pin}), .OUTPUT_CLK(clock), .OUTPUT_ENABLE(drive),
    .D_OUT_0(driven[{bit}]), .INPUT_CLK(fast_clock), .D_IN_0(sampled[{bit}]));\n"
        )
    };
    line("dp", 0)
        + &line("dn", 1)
        + "SB_IO #(.PIN_TYPE(6'b1010_01)) pull_up_pad (.PACKAGE_PIN(pull_up), .OUTPUT_ENABLE(attach), .D_OUT_0(1'b1));"
});
