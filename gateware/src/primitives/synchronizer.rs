//! The way into another clock domain.
//!
//! Every signal that changes domain goes through here, or through the RAM of a Gray-code FIFO whose pointers do. A
//! check on the netlist holds the design to that, by the attribute on the first register.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// Two registers in a row. The input comes straight from a register or a pin, and changes one bit at a time or
/// stands still while it is used.
#[derive(LogicBlock, Default)]
pub struct Synchronizer<T: Synth> {
    /// The receiving domain's clock.
    pub clock: Signal<In, Clock>,
    /// From any domain.
    pub foreign: Signal<In, T>,
    /// The same, two or three clocks later.
    pub synced: Signal<Out, T>,
    _is_wire: bool,
}

impl<T: Synth> Synchronizer<T> {
    /// For two sides that on some boards share a clock. There it is a wire.
    pub fn between(two_clocks: bool) -> Self {
        Self { _is_wire: !two_clocks, ..Self::default() }
    }
}

literal_verilog!([T: Synth] Synchronizer<T>, drives [synced], |synchronizer| if synchronizer._is_wire {
    "assign synced = foreign;".to_owned()
} else {
    format!(
        "(* camgate_synchronizer *) reg [{top}:0] settling = 0;
reg [{top}:0] settled = 0;
always @(posedge clock) begin
    settling <= foreign;
    settled <= settling;
end
assign synced = settled;",
        top = T::BITS - 1
    )
});
