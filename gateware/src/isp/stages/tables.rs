//! The stages that look values up.

use rust_hdl::prelude::*;

use super::parts::{Bytes, Clip};
use crate::isp::settings::TableWrite;
use crate::isp::window::MarkDelay;
use crate::primitives::{Named, Ram};
use crate::stream::{PixelsIn, PixelsOut};

/// The gamma table for one channel, laid out as [`gamma_input`](camgate_abi::registers::isp::gamma_input) says.
/// One clock.
#[derive(LogicBlock, Default)]
pub struct GammaTable {
    pub clock: Signal<In, Clock>,
    pub tables: Signal<In, TableWrite>,
    pub read: Signal<In, Bit>,
    pub sample: Signal<In, Bits<12>>,
    pub code: Signal<Out, Bits<8>>,
    second_half: Named<9, 256>,
    second_bank: Named<10, 512>,
    entry: Signal<Local, Bits<9>>,
    written_entry: Signal<Local, Bits<9>>,
    codes: Ram<8, 10>,
}

impl Logic for GammaTable {
    #[hdl_gen]
    fn update(&mut self) {
        if self.sample.val().get_bits::<2>(10).any() {
            self.entry.next = self.second_half.val() | bit_cast::<9, 8>(self.sample.val().get_bits::<8>(4));
        } else if self.sample.val().get_bits::<2>(8).any() {
            self.entry.next = bit_cast::<9, 8>(self.sample.val().get_bits::<8>(2));
        } else if self.sample.val().get_bit(7) {
            self.entry.next = self.second_half.val() | bit_cast::<9, 6>(self.sample.val().get_bits::<6>(1));
        } else {
            self.entry.next = bit_cast::<9, 6>(self.sample.val().get_bits::<6>(1));
        }
        if self.tables.val().gamma_high {
            self.written_entry.next = self.second_half.val() | bit_cast::<9, 8>(self.tables.val().index);
        } else {
            self.written_entry.next = bit_cast::<9, 8>(self.tables.val().index);
        }
        if self.tables.val().bank_in_use {
            self.codes.read_address.next = self.second_bank.val() | bit_cast::<10, 9>(self.entry.val());
            self.codes.write_address.next = bit_cast::<10, 9>(self.written_entry.val());
        } else {
            self.codes.read_address.next = bit_cast::<10, 9>(self.entry.val());
            self.codes.write_address.next = self.second_bank.val() | bit_cast::<10, 9>(self.written_entry.val());
        }
        self.codes.write_clock.next = self.clock.val();
        self.codes.write.next = self.tables.val().gamma_low | self.tables.val().gamma_high;
        self.codes.write_data.next = self.tables.val().value;
        self.codes.read_clock.next = self.clock.val();
        self.codes.read.next = self.read.val();
        self.code.next = self.codes.read_data.val();
    }
}

/// One channel of [`Gamma`].
#[derive(LogicBlock, Default)]
struct GammaChannel {
    pub clock: Signal<In, Clock>,
    pub tables: Signal<In, TableWrite>,
    pub skip: Signal<In, Bit>,
    pub read: Signal<In, Bit>,
    pub sample: Signal<In, Bits<12>>,
    pub code: Signal<Out, Bits<8>>,
    half: Named<14, 8>,
    table_of_codes: GammaTable,
    clip: Clip<14, 4, 8>,
    rounded: DFF<Bits<8>>,
}

impl Logic for GammaChannel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, rounded);
        clock!(self, clock, table_of_codes);
        self.table_of_codes.tables.next = self.tables.val();
        self.table_of_codes.read.next = self.read.val();
        self.table_of_codes.sample.next = self.sample.val();
        self.clip.wide.next = bit_cast::<14, 12>(self.sample.val()) + self.half.val();
        self.rounded.d.next = self.clip.clipped.val();
        self.code.next = self.table_of_codes.code.val();
        if self.skip.val() {
            self.code.next = self.rounded.q.val();
        }
    }
}

/// Takes red, green and blue to 8 bits: by the gamma table, or by rounding when `skip` is high. One clock.
#[derive(LogicBlock, Default)]
pub struct Gamma {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub tables: Signal<In, TableWrite>,
    pub skip: Signal<In, Bit>,
    pub incoming: PixelsIn<36>,
    pub outgoing: PixelsOut<24>,
    channels: [GammaChannel; 3],
    bytes: Bytes,
    marks: MarkDelay,
}

impl Logic for Gamma {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks);
        for channel in 0..3 {
            self.channels[channel].clock.next = self.clock.val();
            self.channels[channel].tables.next = self.tables.val();
            self.channels[channel].skip.next = self.skip.val();
            self.channels[channel].read.next = self.incoming.marks.val().valid;
            self.channels[channel].sample.next = self.incoming.data.val().get_bits::<12>(12 * channel);
        }
        self.bytes.low.next = self.channels[0].code.val();
        self.bytes.middle.next = self.channels[1].code.val();
        self.bytes.high.next = self.channels[2].code.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

/// Sends each of a pixel's bytes through a table of its own, for brightness, contrast, saturation, effects and the
/// change between full and limited range. One clock.
#[derive(LogicBlock, Default)]
pub struct Tone {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub tables: Signal<In, TableWrite>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    second_bank: Named<9, 256>,
    bank: Signal<Local, Bits<9>>,
    entries: [Signal<Local, Bits<9>>; 3],
    codes: [Ram<8, 9>; 3],
    bytes: Bytes,
    marks: MarkDelay,
}

impl Logic for Tone {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks);
        self.bank.next = 0.into();
        if self.tables.val().bank_in_use {
            self.bank.next = self.second_bank.val();
        }
        self.entries[0].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(0));
        self.entries[1].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(8));
        self.entries[2].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(16));
        for channel in 0..3 {
            self.codes[channel].write_clock.next = self.clock.val();
            self.codes[channel].write_address.next =
                (self.bank.val() ^ self.second_bank.val()) | bit_cast::<9, 8>(self.tables.val().index);
            self.codes[channel].write_data.next = self.tables.val().value;
            self.codes[channel].read_clock.next = self.clock.val();
            self.codes[channel].read.next = self.incoming.marks.val().valid;
            self.codes[channel].read_address.next = self.bank.val() | self.entries[channel].val();
        }
        self.codes[0].write.next = self.tables.val().tone_y;
        self.codes[1].write.next = self.tables.val().tone_cb;
        self.codes[2].write.next = self.tables.val().tone_cr;
        self.bytes.low.next = self.codes[0].read_data.val();
        self.bytes.middle.next = self.codes[1].read_data.val();
        self.bytes.high.next = self.codes[2].read_data.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
