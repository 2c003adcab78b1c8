//! Inferred block RAM for lines of pixels.

use rust_hdl::prelude::*;

/// A [`Ram`](super::Ram) on one clock whose word holds a pixel of each of several lines.
///
/// One wide word fills block RAMs better than a RAM for each line. Its bits are interleaved, so that each block RAM
/// serves all lines and is placed amid its readers.
#[derive(LogicBlock, Default)]
pub struct LineRam<const BITS: usize, const ADDRESS_BITS: usize> {
    /// Both ports' clock.
    pub clock: Signal<In, Clock>,
    /// Store `write_data` at `write_address`.
    pub write: Signal<In, Bit>,
    /// Where to write.
    pub write_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// Each line's pixel.
    pub write_data: Vec<Signal<In, Bits<BITS>>>,
    /// Fetch the word at `read_address`.
    pub read: Signal<In, Bit>,
    /// Where to read.
    pub read_address: Signal<In, Bits<ADDRESS_BITS>>,
    /// Each line's pixel, with zeros above its stored bits, from one clock after `read` until the next one.
    pub read_data: Vec<Signal<Out, Bits<BITS>>>,
    _words: usize,
    _bits: Vec<usize>,
}

impl<const BITS: usize, const ADDRESS_BITS: usize> LineRam<BITS, ADDRESS_BITS> {
    /// A RAM of this many words, which stores the lowest `bits[n]` bits of line n's pixels.
    pub fn new(bits: Vec<usize>, words: usize) -> Self {
        assert!(words <= 1 << ADDRESS_BITS && bits.iter().all(|&bits| bits <= BITS));
        let lines = bits.len();
        Self {
            write_data: (0..lines).map(|_| Signal::default()).collect(),
            read_data: (0..lines).map(|_| Signal::default()).collect(),
            _words: words,
            _bits: bits,
            ..Self::default()
        }
    }

    fn verilog(&self) -> String {
        let (lines, bits) = (self.read_data.len(), &self._bits);
        let word = |name: &str| {
            let stored = (0..lines * BITS).rev().filter(|place| place / lines < bits[place % lines]);
            let places = stored.map(|place| format!("{name}${}[{}]", place % lines, place / lines));
            places.collect::<Vec<_>>().join(", ")
        };
        let outputs: String = (0..lines)
            .map(|line| {
                format!("reg [{}:0] fetched${line};\nassign read_data${line} = fetched${line};\n", bits[line] - 1)
            })
            .collect();
        format!(
            "(* no_rw_check *) reg [{top}:0] words [0:{last}];
{outputs}always @(posedge clock) if (write) words[write_address] <= {{{written}}};
always @(posedge clock) if (read) {{{fetched}}} <= words[read_address];",
            top = bits.iter().sum::<usize>() - 1,
            last = self._words - 1,
            written = word("write_data"),
            fetched = word("fetched"),
        )
    }
}

impl<const BITS: usize, const ADDRESS_BITS: usize> Logic for LineRam<BITS, ADDRESS_BITS> {
    // Only the Verilog is ever simulated.
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.read_data.iter_mut().for_each(Signal::connect);
    }

    fn hdl(&self) -> Verilog {
        Verilog::Wrapper(Wrapper { code: self.verilog(), cores: String::new() })
    }
}
