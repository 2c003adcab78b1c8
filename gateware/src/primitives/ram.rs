//! Inferred block RAM.

use rust_hdl::prelude::*;

use super::literal_verilog;

/// RAM with one write port and one read port, on the same clock or on two. Its contents start unknown, and so is the
/// result of reading a word while it is written.
#[derive(LogicBlock)]
pub struct Ram<const BITS: usize, const ADDRESS_BITS: usize> {
    /// The write port's clock.
    pub write_clock: Signal<In, Clock>,
    /// Store `write_data` at `write_address`.
    pub write: Signal<In, Bit>,
    /// Where to write.
    pub write_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// What to write.
    pub write_data: Signal<In, Bits<BITS>>,
    /// The read port's clock.
    pub read_clock: Signal<In, Clock>,
    /// Fetch the word at `read_address`.
    pub read: Signal<In, Bit>,
    /// Where to read.
    pub read_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// The word, from one clock after `read` until the next one.
    pub read_data: Signal<Out, Bits<BITS>>,
    _words: usize,
    _is_distributed: bool,
}

impl<const BITS: usize, const ADDRESS_BITS: usize> Ram<BITS, ADDRESS_BITS> {
    /// A RAM of this many words.
    pub fn with_words(words: usize) -> Self {
        assert!(words <= 1 << ADDRESS_BITS);
        Self {
            write_clock: Signal::default(),
            write: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            read_clock: Signal::default(),
            read: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::default(),
            _words: words,
            _is_distributed: false,
        }
    }

    /// A RAM in the ECP5's logic, where block RAM is scarce.
    pub fn distributed() -> Self {
        Self { _is_distributed: true, ..Self::default() }
    }
}

impl<const BITS: usize, const ADDRESS_BITS: usize> Default for Ram<BITS, ADDRESS_BITS> {
    fn default() -> Self {
        Self::with_words(1 << ADDRESS_BITS)
    }
}

literal_verilog!([const BITS: usize, const ADDRESS_BITS: usize] Ram<BITS, ADDRESS_BITS>, drives [read_data], |ram| {
    format!(
        "(* no_rw_check{style} *) reg [{top}:0] words [0:{last}];
reg [{top}:0] fetched;
always @(posedge write_clock) if (write) words[write_address] <= write_data;
always @(posedge read_clock) if (read) fetched <= words[read_address];
assign read_data = fetched;",
        style = if ram._is_distributed { r#", ram_style = "distributed""# } else { "" },
        top = BITS - 1,
        last = ram._words - 1
    )
});
