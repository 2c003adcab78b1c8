//! Inferred ROM with two ports.

use rust_hdl::prelude::*;

/// A table of constants in block RAM, which gives two words in each clock.
#[derive(LogicBlock, Default)]
pub struct DualRom<const BITS: usize, const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub addresses: [Signal<In, Bits<ADDRESS_BITS>>; 2],
    /// The words, one clock after their addresses.
    pub data: [Signal<Out, Bits<BITS>>; 2],
    _words: Vec<u64>,
}

impl<const BITS: usize, const ADDRESS_BITS: usize> DualRom<BITS, ADDRESS_BITS> {
    /// A ROM with these words, and zeros after them.
    pub fn new(mut words: Vec<u64>) -> Self {
        assert!(words.len() <= 1 << ADDRESS_BITS && words.iter().all(|word| word >> BITS == 0));
        words.resize(1 << ADDRESS_BITS, 0);
        Self { _words: words, ..Self::default() }
    }
}

impl<const BITS: usize, const ADDRESS_BITS: usize> Logic for DualRom<BITS, ADDRESS_BITS> {
    // Only the Verilog is ever simulated.
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.data.iter_mut().for_each(Signal::connect);
    }

    fn hdl(&self) -> Verilog {
        let (top, last) = (BITS - 1, self._words.len() - 1);
        let mut code = format!("(* rom_style = \"block\" *) reg [{top}:0] words [0:{last}];\ninitial begin\n");
        for (address, word) in self._words.iter().enumerate() {
            code += &format!("    words[{address}] = {BITS}'h{word:x};\n");
        }
        code += "end";
        for port in 0..2 {
            code += &format!(
                "
reg [{top}:0] fetched${port};
always @(posedge clock) fetched${port} <= words[addresses${port}];
assign data${port} = fetched${port};"
            );
        }
        Verilog::Wrapper(Wrapper { code, cores: String::new() })
    }
}
