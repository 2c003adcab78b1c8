//! Moves a code to its place in the packer's ring.

use rust_hdl::prelude::*;

use crate::isp::window::Delay;
use crate::primitives::{Multiply, Rom};

/// From the inputs to the outputs.
pub const CLOCKS: usize = 4;

/// The ring is six pieces of 16 bits. A multiplier shifts the code within two of them, an even one and an odd one.
#[derive(LogicBlock, Default)]
pub struct Placer {
    pub clock: Signal<In, Clock>,
    pub code: Signal<In, Bits<17>>,
    /// Where the code's last bit goes, from 0 to 95.
    pub position: Signal<In, Bits<7>>,
    /// The ring with nothing but the code in it.
    pub bytes: [Signal<Out, Bits<8>>; 12],
    top_bit: Signal<Local, Bits<17>>,
    shifter: Multiply<18, 17, 32>,
    piece: Delay<Bits<3>>,
    /// What goes in an even piece, and in an odd one.
    halves: [DFF<Bits<16>>; 2],
    /// For the piece with the last bit, a mask of the four that stay empty.
    empty_pieces: Rom<6, 3>,
    pieces: [DFF<Bits<16>>; 6],
}

impl Placer {
    pub fn new() -> Self {
        let empty = |piece: u64| 0x3F ^ (1 << (piece % 6)) ^ (1 << ((piece + 5) % 6));
        Self { piece: Delay::new(2), empty_pieces: Rom::logic((0..8).map(empty)), ..Self::default() }
    }
}

impl Logic for Placer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shifter, piece, empty_pieces);
        self.top_bit.next = (1 << 15).into();
        self.shifter.a.next = bit_cast::<18, 17>(self.code.val());
        self.shifter.b.next = self.top_bit.val() >> self.position.val().get_bits::<4>(0);
        self.piece.d.next = self.position.val().get_bits::<3>(4);
        self.empty_pieces.read.next = true;
        self.empty_pieces.address.next = self.piece.q.val();
        for parity in 0..2 {
            self.halves[parity].clock.next = self.clock.val();
            self.halves[parity].d.next = self.shifter.product.val().get_bits::<16>(16);
            if self.piece.q.val().get_bits::<1>(0).index() == parity {
                self.halves[parity].d.next = self.shifter.product.val().get_bits::<16>(0);
            }
        }
        for place in 0..6 {
            self.pieces[place].clock.next = self.clock.val();
            self.pieces[place].d.next = self.halves[place % 2].q.val();
            if self.empty_pieces.data.val().get_bit(place) {
                self.pieces[place].d.next = 0.into();
            }
            self.bytes[2 * place].next = self.pieces[place].q.val().get_bits::<8>(8);
            self.bytes[2 * place + 1].next = self.pieces[place].q.val().get_bits::<8>(0);
        }
    }
}
