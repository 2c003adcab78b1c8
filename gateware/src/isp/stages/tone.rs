//! The tone tables.

use rust_hdl::prelude::*;

use super::parts::Bytes;
use crate::isp::settings::Bank;
use crate::isp::window::MarkDelay;
use crate::primitives::{Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::{PixelsIn, PixelsOut};

register_file! {
    struct ToneRegisters for isp {
        strobes: tone_y, tone_cb, tone_cr;
    }
}

/// Sends each of a pixel's bytes through a table of its own, for brightness, contrast, saturation, effects and the
/// change between full and limited range. One clock.
#[derive(LogicBlock, Default)]
pub struct Tone {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    registers: ToneRegisters,
    banks: Bank,
    written: Signal<Local, Bits<16>>,
    second_bank: Named<9, 256>,
    bank: Signal<Local, Bits<9>>,
    entries: [Signal<Local, Bits<9>>; 3],
    codes: [Ram<8, 9>; 3],
    bytes: Bytes,
    marks: MarkDelay,
}

impl Tone {
    /// With the tables in the ECP5's logic instead of three block RAMs.
    pub fn distributed() -> Self {
        Self { codes: [(); 3].map(|()| Ram::distributed()), ..Self::default() }
    }
}

impl Logic for Tone {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers, banks, marks);
        self.registers.bus.next = self.bus.val();
        self.banks.written.next = self.registers.tone_y.val();
        self.banks.load.next = self.load.val();
        self.written.next = self.bus.val().data;
        self.bank.next = 0.into();
        if self.banks.in_use.val() {
            self.bank.next = self.second_bank.val();
        }
        self.entries[0].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(0));
        self.entries[1].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(8));
        self.entries[2].next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(16));
        for channel in 0..3 {
            self.codes[channel].write_clock.next = self.clock.val();
            self.codes[channel].write_address.next =
                (self.bank.val() ^ self.second_bank.val()) | bit_cast::<9, 8>(self.written.val().get_bits::<8>(8));
            self.codes[channel].write_data.next = self.written.val().get_bits::<8>(0);
            self.codes[channel].read_clock.next = self.clock.val();
            self.codes[channel].read.next = self.incoming.marks.val().valid;
            self.codes[channel].read_address.next = self.bank.val() | self.entries[channel].val();
        }
        self.codes[0].write.next = self.registers.tone_y.val();
        self.codes[1].write.next = self.registers.tone_cb.val();
        self.codes[2].write.next = self.registers.tone_cr.val();
        self.bytes.low.next = self.codes[0].read_data.val();
        self.bytes.middle.next = self.codes[1].read_data.val();
        self.bytes.high.next = self.codes[2].read_data.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
