//! The pins of a parallel camera bus.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// Makes the sampling clock, and registers the data with it in the I/O cells.
#[derive(LogicBlock, Default)]
pub struct ParallelPads {
    pub pclk: Signal<In, Clock>,
    /// Changing this may make a short pulse.
    pub falling_edge: Signal<In, Bit>,
    pub pins: Signal<In, Bits<8>>,
    /// Rises with PCLK's chosen edge.
    pub clock: Signal<Out, Clock>,
    pub sampled: Signal<Out, Bits<8>>,
    _family: Option<Family>,
}

impl ParallelPads {
    /// Pads for a family, or plain registers for any.
    pub fn new(family: Option<Family>) -> Self {
        Self { _family: family, ..Self::default() }
    }
}

literal_verilog!([] ParallelPads, drives [clock, sampled], |pads| {
    let each_pin = |cell: fn(usize) -> String| (0..8).map(cell).collect::<String>();
    // Constraints name this net, so synthesis must not drop the name.
    let named_clock = "(* keep *) wire sample_clock;\nassign clock = sample_clock;\n";
    let cells = match pads._family {
        None => "assign sample_clock = pclk ^ falling_edge;
reg [7:0] held = 0;
always @(posedge sample_clock) held <= pins;
assign sampled = held;"
            .to_owned(),
        Some(Family::Ecp5) => "assign sample_clock = pclk ^ falling_edge;".to_owned()
            + &each_pin(|n| {
                format!("\nIFS1P3DX pad{n} (.D(pins[{n}]), .SP(1'b1), .SCLK(sample_clock), .CD(1'b0), .Q(sampled[{n}]));")
            }),
        Some(Family::Ice40) => "wire [7:0] package_pins = pins;
SB_GB buffer (.USER_SIGNAL_TO_GLOBAL_BUFFER(pclk ^ falling_edge), .GLOBAL_BUFFER_OUTPUT(sample_clock));"
            .to_owned()
            + &each_pin(|n| {
                format!(
                    "\nSB_IO #(.PIN_TYPE(6'b0000_00)) pad{n} \
                     (.PACKAGE_PIN(package_pins[{n}]), .INPUT_CLK(sample_clock), .D_IN_0(sampled[{n}]));"
                )
            }),
    };
    named_clock.to_owned() + &cells
});

/// Samples HSYNC or VSYNC, and remembers a pulse that came while the clock stood still.
///
/// An I/O cell gives a pin either registered or plain, and the pulse needs it plain, so these registers are in the
/// fabric. The sensor ends the pulse with its launching edge, so that is as safe as sampling the level.
#[derive(LogicBlock, Default)]
pub struct SyncPad {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    /// The pin is low while it is valid.
    pub valid_low: Signal<In, Bit>,
    /// Look between the clock's edges too.
    pub gated_clock: Signal<In, Bit>,
    /// The sync was not valid at the last edge.
    pub idle: Signal<Out, Bit>,
    /// It was not valid at the last edge, or at some time since the edge before.
    pub broken: Signal<Out, Bit>,
}

// On the ECP5, a register starts at the value that it is set to asynchronously.
literal_verilog!([] SyncPad, drives [idle, broken], |_pad| {
    "wire resting = pin == valid_low;
wire catching = resting && gated_clock;
reg caught = 1, was_idle = 0, was_broken = 0;
always @(posedge clock or posedge catching) if (catching) caught <= 1; else caught <= 0;
always @(posedge clock) {was_idle, was_broken} <= {resting, resting || (caught && gated_clock)};
assign {idle, broken} = {was_idle, was_broken};"
});
