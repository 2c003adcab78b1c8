//! Inferred block RAM for a line of pixels.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// A [`Ram`](super::Ram) on one clock that stores only the low bits of its ports.
///
/// Synthesis drops unused bits from logic, but it lays a memory out by its declared width.
#[derive(LogicBlock, Default)]
pub struct LineRam<const BITS: usize, const ADDRESS_BITS: usize> {
    /// Both ports' clock.
    pub clock: Signal<In, Clock>,
    /// Store `write_data` at `write_address`.
    pub write: Signal<In, Bit>,
    /// Where to write.
    pub write_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// What to write.
    pub write_data: Signal<In, Bits<BITS>>,
    /// Fetch the word at `read_address`.
    pub read: Signal<In, Bit>,
    /// Where to read.
    pub read_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// The word, with zeros above its stored bits, from one clock after `read` until the next one.
    pub read_data: Signal<Out, Bits<BITS>>,
    _words: usize,
    _bits: usize,
}

impl<const BITS: usize, const ADDRESS_BITS: usize> LineRam<BITS, ADDRESS_BITS> {
    /// A RAM of this many words and bits.
    pub fn new(words: usize, bits: usize) -> Self {
        assert!(words <= 1 << ADDRESS_BITS && bits <= BITS);
        Self { _words: words, _bits: bits, ..Self::default() }
    }
}

literal_verilog!([const BITS: usize, const ADDRESS_BITS: usize] LineRam<BITS, ADDRESS_BITS>, drives [read_data], |ram| {
    format!(
        "(* no_rw_check *) reg [{top}:0] words [0:{last}];
reg [{top}:0] fetched;
always @(posedge clock) if (write) words[write_address] <= write_data[{top}:0];
always @(posedge clock) if (read) fetched <= words[read_address];
assign read_data = fetched;",
        top = ram._bits - 1,
        last = ram._words - 1
    )
});
