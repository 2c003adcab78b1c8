//! The core's memory.

use camgate_abi::memory::{BOOT_ROM_BYTES, ECP5_RAM_BYTES};
use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// The Verilog macro that names a file of hexadecimal words: the firmware on the ECP5, the boot ROM on the iCE40.
pub const MEMORY_FILE_MACRO: &str = "CAMGATE_MEMORY_FILE";

/// The RAM. The iCE40's starts empty, so there the upper half of the addresses is a boot ROM.
#[derive(LogicBlock, Default)]
pub struct MainMemory {
    pub clock: Signal<In, Clock>,
    /// In words.
    pub address: Signal<In, Bits<15>>,
    /// The bytes to store.
    pub write: Signal<In, Bits<4>>,
    pub write_data: Signal<In, Bits<32>>,
    /// The word at the previous clock's address, unless that clock wrote.
    pub read_data: Signal<Out, Bits<32>>,
    _family: Family,
}

impl MainMemory {
    pub fn new(family: Family) -> Self {
        Self { _family: family, ..Self::default() }
    }
}

fn ecp5() -> String {
    let last = ECP5_RAM_BYTES / 4 - 1;
    format!(
        "(* no_rw_check *) reg [31:0] words [0:{last}];
initial $readmemh(`{MEMORY_FILE_MACRO}, words);
reg [31:0] fetched;
always @(posedge clock) begin
    fetched <= words[address];
    if (write[0]) words[address][7:0] <= write_data[7:0];
    if (write[1]) words[address][15:8] <= write_data[15:8];
    if (write[2]) words[address][23:16] <= write_data[23:16];
    if (write[3]) words[address][31:24] <= write_data[31:24];
end
assign read_data = fetched;"
    )
}

fn ice40() -> String {
    let last = BOOT_ROM_BYTES / 4 - 1;
    let half = |name: &str, bits: &str, low: u8, high: u8| {
        format!(
            "SB_SPRAM256KA {name} (.CLOCK(clock), .ADDRESS(address[13:0]), .DATAIN(write_data[{bits}]),
    .MASKWREN({{write[{high}], write[{high}], write[{low}], write[{low}]}}), .WREN(|write && !address[14]),
    .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(ram_word[{bits}]));"
        )
    };
    format!(
        "reg [31:0] rom [0:{last}];
initial $readmemh(`{MEMORY_FILE_MACRO}, rom);
reg [31:0] rom_word;
reg from_rom = 0;
always @(posedge clock) begin
    rom_word <= rom[address[7:0]];
    from_rom <= address[14];
end
wire [31:0] ram_word;
{}
{}
assign read_data = from_rom ? rom_word : ram_word;",
        half("low_half", "15:0", 0, 1),
        half("high_half", "31:16", 2, 3)
    )
}

literal_verilog!([] MainMemory, drives [read_data], |memory| match memory._family {
    Family::Ecp5 => ecp5(),
    Family::Ice40 => ice40(),
});
