//! From symbols to pieces of at most eight bits.
//!
//! In the standard tables, all that comes before a code's last eight bits is ones. So a symbol is up to four pieces:
//! those ones, the rest of the code, an amplitude's bits above its last eight, and the rest of the amplitude.

use rust_hdl::prelude::*;

use super::symbols::DC_MARK;
use crate::jpeg::tables::{AC, DC};
use crate::primitives::Rom;

/// Luma's codes and then chroma's: the last eight bits in 7:0, how many of them count in 11:8, and the ones in 15:12.
fn code_words() -> impl Iterator<Item = u64> {
    (0..2).flat_map(|table| {
        let (dc, ac) = (DC[table].codes(), AC[table].codes());
        (0..256).map(move |symbol| {
            let code = if symbol % 16 == usize::from(DC_MARK) { dc[symbol / 16] } else { ac[symbol] };
            let ones = code.length.saturating_sub(8);
            assert_eq!(code.bits >> 8, (1 << ones) - 1);
            u64::from(ones) << 12 | u64::from(code.length - ones) << 8 | u64::from(code.bits & 0xFF)
        })
    })
}

/// Looks each symbol up and gives a piece a clock, in two stages.
#[derive(LogicBlock)]
pub struct Huffman {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The ports of the same names in [`Symbols`](super::symbols::Symbols).
    pub take: Signal<Out, Bit>,
    pub valid: Signal<In, Bit>,
    pub is_chroma: Signal<In, Bit>,
    pub symbol: Signal<In, Bits<8>>,
    pub size: Signal<In, Bits<4>>,
    pub amplitude: Signal<In, Bits<11>>,
    /// Give seven ones, which complete any byte that has been begun. Only while not `busy`.
    pub pad: Signal<In, Bit>,
    /// The piece is not taken.
    pub stall: Signal<In, Bit>,
    /// The piece is the low `length` bits of `piece`. There is none if that is 0.
    pub piece: Signal<Out, Bits<8>>,
    pub length: Signal<Out, Bits<4>>,
    /// This clock is lost to a stall, or to a code or an amplitude of more than eight bits.
    pub is_overtime: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    codes: Rom<16, 9>,
    has_symbol: DFF<Bit>,
    held_size: DFF<Bits<4>>,
    held_amplitude: DFF<Bits<11>>,
    past_ones: DFF<Bit>,
    past_code: DFF<Bit>,
    is_wide: DFF<Bit>,
    next_piece: DFF<Bits<8>>,
    next_length: DFF<Bits<4>>,
    at_ones: Signal<Local, Bit>,
    at_last_piece: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
}

impl Default for Huffman {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            take: Signal::default(),
            valid: Signal::default(),
            is_chroma: Signal::default(),
            symbol: Signal::default(),
            size: Signal::default(),
            amplitude: Signal::default(),
            pad: Signal::default(),
            stall: Signal::default(),
            piece: Signal::default(),
            length: Signal::default(),
            is_overtime: Signal::default(),
            busy: Signal::default(),
            codes: Rom::block(code_words()),
            has_symbol: DFF::default(),
            held_size: DFF::default(),
            held_amplitude: DFF::default(),
            past_ones: DFF::default(),
            past_code: DFF::default(),
            is_wide: DFF::default(),
            next_piece: DFF::default(),
            next_length: DFF::default(),
            at_ones: Signal::default(),
            at_last_piece: Signal::default(),
            moves: Signal::default(),
        }
    }
}

impl Logic for Huffman {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, has_symbol, held_size, held_amplitude, past_ones, past_code, is_wide);
        dff_setup!(self, clock, next_piece, next_length);
        clock!(self, clock, codes);
        self.at_ones.next = !self.past_ones.q.val() & self.codes.data.val().get_bits::<4>(12).any();
        self.at_last_piece.next = !self.at_ones.val() & !self.held_size.q.val().any();
        if self.past_code.q.val() {
            self.at_last_piece.next = !self.is_wide.q.val();
        }
        self.moves.next = !self.stall.val() & (!self.has_symbol.q.val() | self.at_last_piece.val());

        if !self.stall.val() {
            self.past_ones.d.next = true;
            self.past_code.d.next = !self.at_ones.val();
            self.is_wide.d.next = !self.past_code.q.val() & (self.held_size.q.val() > 8);
            self.next_piece.d.next = 0xFF.into();
            if !self.has_symbol.q.val() {
                self.next_length.d.next = 0.into();
                if self.pad.val() {
                    self.next_length.d.next = 7.into();
                }
            } else if self.at_ones.val() {
                self.next_length.d.next = self.codes.data.val().get_bits::<4>(12);
            } else if !self.past_code.q.val() {
                self.next_piece.d.next = self.codes.data.val().get_bits::<8>(0);
                self.next_length.d.next = self.codes.data.val().get_bits::<4>(8);
            } else {
                self.next_piece.d.next = self.held_amplitude.q.val().get_bits::<8>(0);
                self.next_length.d.next = self.held_size.q.val();
                if self.is_wide.q.val() {
                    self.next_piece.d.next = (self.held_amplitude.q.val().get_bits::<8>(0) & 0xF8)
                        | bit_cast::<8, 3>(self.held_amplitude.q.val().get_bits::<3>(8));
                    self.next_length.d.next = self.held_size.q.val() & 7;
                } else if self.held_size.q.val().get_bit(3) {
                    self.next_length.d.next = 8.into();
                }
            }
        }
        self.codes.read.next = self.moves.val();
        self.codes.address.next = bit_cast::<9, 8>(self.symbol.val());
        if self.is_chroma.val() {
            self.codes.address.next = bit_cast::<9, 8>(self.symbol.val()) | 0x100;
        }
        if self.moves.val() {
            self.has_symbol.d.next = self.valid.val();
            self.held_size.d.next = self.size.val();
            self.held_amplitude.d.next = self.amplitude.val();
            self.past_ones.d.next = false;
            self.past_code.d.next = false;
        }
        if self.clear.val() {
            self.has_symbol.d.next = false;
            self.next_length.d.next = 0.into();
        }

        self.take.next = self.moves.val();
        self.piece.next = self.next_piece.q.val();
        self.length.next = self.next_length.q.val();
        self.is_overtime.next = self.stall.val()
            | (self.has_symbol.q.val() & (self.at_ones.val() | (self.past_code.q.val() & self.is_wide.q.val())));
        self.busy.next = self.has_symbol.q.val() | self.next_length.q.val().any();
    }
}
