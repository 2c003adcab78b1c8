//! The PLLs, and the clock that they send to the sensor.

use camgate_boards::pll::{Ecp5Pll, Ice40Pll};
use rust_hdl::prelude::*;

use super::literal_verilog;

/// The system's 60 MHz, the pixel clock, and 24 or 27 MHz for the sensor.
#[derive(LogicBlock, Default)]
pub struct Ecp5Clocks {
    /// The main PLL's input: the oscillator, or a USB PHY's clock.
    pub source: Signal<In, Clock>,
    /// The main PLL rests until this is high.
    pub run: Signal<In, Bit>,
    pub oscillator: Signal<In, Clock>,
    pub system: Signal<Out, Clock>,
    /// The same clock, unless the board asks for a faster one.
    pub pixel: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    /// Change these only while the sensor is in reset or powered down: the first pulse may be short.
    pub send_24: Signal<In, Bit>,
    pub send_27: Signal<In, Bit>,
    pub locked_27: Signal<Out, Bit>,
    pub sensor_pin: Signal<Out, Bit>,
    _main: Ecp5Pll,
    _video: Option<Ecp5Pll>,
    _pixel_mhz: u32,
}

impl Ecp5Clocks {
    pub fn new(main: Ecp5Pll, video: Option<Ecp5Pll>, pixel_mhz: u32) -> Self {
        Self { _main: main, _video: video, _pixel_mhz: pixel_mhz, ..Self::default() }
    }
}

/// A PLL with feedback from CLKOP, whose outputs are the wires `clock_60mhz` and so on. Where the first of them is
/// also the feedback, the clock tree's delay cancels.
fn ecp5_pll(name: &str, pll: &Ecp5Pll, input: &str, reset: &str) -> String {
    let wire = |divider: u32| format!("clock_{}mhz", pll.vco_khz / divider / 1000);
    let mut outputs: Vec<_> = pll.output_dividers.iter().map(|&divider| (divider, wire(divider))).collect();
    if outputs[0].0 != pll.feedback_output_divider {
        outputs.insert(0, (pll.feedback_output_divider, format!("{name}_feedback")));
    }
    let (mut text, mut rates, mut settings, mut ports) = (String::new(), String::new(), String::new(), String::new());
    for (port, (divider, wire)) in ["CLKOP", "CLKOS", "CLKOS2", "CLKOS3"].into_iter().zip(&outputs) {
        let (megahertz, phase) = (f64::from(pll.vco_khz) / f64::from(1000 * divider), divider - 1);
        text += &format!("wire {wire};\n");
        rates += &format!(r#", FREQUENCY_PIN_{port}="{megahertz}""#);
        settings += &format!(",\n    .{port}_ENABLE(\"ENABLED\"), .{port}_DIV({divider}), .{port}_CPHASE({phase})");
        ports += &format!(".{port}({wire}), ");
    }
    let (input_mhz, feedback) = (f64::from(pll.input_khz) / 1000.0, &outputs[0].1);
    let Ecp5Pll { input_divider, feedback_divider, .. } = pll;
    text + &format!(
        r#"wire {name}_locked;
(* FREQUENCY_PIN_CLKI="{input_mhz}"{rates} *)
(* ICP_CURRENT="12", LPF_RESISTOR="8", MFG_ENABLE_FILTEROPAMP="1", MFG_GMCREF_SEL="2" *)
EHXPLLL #(
    .CLKI_DIV({input_divider}), .CLKFB_DIV({feedback_divider}), .FEEDBK_PATH("CLKOP"), .PLLRST_ENA("ENABLED"){settings}
) {name} (
    .CLKI({input}), .CLKFB({feedback}), .RST({reset}), .STDBY(1'b0), {ports}.LOCK({name}_locked));
"#
    )
}

// No VCO frequency divides into all three rates, so 27 MHz has a PLL of its own, which rests until it is wanted.
literal_verilog!([] Ecp5Clocks, drives [system, pixel, locked, locked_27, sensor_pin], |clocks| {
    let video = clocks._video.as_ref().map_or("wire clock_27mhz = 0, video_pll_locked = 0;\n".into(), |pll| {
        ecp5_pll("video_pll", pll, "oscillator", "!send_27")
    });
    ecp5_pll("main_pll", &clocks._main, "source", "!run")
        + &video
        + &format!("assign pixel = clock_{}mhz;\n", clocks._pixel_mhz)
        + "assign system = clock_60mhz;
assign locked = main_pll_locked;
assign locked_27 = video_pll_locked;
assign sensor_pin = (clock_24mhz && send_24) || (clock_27mhz && send_27 && video_pll_locked);"
});

/// 48 MHz for USB and, in step with it, 24 MHz for the system and the sensor.
#[derive(LogicBlock, Default)]
pub struct Ice40Clocks {
    pub oscillator: Signal<In, Clock>,
    pub usb: Signal<Out, Clock>,
    pub system: Signal<Out, Clock>,
    pub locked: Signal<Out, Bit>,
    pub send_24: Signal<In, Bit>,
    pub sensor_pin: Signal<InOut, Bit>,
    _pll: Ice40Pll,
    _has_sensor_pin: bool,
}

impl Ice40Clocks {
    pub fn new(pll: Ice40Pll, has_sensor_pin: bool) -> Self {
        Self { _pll: pll, _has_sensor_pin: has_sensor_pin, ..Self::default() }
    }
}

literal_verilog!([] Ice40Clocks, drives [usb, system, locked, sensor_pin], |clocks| {
    let Ice40Pll { divr, divf, divq, filter_range, has_own_pad, halves_in_logic } = clocks._pll;
    let (kind, input) = if has_own_pad { ("PAD", "PACKAGEPIN") } else { ("CORE", "REFERENCECLK") };
    let settings = format!(
        r#".FEEDBACK_PATH("SIMPLE"), .DIVR({divr}), .DIVF({divf}), .DIVQ({divq}), .FILTER_RANGE({filter_range})"#
    );
    let ports = format!(".{input}(oscillator), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)");
    let pll = if halves_in_logic {
        // The half rate reaches its registers some 4 ns late. Made on the falling edge, it still rises well after
        // what the full rate launches has settled, and well before that changes again.
        format!(
            "SB_PLL40_{kind} #({settings}) pll ({ports}, .PLLOUTGLOBAL(clock_48mhz));
reg half = 0;
always @(negedge clock_48mhz) half <= !half;
SB_GB half_buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(half), .GLOBAL_BUFFER_OUTPUT(clock_24mhz));"
        )
    } else {
        format!(
            r#"SB_PLL40_2F_{kind} #({settings}, .PLLOUT_SELECT_PORTA("GENCLK"), .PLLOUT_SELECT_PORTB("GENCLK_HALF"))
    pll ({ports}, .PLLOUTGLOBALA(clock_48mhz), .PLLOUTGLOBALB(clock_24mhz));"#
        )
    };
    let sensor_pad = "SB_IO #(.PIN_TYPE(6'b0100_01)) sensor_pad (
    .PACKAGE_PIN(sensor_pin), .OUTPUT_CLK(system), .D_OUT_0(send_24), .D_OUT_1(1'b0));";
    format!(
        r#"(* keep, camgate_related_clock = "pll" *) wire clock_48mhz, clock_24mhz;
assign {{usb, system}} = {{clock_48mhz, clock_24mhz}};
{pll}
{}"#,
        if clocks._has_sensor_pin { sensor_pad } else { "" }
    )
});
