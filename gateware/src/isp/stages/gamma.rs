//! The gamma curve.

use rust_hdl::prelude::*;

use super::parts::Bytes;
use crate::isp::settings::Bank;
use crate::isp::window::MarkDelay;
use crate::primitives::{Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::{PixelsIn, PixelsOut};

register_file! {
    struct TableRegisters for isp {
        strobes: gamma_low, gamma_high;
    }
}

/// The gamma table for one channel, laid out as [`gamma_input`](camgate_registers::isp::gamma_input) says.
/// One clock.
#[derive(LogicBlock, Default)]
pub struct GammaTable {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub read: Signal<In, Bit>,
    pub sample: Signal<In, Bits<12>>,
    pub code: Signal<Out, Bits<8>>,
    registers: TableRegisters,
    banks: Bank,
    written: Signal<Local, Bits<16>>,
    second_half: Named<9, 256>,
    second_bank: Named<10, 512>,
    entry: Signal<Local, Bits<9>>,
    written_entry: Signal<Local, Bits<9>>,
    codes: Ram<8, 10>,
}

impl Logic for GammaTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers, banks);
        self.registers.bus.next = self.bus.val();
        self.banks.written.next = self.registers.gamma_high.val();
        self.banks.load.next = self.load.val();
        self.written.next = self.bus.val().data;
        if self.sample.val().get_bits::<2>(10).any() {
            self.entry.next = self.second_half.val() | bit_cast::<9, 8>(self.sample.val().get_bits::<8>(4));
        } else if self.sample.val().get_bits::<2>(8).any() {
            self.entry.next = bit_cast::<9, 8>(self.sample.val().get_bits::<8>(2));
        } else if self.sample.val().get_bit(7) {
            self.entry.next = self.second_half.val() | bit_cast::<9, 6>(self.sample.val().get_bits::<6>(1));
        } else {
            self.entry.next = bit_cast::<9, 6>(self.sample.val().get_bits::<6>(1));
        }
        if self.registers.gamma_high.val() {
            self.written_entry.next = self.second_half.val() | bit_cast::<9, 8>(self.written.val().get_bits::<8>(8));
        } else {
            self.written_entry.next = bit_cast::<9, 8>(self.written.val().get_bits::<8>(8));
        }
        if self.banks.in_use.val() {
            self.codes.read_address.next = self.second_bank.val() | bit_cast::<10, 9>(self.entry.val());
            self.codes.write_address.next = bit_cast::<10, 9>(self.written_entry.val());
        } else {
            self.codes.read_address.next = bit_cast::<10, 9>(self.entry.val());
            self.codes.write_address.next = self.second_bank.val() | bit_cast::<10, 9>(self.written_entry.val());
        }
        self.codes.write_clock.next = self.clock.val();
        self.codes.write.next = self.registers.gamma_low.val() | self.registers.gamma_high.val();
        self.codes.write_data.next = self.written.val().get_bits::<8>(0);
        self.codes.read_clock.next = self.clock.val();
        self.codes.read.next = self.read.val();
        self.code.next = self.codes.read_data.val();
    }
}

/// Takes red, green and blue to 8 bits, by the gamma table. One clock.
#[derive(LogicBlock, Default)]
pub struct Gamma {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<36>,
    pub outgoing: PixelsOut<24>,
    channels: [GammaTable; 3],
    bytes: Bytes,
    marks: MarkDelay,
}

impl Logic for Gamma {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks);
        for channel in 0..3 {
            self.channels[channel].clock.next = self.clock.val();
            self.channels[channel].bus.next = self.bus.val();
            self.channels[channel].load.next = self.load.val();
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
