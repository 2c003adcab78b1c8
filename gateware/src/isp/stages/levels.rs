//! The black level and the white-balance gains.

use camgate_registers::isp::ONE;
use rust_hdl::prelude::*;

use super::parts::Clip;
use crate::isp::settings::{Bank, settings};
use crate::isp::window::{MarkDelay, Site};
use crate::primitives::{MultiplyAdd, Named, Ram};
use crate::soc::bus::{Access, register_file};
use crate::stream::{Marks, PixelsIn, PixelsOut};

settings! {
    struct BlackLevelSettings {
        numbers: black_level;
    }
}

/// Subtracts `BLACK_LEVEL`, and stops at 0. One clock.
#[derive(LogicBlock, Default)]
pub struct BlackLevel {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    settings: BlackLevelSettings,
    difference: Signal<Local, Bits<13>>,
    sample: DFF<Bits<12>>,
    marks: MarkDelay,
}

impl Logic for BlackLevel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sample);
        clock!(self, clock, settings, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.difference.next =
            bit_cast::<13, 12>(self.incoming.data.val()) - bit_cast::<13, 12>(self.settings.black_level.val());
        self.sample.d.next = self.difference.val().get_bits::<12>(0);
        if self.difference.val().get_bit(12) {
            self.sample.d.next = 0.into();
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.sample.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

register_file! {
    struct GainRegisters for isp {
        strobes: red_gain, green_gain, blue_gain;
    }
}

settings! {
    struct GainsSettings {
        numbers: bayer;
    }
}

/// Multiplies each sample by its colour's gain, in 256ths. One clock.
///
/// The gains are in a RAM, which saves the UP5K 80 cells. It takes a clock to read, so `coming` runs that far ahead.
#[derive(LogicBlock, Default)]
pub struct Gains {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    /// The marks that `incoming` will have in the next clock.
    pub coming: Signal<In, Marks>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    settings: GainsSettings,
    registers: GainRegisters,
    banks: Bank,
    written: Signal<Local, Bits<16>>,
    half: Named<24, { ONE as u64 / 2 }>,
    green_entry: Named<3, 0>,
    red_entry: Named<3, 1>,
    blue_entry: Named<3, 2>,
    second_bank: Named<3, 4>,
    bank: Signal<Local, Bits<3>>,
    site: Site,
    gains: Ram<11, 3>,
    product: MultiplyAdd<13, 12, 24>,
    clip: Clip<24, 8, 12>,
    marks: MarkDelay,
}

impl Logic for Gains {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, registers, banks, site, product, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.registers.bus.next = self.bus.val();
        self.banks.written.next = self.registers.blue_gain.val();
        self.banks.load.next = self.load.val();
        self.written.next = self.bus.val().data;
        self.bank.next = 0.into();
        if self.banks.in_use.val() {
            self.bank.next = self.second_bank.val();
        }
        self.gains.write_clock.next = self.clock.val();
        self.gains.write.next =
            self.registers.red_gain.val() | self.registers.green_gain.val() | self.registers.blue_gain.val();
        self.gains.write_data.next = self.written.val().get_bits::<11>(0);
        if self.registers.red_gain.val() {
            self.gains.write_address.next = (self.bank.val() ^ self.second_bank.val()) | self.red_entry.val();
        } else if self.registers.blue_gain.val() {
            self.gains.write_address.next = (self.bank.val() ^ self.second_bank.val()) | self.blue_entry.val();
        } else {
            self.gains.write_address.next = (self.bank.val() ^ self.second_bank.val()) | self.green_entry.val();
        }

        self.site.bayer.next = self.settings.bayer.val();
        self.site.marks.next = self.coming.val();
        self.gains.read_clock.next = self.clock.val();
        self.gains.read.next = self.coming.val().valid;
        if self.site.red_row.val() != self.site.red_column.val() {
            self.gains.read_address.next = self.bank.val() | self.green_entry.val();
        } else if self.site.red_row.val() {
            self.gains.read_address.next = self.bank.val() | self.red_entry.val();
        } else {
            self.gains.read_address.next = self.bank.val() | self.blue_entry.val();
        }

        self.product.enable.next = self.incoming.marks.val().valid;
        self.product.a.next = bit_cast::<13, 12>(self.incoming.data.val());
        self.product.b.next = bit_cast::<12, 11>(self.gains.read_data.val());
        self.product.addend.next = self.half.val();
        self.clip.wide.next = self.product.result.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.clip.clipped.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
