//! The Huffman codes, in a block RAM that also holds the header.

use rust_hdl::prelude::*;

use crate::isp::window::Delay;
use crate::jpeg::fast::widen::Widen;
use crate::jpeg::fast::{Slot, header};
use crate::jpeg::tables::{AC, Code, DC};
use crate::primitives::DualRom;

/// The size that marks a DC symbol, whose own size then stands in place of the run.
pub const DC_SIZE: u64 = 11;
/// With a size of zero, this run has a code of no bits.
pub const NO_CODE_RUN: u64 = 1;
/// The header follows the codes, whose address is a size, a bit for chroma, and a run.
pub const HEADER_AT: usize = (DC_SIZE as usize + 1) << 5;

/// A code's word. In 11:0 it is inverted and shifted by the amplitude's size, less six if bit 12 is set. In 17:13 is the
/// length of both.
fn word(code: Code, size: usize) -> u64 {
    if code.length == 0 {
        return 0;
    }
    let inverted = !u64::from(code.bits) & ((1 << code.length) - 1);
    assert!(inverted << (size % 6) < 1 << 12 && inverted << size < 1 << 17);
    inverted << (size % 6) | u64::from(size >= 6) << 12 | (u64::from(code.length) + size as u64) << 13
}

#[derive(LogicBlock, Default)]
pub struct Codebook {
    pub clock: Signal<In, Clock>,
    pub slot_in: Signal<In, Slot>,
    pub symbols: [Signal<In, Bits<8>>; 2],
    pub amplitudes: [Signal<In, Bits<11>>; 2],
    pub wants_header: Signal<In, Bit>,
    pub header_address: Signal<In, Bits<10>>,
    /// Two clocks after its address.
    pub header_word: Signal<Out, Bits<14>>,
    /// Two clocks after `slot_in`.
    pub slot: Signal<Out, Slot>,
    /// With the slot, the length of each code and amplitude together.
    pub lengths: [Signal<Out, Bits<5>>; 2],
    /// One clock after the slot, each code and amplitude, inverted. Zero if there is no slot.
    pub codes: [Signal<Out, Bits<17>>; 2],
    rom: DualRom<18, 10>,
    late_slot: Delay<Slot>,
    late_amplitudes: [Delay<Bits<11>>; 2],
    words: [DFF<Bits<18>>; 2],
    joined: [DFF<Bits<17>>; 2],
    component: Signal<Local, Bits<10>>,
    shifted: [Signal<Local, Bits<17>>; 2],
}

impl Codebook {
    pub fn new() -> Self {
        let (dc, ac) = (DC.each_ref().map(|table| table.codes()), AC.each_ref().map(|table| table.codes()));
        let code = |address: usize| match (address >> 5, address >> 4 & 1, address & 15) {
            (size, table, run) if size < DC_SIZE as usize => word(ac[table][run << 4 | size], size),
            (_, table, size) => word(dc[table][size], size),
        };
        Self {
            rom: DualRom::new((0..HEADER_AT).map(code).chain(header::words()).collect()),
            late_slot: Delay::new(2),
            late_amplitudes: [2; 2].map(Delay::new),
            ..Self::default()
        }
    }
}

impl Logic for Codebook {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rom, late_slot);
        self.late_slot.d.next = self.slot_in.val();
        self.component.next = 0.into();
        if self.slot_in.val().chroma {
            self.component.next = (1 << 4).into();
        }
        for lane in 0..2 {
            self.late_amplitudes[lane].clock.next = self.clock.val();
            self.words[lane].clock.next = self.clock.val();
            self.joined[lane].clock.next = self.clock.val();
            self.rom.addresses[lane].next = (self.symbols[lane].val().get_bits::<4>(4).to_bits::<10>() << 5)
                | self.component.val()
                | self.symbols[lane].val().get_bits::<4>(0).to_bits::<10>();
            self.late_amplitudes[lane].d.next = self.amplitudes[lane].val();
            self.words[lane].d.next = self.rom.data[lane].val();
            self.shifted[lane].next = self.words[lane].q.val().get_bits::<12>(0).to_bits::<17>();
            if self.words[lane].q.val().get_bit(12) {
                self.shifted[lane].next = self.words[lane].q.val().get_bits::<11>(0).to_bits::<17>() << 6;
            }
            self.joined[lane].d.next = 0.into();
            if self.late_slot.q.val().valid {
                self.joined[lane].d.next =
                    self.shifted[lane].val() | self.late_amplitudes[lane].q.val().to_bits::<17>();
            }
            self.lengths[lane].next = self.words[lane].q.val().get_bits::<5>(13);
            self.codes[lane].next = self.joined[lane].q.val();
        }
        if self.wants_header.val() {
            self.rom.addresses[0].next = self.header_address.val();
        }
        self.header_word.next = self.words[0].q.val().get_bits::<14>(0);
        self.slot.next = self.late_slot.q.val();
    }
}
