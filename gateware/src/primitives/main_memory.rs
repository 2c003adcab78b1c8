//! The core's memory.

use camgate_registers::memory::{BOOT_ROM_BYTES, LOCAL_BYTES};
use rust_hdl::prelude::*;

use super::{Family, literal_verilog};

/// The Verilog macro that names a file of hexadecimal words: the whole memory on the ECP5, the boot ROM on the iCE40.
pub const MEMORY_FILE_MACRO: &str = "CAMGATE_MEMORY_FILE";

const LOCAL_WORDS: u32 = LOCAL_BYTES / 4;
const ROM_WORDS: u32 = BOOT_ROM_BYTES / 4;

/// The RAM with the boot ROM at its top, and behind them a store for code: the whole firmware, or a cache's lines.
#[derive(LogicBlock, Default)]
pub struct MainMemory {
    pub clock: Signal<In, Clock>,
    /// `address` is in the store for code.
    pub in_code: Signal<In, Bit>,
    /// In words. The RAM, and a store whose size is a power of two, repeat.
    pub address: Signal<In, Bits<15>>,
    /// The bytes to store.
    pub write: Signal<In, Bits<4>>,
    pub write_data: Signal<In, Bits<32>>,
    /// The word at the previous clock's address, unless that clock wrote.
    pub read_data: Signal<Out, Bits<32>>,
    _family: Family,
    _code_words: u32,
}

impl MainMemory {
    pub fn new(family: Family, code_bytes: u32) -> Self {
        Self { _family: family, _code_words: code_bytes / 4, ..Self::default() }
    }

    fn verilog(&self) -> String {
        let (local_top, code_top) = (LOCAL_WORDS.ilog2() - 1, self._code_words.next_power_of_two().ilog2() - 1);
        let (code, rom_bits) = (format!("address[{code_top}:0]"), ROM_WORDS.ilog2());
        let shared = format!(
            "wire in_rom = !in_code && &address[{local_top}:{rom_bits}];
wire [3:0] store = in_rom ? 4'b0 : write;\n"
        );
        shared
            + &match self._family {
                Family::Ecp5 => ecp5(
                    &format!("in_code ? {code} + {LOCAL_WORDS} : address[{local_top}:0]"),
                    LOCAL_WORDS + self._code_words,
                ),
                Family::Ice40 => ice40(&format!("in_code ? {code} | 14'h2000 : address[{local_top}:0]")),
            }
    }
}

fn ecp5(place: &str, words: u32) -> String {
    let (last, top) = (words - 1, words.next_power_of_two().ilog2() - 1);
    format!(
        "wire [{top}:0] place = {place};
(* no_rw_check *) reg [31:0] words [0:{last}];
initial $readmemh(`{MEMORY_FILE_MACRO}, words);
reg [31:0] fetched;
always @(posedge clock) begin
    fetched <= words[place];
    if (store[0]) words[place][7:0] <= write_data[7:0];
    if (store[1]) words[place][15:8] <= write_data[15:8];
    if (store[2]) words[place][23:16] <= write_data[23:16];
    if (store[3]) words[place][31:24] <= write_data[31:24];
end
assign read_data = fetched;"
    )
}

/// The SPRAMs start empty, so the boot ROM is a memory of its own.
fn ice40(place: &str) -> String {
    let (last, top) = (ROM_WORDS - 1, ROM_WORDS.ilog2() - 1);
    let half = |name: &str, bits: &str, low: u8, high: u8| {
        format!(
            "SB_SPRAM256KA {name} (.CLOCK(clock), .ADDRESS(place), .DATAIN(write_data[{bits}]),
    .MASKWREN({{write[{high}], write[{high}], write[{low}], write[{low}]}}), .WREN(|write),
    .CHIPSELECT(1'b1), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(ram_word[{bits}]));"
        )
    };
    format!(
        "wire [13:0] place = {place};
reg [31:0] rom [0:{last}];
initial $readmemh(`{MEMORY_FILE_MACRO}, rom);
reg [31:0] rom_word;
reg from_rom = 0;
always @(posedge clock) begin
    rom_word <= rom[address[{top}:0]];
    from_rom <= in_rom;
end
wire [31:0] ram_word;
{}
{}
assign read_data = from_rom ? rom_word : ram_word;",
        half("low_half", "15:0", 0, 1),
        half("high_half", "31:16", 2, 3)
    )
}

literal_verilog!([] MainMemory, drives [read_data], |memory| memory.verilog());
