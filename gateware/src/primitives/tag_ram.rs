//! A cache's tags.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// Remembers which line of the firmware each place in a direct-mapped cache holds. It starts empty.
#[derive(LogicBlock, Default)]
pub struct TagRam<const LINE_BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// Looked up at every clock edge.
    pub sought: Signal<In, Bits<LINE_BITS>>,
    /// The previous clock's `sought`, or the line to write.
    pub line: Signal<In, Bits<LINE_BITS>>,
    /// The cache holds `line`.
    pub hit: Signal<Out, Bit>,
    /// Give `line` its place, or with `is_whole` low, empty that place.
    pub write: Signal<In, Bit>,
    pub is_whole: Signal<In, Bit>,
    _family: Family,
    _lines: u32,
}

impl<const LINE_BITS: usize> TagRam<LINE_BITS> {
    /// `lines` is a power of two.
    pub fn new(family: Family, lines: u32) -> Self {
        Self { _family: family, _lines: lines, ..Self::default() }
    }
}

literal_verilog!([const LINE_BITS: usize] TagRam<LINE_BITS>, drives [hit], |tags| {
    let (lines, index_bits) = (tags._lines, tags._lines.ilog2() as usize);
    let (index, tag) = (format!("[{}:0]", index_bits - 1), format!("line[{}:{index_bits}]", LINE_BITS - 1));
    // Block RAM is what a small ECP5 runs out of.
    let style = if tags._family == Family::Ecp5 { "distributed" } else { "block" };
    format!(
        r#"(* no_rw_check, ram_style = "{style}" *) reg [{top}:0] tags [0:{last}];
integer place;
initial for (place = 0; place < {lines}; place = place + 1) tags[place] = 0;
reg [{top}:0] found;
always @(posedge clock) begin
    if (write) tags[line{index}] <= {{is_whole, {tag}}};
    found <= tags[sought{index}];
end
assign hit = found == {{1'b1, {tag}}};"#,
        top = LINE_BITS - index_bits,
        last = lines - 1
    )
});
