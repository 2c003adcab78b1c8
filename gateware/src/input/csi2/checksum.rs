//! The payload's CRC, sixteen bits in a clock.
//!
//! The register holds the CRC from before the newest word, plus that word. So the data passes one gate rather than
//! the whole network, and the register is still zero exactly when the CRC is.

use std::array::from_fn;

use rust_hdl::prelude::*;

/// x^16 + x^12 + x^5 + 1, lowest bit first.
const POLYNOMIAL: u16 = 0x8408;
const START: u16 = 0xFFFF;

/// The CRC after sixteen more zeros.
fn advance(crc: u16) -> u16 {
    (0..16).fold(crc, |crc, _| crc >> 1 ^ if crc & 1 == 1 { POLYNOMIAL } else { 0 })
}

/// The CRC sixteen zeros earlier.
fn retreat(crc: u16) -> u16 {
    (0..16).fold(crc, |crc, _| if crc >> 15 == 1 { (crc ^ POLYNOMIAL) << 1 | 1 } else { crc << 1 })
}

#[derive(LogicBlock)]
pub struct Checksum {
    pub clock: Signal<In, Clock>,
    /// Begin afresh.
    pub clear: Signal<In, Bit>,
    /// Add `word`. A zero byte after the CRC changes nothing.
    pub add: Signal<In, Bit>,
    pub word: Signal<In, Bits<16>>,
    /// The words before this clock's were a payload and its CRC.
    pub right: Signal<Out, Bit>,
    before_start: Constant<Bits<16>>,
    taps: [Constant<Bits<16>>; 16],
    remainder: DFF<Bits<16>>,
    advanced: Signal<Local, Bits<16>>,
}

impl Default for Checksum {
    fn default() -> Self {
        let taps =
            |output: usize| (0..16).map(|input| u64::from(advance(1 << input) >> output & 1) << input).sum::<u64>();
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            add: Signal::default(),
            word: Signal::default(),
            right: Signal::default(),
            before_start: Constant::new(u64::from(retreat(START)).into()),
            taps: from_fn(|output| Constant::new(taps(output).into())),
            remainder: DFF::default(),
            advanced: Signal::default(),
        }
    }
}

impl Logic for Checksum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder);
        self.advanced.next = 0.into();
        if self.clear.val() {
            self.remainder.d.next = self.before_start.val();
        } else if self.add.val() {
            for bit in 0..16 {
                self.advanced.next =
                    self.advanced.val().replace_bit(bit, (self.remainder.q.val() & self.taps[bit].val()).xor());
            }
            self.remainder.d.next = self.advanced.val() ^ self.word.val();
        }
        self.right.next = !self.remainder.q.val().any();
    }
}
