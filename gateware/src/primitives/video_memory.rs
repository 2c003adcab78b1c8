//! One half of the video FIFO's memory.

use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// Two bytes of each four-byte word, addressed in bytes. The iCE40's is an SPRAM, which cannot read while it writes.
#[derive(LogicBlock, Default)]
pub struct VideoMemory<const POSITION: usize> {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    pub write_position: Signal<In, Bits<POSITION>>,
    pub write_data: Signal<In, Bits<16>>,
    pub read_position: Signal<In, Bits<POSITION>>,
    /// This clock's read will fail.
    pub busy: Signal<Out, Bit>,
    /// What is at the previous clock's `read_position`.
    pub read_data: Signal<Out, Bits<16>>,
    _family: Family,
    /// None is built for 0.
    _bytes: u64,
}

impl<const POSITION: usize> VideoMemory<POSITION> {
    /// For a FIFO of this many bytes, a power of two. Positions wrap within it.
    pub fn new(family: Family, bytes: u64) -> Self {
        assert!(family == Family::Ecp5 || POSITION <= 16, "an SPRAM has 16K words");
        Self { _family: family, _bytes: bytes, ..Self::default() }
    }
}

literal_verilog!([const POSITION: usize] VideoMemory<POSITION>, drives [busy, read_data], |memory| {
    let (top, last) = (memory._bytes.max(4).ilog2() - 1, (memory._bytes / 4).saturating_sub(1));
    match memory._family {
        _ if memory._bytes == 0 => "assign {busy, read_data} = 0;".to_owned(),
        Family::Ecp5 => format!(
            "(* no_rw_check *) reg [15:0] words [0:{last}];
reg [15:0] fetched;
always @(posedge clock) begin
    if (write) words[write_position[{top}:2]] <= write_data;
    fetched <= words[read_position[{top}:2]];
end
assign read_data = fetched;
assign busy = 1'b0;"
        ),
        Family::Ice40 => format!(
            "wire [13:0] address = write ? write_position[{top}:2] : read_position[{top}:2];
SB_SPRAM256KA ram (.CLOCK(clock), .ADDRESS(address), .DATAIN(write_data), .MASKWREN(4'b1111), .WREN(write),
    .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(read_data));
assign busy = write;"
        ),
    }
});
