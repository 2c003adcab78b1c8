//! From pieces to bytes.

use rust_hdl::prelude::*;

/// Packs a piece of up to eight bits in each clock, and stuffs a zero after each byte of 0xFF.
///
/// One rotation puts a piece's first bits at the end of this byte and its last bits at the start of the next. What
/// lies above a piece's length is never masked: it lands on bits that are already known, or that are yet to be written.
#[derive(LogicBlock, Default)]
pub struct Packer {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The ports of the same names in [`Huffman`](super::huffman::Huffman).
    pub piece: Signal<In, Bits<8>>,
    pub length: Signal<In, Bits<4>>,
    pub stall: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    /// The top `filled` bits of `partial` are known.
    partial: DFF<Bits<8>>,
    filled: DFF<Bits<3>>,
    whole: DFF<Bits<8>>,
    has_whole: DFF<Bit>,
    stuffing: Signal<Local, Bit>,
    total: Signal<Local, Bits<4>>,
    doubled: Signal<Local, Bits<16>>,
    rotated: Signal<Local, Bits<16>>,
    free: Signal<Local, Bits<8>>,
    all_free: Signal<Local, Bits<8>>,
    merged: Signal<Local, Bits<8>>,
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, partial, filled, whole, has_whole);
        self.stuffing.next = self.has_whole.q.val() & self.whole.q.val().all();
        self.total.next = bit_cast::<4, 3>(self.filled.q.val()) + self.length.val();
        self.doubled.next = (bit_cast::<16, 8>(self.piece.val()) << 8) | bit_cast::<16, 8>(self.piece.val());
        self.rotated.next = self.doubled.val() >> self.total.val().get_bits::<3>(0);
        self.all_free.next = 0xFF.into();
        self.free.next = self.all_free.val() >> self.filled.q.val();
        self.merged.next =
            (self.partial.q.val() & (self.free.val() ^ 0xFF)) | (self.rotated.val().get_bits::<8>(0) & self.free.val());
        if self.stuffing.val() {
            self.whole.d.next = 0.into();
        } else {
            self.whole.d.next = self.merged.val();
            self.has_whole.d.next = self.total.val().get_bit(3);
            self.filled.d.next = self.total.val().get_bits::<3>(0);
            self.partial.d.next = self.merged.val();
            if self.total.val().get_bit(3) {
                self.partial.d.next = self.rotated.val().get_bits::<8>(0);
            }
        }
        if self.clear.val() {
            self.filled.d.next = 0.into();
            self.has_whole.d.next = false;
        }
        self.stall.next = self.stuffing.val();
        self.valid.next = self.has_whole.q.val();
        self.data.next = self.whole.q.val();
    }
}
