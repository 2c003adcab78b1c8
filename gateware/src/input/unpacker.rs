//! From CSI-2's packed bytes to one pixel a clock.

use camgate_registers::input::encoding;
use rust_hdl::prelude::*;

use super::word::{NoWord, Word};
use crate::primitives::Named;

/// Gathers the one to five bytes that make whole pixels, and hands those out while it gathers the next.
///
/// A word that comes in has two bytes, or a line's last byte, or events. One that goes out has `first_byte` if `pixel`
/// is one. RAW10 and RAW12 are then in 11:0, and other encodings have their first byte in 7:0.
#[derive(LogicBlock, Default)]
pub struct Unpacker {
    pub clock: Signal<In, Clock>,
    pub encoding: Signal<In, Bits<4>>,
    pub source_valid: Signal<In, Bit>,
    pub source: Signal<In, Word>,
    pub take_source: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    pub pixel: Signal<Out, Bits<24>>,
    pub take: Signal<In, Bit>,
    nothing: NoWord,
    yuv: Named<4, { encoding::YUV }>,
    raw10: Named<4, { encoding::RAW10 }>,
    raw12: Named<4, { encoding::RAW12 }>,
    rgb888: Named<4, { encoding::RGB888 }>,
    group_bytes: DFF<Bits<3>>,
    group_pixels: DFF<Bits<3>>,
    /// The last three words, the newest on top.
    history: DFF<Bits<48>>,
    unused_bytes: DFF<Bits<3>>,
    top_byte_is_padding: DFF<Bit>,
    /// The group that is being handed out: its whole bytes, and the low bits of raw samples.
    high_bits: DFF<Bits<32>>,
    low_bits: DFF<Bits<8>>,
    words_left: DFF<Bits<3>>,
    outgoing: DFF<Word>,
    free: Signal<Local, Bit>,
    gathered: Signal<Local, Bit>,
    bytes_left: Signal<Local, Bits<3>>,
    /// Five bytes that end with the group's last.
    group: Signal<Local, Bits<40>>,
}

impl Logic for Unpacker {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, group_bytes, group_pixels, history, unused_bytes, top_byte_is_padding);
        dff_setup!(self, clock, high_bits, low_bits, words_left, outgoing);
        self.group_bytes.d.next = 2.into();
        self.group_pixels.d.next = 1.into();
        if self.encoding.val() < self.yuv.val() {
            self.group_bytes.d.next = 1.into();
        } else if self.encoding.val() == self.raw10.val() {
            self.group_bytes.d.next = 5.into();
            self.group_pixels.d.next = 4.into();
        } else if self.encoding.val() == self.raw12.val() {
            self.group_bytes.d.next = 3.into();
            self.group_pixels.d.next = 2.into();
        } else if self.encoding.val() == self.rgb888.val() {
            self.group_bytes.d.next = 3.into();
        }

        self.valid.next = self.words_left.q.val().any();
        self.word.next = self.outgoing.q.val();
        self.pixel.next = self.high_bits.q.val().get_bits::<24>(0);
        if self.encoding.val() == self.raw10.val() {
            self.pixel.next = (bit_cast::<24, 8>(self.high_bits.q.val().get_bits::<8>(0)) << 4)
                | (bit_cast::<24, 2>(self.low_bits.q.val().get_bits::<2>(0)) << 2);
        } else if self.encoding.val() == self.raw12.val() {
            self.pixel.next = (bit_cast::<24, 8>(self.high_bits.q.val().get_bits::<8>(0)) << 4)
                | bit_cast::<24, 4>(self.low_bits.q.val().get_bits::<4>(0));
        }
        if self.take.val() & self.words_left.q.val().any() {
            self.words_left.d.next = self.words_left.q.val() - 1;
            self.high_bits.d.next = self.high_bits.q.val() >> 8;
            self.low_bits.d.next = self.low_bits.q.val() >> 2;
            if self.encoding.val() == self.raw12.val() {
                self.low_bits.d.next = self.low_bits.q.val() >> 4;
            }
        }

        self.free.next = !self.words_left.q.val().any() | (self.take.val() & (self.words_left.q.val() == 1));
        self.gathered.next = self.unused_bytes.q.val() >= self.group_bytes.q.val();
        self.group.next = self.history.q.val().get_bits::<40>(8);
        if self.top_byte_is_padding.q.val() | (self.unused_bytes.q.val() != self.group_bytes.q.val()) {
            self.group.next = self.history.q.val().get_bits::<40>(0);
        }
        self.bytes_left.next = self.unused_bytes.q.val();
        if self.gathered.val() & self.free.val() {
            self.bytes_left.next = self.unused_bytes.q.val() - self.group_bytes.q.val();
            self.words_left.d.next = self.group_pixels.q.val();
            self.outgoing.d.next = self.nothing.val().into();
            self.outgoing.d.next.first_byte = true;
            self.low_bits.d.next = self.group.val().get_bits::<8>(32);
            self.high_bits.d.next = self.group.val().get_bits::<32>(0);
            if self.group_bytes.q.val() == 1 {
                self.high_bits.d.next = bit_cast::<32, 8>(self.group.val().get_bits::<8>(32));
            } else if self.group_bytes.q.val() == 2 {
                self.high_bits.d.next = bit_cast::<32, 16>(self.group.val().get_bits::<16>(24));
            } else if self.group_bytes.q.val() == 3 {
                self.high_bits.d.next = bit_cast::<32, 24>(self.group.val().get_bits::<24>(16));
            }
        }

        self.unused_bytes.d.next = self.bytes_left.val();
        self.take_source.next = false;
        if self.source_valid.val() & self.source.val().first_byte {
            if self.bytes_left.val() < self.group_bytes.q.val() {
                self.take_source.next = true;
                self.history.d.next = (bit_cast::<48, 16>(self.source.val().data) << 32) | (self.history.q.val() >> 16);
                self.top_byte_is_padding.d.next = !self.source.val().second_byte;
                self.unused_bytes.d.next = self.bytes_left.val() + 1;
                if self.source.val().second_byte {
                    self.unused_bytes.d.next = self.bytes_left.val() + 2;
                }
            }
        } else if self.source_valid.val() & self.free.val() & !self.gathered.val() {
            self.take_source.next = true;
            self.words_left.d.next = 1.into();
            self.outgoing.d.next = self.source.val();
            if self.source.val().line_end | self.source.val().frame_start | self.source.val().frame_end {
                self.outgoing.d.next.damage = self.source.val().damage | self.unused_bytes.q.val().any();
                self.unused_bytes.d.next = 0.into();
            }
        }
    }
}
