//! Inferred ROM.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// A table of constants with a registered output. Words past the table's end are unknown.
#[derive(LogicBlock, Default)]
pub struct Rom<const BITS: usize, const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// Fetch the word at `address`.
    pub read: Signal<In, Bit>,
    pub address: Signal<In, Bits<ADDRESS_BITS>>,
    /// The word, from one clock after `read` until the next one.
    pub data: Signal<Out, Bits<BITS>>,
    _words: Vec<u64>,
    _style: &'static str,
}

impl<const BITS: usize, const ADDRESS_BITS: usize> Rom<BITS, ADDRESS_BITS> {
    /// A ROM in block RAM.
    pub fn block(words: impl IntoIterator<Item = u64>) -> Self {
        let words: Vec<_> = words.into_iter().collect();
        assert!(words.len() <= 1 << ADDRESS_BITS && words.iter().all(|word| word >> BITS == 0));
        Self { _words: words, _style: "block", ..Self::default() }
    }

    /// A ROM made of logic.
    pub fn logic(words: impl IntoIterator<Item = u64>) -> Self {
        Self { _style: "logic", ..Self::block(words) }
    }
}

literal_verilog!([const BITS: usize, const ADDRESS_BITS: usize] Rom<BITS, ADDRESS_BITS>, drives [data], |rom| {
    let words = rom._words.iter().enumerate();
    let contents: String = words.map(|(address, word)| format!("    words[{address}] = {BITS}'h{word:x};\n")).collect();
    format!(
        r#"(* rom_style = "{style}" *) reg [{top}:0] words [0:{last}];
initial begin
{contents}end
reg [{top}:0] fetched;
always @(posedge clock) if (read) fetched <= words[address];
assign data = fetched;"#,
        style = rom._style,
        top = BITS - 1,
        last = rom._words.len() - 1
    )
});
