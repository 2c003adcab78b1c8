//! The boards' PLLs, and the clock that they send to the sensor.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// From 30 MHz: the system's 60 MHz, and 24 or 27 MHz for the sensor.
#[derive(LogicBlock, Default)]
pub struct Ecp5Clocks {
    pub oscillator: Signal<In, Clock>,
    pub system: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    /// Change these only while the sensor is in reset or powered down: the first pulse may be short.
    pub send_24: Signal<In, Bit>,
    pub send_27: Signal<In, Bit>,
    pub locked_27: Signal<Out, Bit>,
    pub sensor_pin: Signal<Out, Bit>,
}

/// A PLL whose first output, `first_mhz`, is also its feedback, as `ecppll` sets one up.
fn ecp5_pll(name: &str, vco_mhz: u32, first_mhz: u32, second_mhz: u32, reset: &str) -> String {
    const OSCILLATOR_MHZ: u32 = 30;
    let (first, second, feedback) = (vco_mhz / first_mhz, vco_mhz / second_mhz, first_mhz / OSCILLATOR_MHZ);
    let phase = first / 2 - 1;
    format!(
        r#"wire clock_{first_mhz}mhz, clock_{second_mhz}mhz, {name}_locked;
(* FREQUENCY_PIN_CLKI="{OSCILLATOR_MHZ}", FREQUENCY_PIN_CLKOP="{first_mhz}", FREQUENCY_PIN_CLKOS="{second_mhz}" *)
(* ICP_CURRENT="12", LPF_RESISTOR="8", MFG_ENABLE_FILTEROPAMP="1", MFG_GMCREF_SEL="2" *)
EHXPLLL #(
    .CLKI_DIV(1), .CLKFB_DIV({feedback}), .FEEDBK_PATH("CLKOP"), .PLLRST_ENA("ENABLED"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({first}), .CLKOP_CPHASE({phase}),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV({second}), .CLKOS_CPHASE({phase})
) {name} (
    .CLKI(oscillator), .CLKFB(clock_{first_mhz}mhz), .RST({reset}), .STDBY(1'b0),
    .CLKOP(clock_{first_mhz}mhz), .CLKOS(clock_{second_mhz}mhz), .LOCK({name}_locked));
"#
    )
}

// No VCO frequency divides into all three rates, so 27 MHz has a PLL of its own, which rests until it is wanted.
literal_verilog!([] Ecp5Clocks, drives [system, locked, locked_27, sensor_pin], |_clocks| {
    ecp5_pll("main_pll", 600, 60, 24, "1'b0")
        + &ecp5_pll("video_pll", 540, 30, 27, "!send_27")
        + "assign system = clock_60mhz;
assign locked = main_pll_locked;
assign locked_27 = video_pll_locked;
assign sensor_pin = (clock_24mhz && send_24) || (clock_27mhz && send_27 && video_pll_locked);"
});

/// From 12 MHz on the PLL's own pad: 48 MHz for USB and, on its rising edges, 24 MHz for the system and the sensor.
#[derive(LogicBlock, Default)]
pub struct Ice40Clocks {
    pub oscillator: Signal<In, Clock>,
    pub usb: Signal<Out, Clock>,
    pub system: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    pub send_24: Signal<In, Bit>,
    pub sensor_pin: Signal<InOut, Bit>,
}

literal_verilog!([] Ice40Clocks, drives [usb, system, locked, sensor_pin], |_clocks| {
    r#"(* camgate_related_clock = "pll" *) wire clock_48mhz, clock_24mhz;
assign {usb, system} = {clock_48mhz, clock_24mhz};
SB_PLL40_2F_PAD #(
    .FEEDBACK_PATH("SIMPLE"), .DIVR(0), .DIVF(63), .DIVQ(4), .FILTER_RANGE(1),
    .PLLOUT_SELECT_PORTA("GENCLK"), .PLLOUT_SELECT_PORTB("GENCLK_HALF")
) pll (
    .PACKAGEPIN(oscillator), .PLLOUTGLOBALA(clock_48mhz), .PLLOUTGLOBALB(clock_24mhz), .LOCK(locked),
    .RESETB(1'b1), .BYPASS(1'b0));
SB_IO #(.PIN_TYPE(6'b0100_01)) sensor_pad (
    .PACKAGE_PIN(sensor_pin), .OUTPUT_CLK(system), .D_OUT_0(send_24), .D_OUT_1(1'b0));"#
});
