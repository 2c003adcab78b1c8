//! Settings that change between frames only.

use rust_hdl::prelude::*;

use crate::soc::bus::{Access, register_file};
use crate::stream::Marks;

/// Declares a block with an output for each of these registers. While `load` is high they take the values last written.
macro_rules! settings {
    ($(#[$doc:meta])* struct $name:ident { numbers: $($number:ident),+; flags: $($flag:ident),+; }) => {
        pastey::paste! {
            mod [<$name:snake>] {
                use camgate_abi::registers::{ADDRESS_BITS, isp::*};
                use rust_hdl::prelude::*;
                use $crate::primitives::Named;
                use $crate::soc::bus::Access;

                $(#[$doc])*
                #[derive(LogicBlock, Default)]
                pub struct $name {
                    pub clock: Signal<In, Clock>,
                    pub bus: Signal<In, Access>,
                    pub load: Signal<In, Bit>,
                    $(pub $number: Signal<Out, Bits<{ [<$number:upper>].bits as usize }>>,)+
                    $(pub $flag: Signal<Out, Bit>,)+
                    $([<$number _written>]: DFF<Bits<{ [<$number:upper>].bits as usize }>>,)+
                    $([<$number _in_use>]: DFF<Bits<{ [<$number:upper>].bits as usize }>>,)+
                    $([<$number _address>]: Named<ADDRESS_BITS, { [<$number:upper>].address as u64 }>,)+
                    $([<$flag _written>]: DFF<Bit>,)+
                    $([<$flag _in_use>]: DFF<Bit>,)+
                    $([<$flag _address>]: Named<ADDRESS_BITS, { [<$flag:upper>].address as u64 }>,)+
                    value: Signal<Local, Bits<16>>,
                }

                impl Logic for $name {
                    #[hdl_gen]
                    fn update(&mut self) {
                        dff_setup!(self, clock $(, [<$number _written>], [<$number _in_use>])+);
                        dff_setup!(self, clock $(, [<$flag _written>], [<$flag _in_use>])+);
                        self.value.next = self.bus.val().data;
                        if self.bus.val().write {
                            $(if self.bus.val().address == self.[<$number _address>].val() {
                                self.[<$number _written>].d.next =
                                    self.value.val().get_bits::<{ [<$number:upper>].bits as usize }>(0);
                            })+
                            $(if self.bus.val().address == self.[<$flag _address>].val() {
                                self.[<$flag _written>].d.next = self.value.val().get_bit(0);
                            })+
                        }
                        if self.load.val() {
                            $(self.[<$number _in_use>].d.next = self.[<$number _written>].q.val();)+
                            $(self.[<$flag _in_use>].d.next = self.[<$flag _written>].q.val();)+
                        }
                        $(self.$number.next = self.[<$number _in_use>].q.val();)+
                        $(self.$flag.next = self.[<$flag _in_use>].q.val();)+
                    }
                }
            }
            pub use [<$name:snake>]::$name;
        }
    };
}

settings! {
    /// What both pipelines have.
    struct Settings {
        numbers: source, bayer, raw_padding, black_level, downscale;
        flags: to_ycbcr, to_rgb, to_yuyv;
    }
}

settings! {
    /// What only the full pipeline has.
    struct FullSettings {
        numbers: defect_margin, shading_x, shading_y, shading_strength, red_from_red, red_from_green, red_from_blue,
            green_from_red, green_from_green, green_from_blue, blue_from_red, blue_from_green, blue_from_blue,
            sharpness, crop_left, crop_right, crop_top, crop_bottom;
        flags: skip_demosaic, skip_gamma;
    }
}

register_file! {
    struct HandoverRegisters for isp {
        flags: hold;
        strobes: red_gain, green_gain, blue_gain, gamma_low, gamma_high, tone_y, tone_cb, tone_cr;
    }
}

/// A write to the tables, of which the gains are one. Each has two banks: pixels use one while the firmware fills the other.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct TableWrite {
    pub value: Bits<8>,
    pub index: Bits<8>,
    pub gain: Bits<11>,
    pub red_gain: Bit,
    pub green_gain: Bit,
    pub blue_gain: Bit,
    pub gain_bank_in_use: Bit,
    pub gamma_low: Bit,
    pub gamma_high: Bit,
    pub tone_y: Bit,
    pub tone_cb: Bit,
    pub tone_cr: Bit,
    pub bank_in_use: Bit,
}

/// Chooses the moment for new settings and tables: the firmware has finished, and no frame is in the pipeline.
#[derive(LogicBlock, Default)]
pub struct Handover {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    /// The marks at the pipeline's input.
    pub entering: Signal<In, Marks>,
    /// The marks at its output.
    pub leaving: Signal<In, Marks>,
    pub load: Signal<Out, Bit>,
    pub tables: Signal<Out, TableWrite>,
    registers: HandoverRegisters,
    in_frame: DFF<Bit>,
    has_new_tables: DFF<Bit>,
    bank: DFF<Bit>,
    has_new_gains: DFF<Bit>,
    gain_bank: DFF<Bit>,
    is_free: Signal<Local, Bit>,
    entry: Signal<Local, Bits<16>>,
}

impl Logic for Handover {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_frame, has_new_tables, bank, has_new_gains, gain_bank);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        if self.reset.val() | self.leaving.val().frame_end {
            self.in_frame.d.next = false;
        } else if self.entering.val().frame_start {
            self.in_frame.d.next = true;
        }
        // The clock in which a frame leaves counts, since the next may enter right after it.
        self.is_free.next = !self.registers.hold.val()
            & (!self.in_frame.q.val() | self.leaving.val().frame_end)
            & !self.entering.val().frame_start;
        self.load.next = self.is_free.val();
        if self.registers.tone_y.val() {
            self.has_new_tables.d.next = true;
        } else if self.is_free.val() & self.has_new_tables.q.val() {
            self.has_new_tables.d.next = false;
            self.bank.d.next = !self.bank.q.val();
        }
        if self.registers.blue_gain.val() {
            self.has_new_gains.d.next = true;
        } else if self.is_free.val() & self.has_new_gains.q.val() {
            self.has_new_gains.d.next = false;
            self.gain_bank.d.next = !self.gain_bank.q.val();
        }

        self.entry.next = self.bus.val().data;
        self.tables.next.value = self.entry.val().get_bits::<8>(0);
        self.tables.next.index = self.entry.val().get_bits::<8>(8);
        self.tables.next.gain = self.entry.val().get_bits::<11>(0);
        self.tables.next.red_gain = self.registers.red_gain.val();
        self.tables.next.green_gain = self.registers.green_gain.val();
        self.tables.next.blue_gain = self.registers.blue_gain.val();
        self.tables.next.gain_bank_in_use = self.gain_bank.q.val();
        self.tables.next.gamma_low = self.registers.gamma_low.val();
        self.tables.next.gamma_high = self.registers.gamma_high.val();
        self.tables.next.tone_y = self.registers.tone_y.val();
        self.tables.next.tone_cb = self.registers.tone_cb.val();
        self.tables.next.tone_cr = self.registers.tone_cr.val();
        self.tables.next.bank_in_use = self.bank.q.val();
    }
}
