//! Settings that change between frames only.

use rust_hdl::prelude::*;

use crate::soc::bus::{Access, register_file};
use crate::stream::Marks;

/// Declares a stage's block of registers, with an output for each. While `load` is high they take the values last written.
macro_rules! settings {
    (struct $name:ident { $(numbers: $($number:ident),+;)? $(flags: $($flag:ident),+;)? }) => {
        $crate::isp::settings::settings! { @lists $name [$($($number)+)?] [$($($flag)+)?] }
    };
    (@lists $name:ident [$($number:ident)*] [$($flag:ident)*]) => {
        pastey::paste! {
            mod [<$name:snake>] {
                use camgate_registers::{ADDRESS_BITS, isp::*};
                use rust_hdl::prelude::*;
                use $crate::primitives::Named;
                use $crate::soc::bus::Access;

                #[derive(LogicBlock, Default)]
                pub struct $name {
                    pub clock: Signal<In, Clock>,
                    pub bus: Signal<In, Access>,
                    pub load: Signal<In, Bit>,
                    $(pub $number: Signal<Out, Bits<{ [<$number:upper>].bits as usize }>>,)*
                    $(pub $flag: Signal<Out, Bit>,)*
                    $([<$number _written>]: DFF<Bits<{ [<$number:upper>].bits as usize }>>,)*
                    $([<$number _in_use>]: DFF<Bits<{ [<$number:upper>].bits as usize }>>,)*
                    $([<$number _address>]: Named<ADDRESS_BITS, { [<$number:upper>].address as u64 }>,)*
                    $([<$flag _written>]: DFF<Bit>,)*
                    $([<$flag _in_use>]: DFF<Bit>,)*
                    $([<$flag _address>]: Named<ADDRESS_BITS, { [<$flag:upper>].address as u64 }>,)*
                    value: Signal<Local, Bits<16>>,
                }

                impl Logic for $name {
                    #[hdl_gen]
                    fn update(&mut self) {
                        dff_setup!(self, clock $(, [<$number _written>], [<$number _in_use>])* $(, [<$flag _written>], [<$flag _in_use>])*);
                        self.value.next = self.bus.val().data;
                        if self.bus.val().write {
                            $(if self.bus.val().address == self.[<$number _address>].val() {
                                self.[<$number _written>].d.next =
                                    self.value.val().get_bits::<{ [<$number:upper>].bits as usize }>(0);
                            })*
                            $(if self.bus.val().address == self.[<$flag _address>].val() {
                                self.[<$flag _written>].d.next = self.value.val().get_bit(0);
                            })*
                        }
                        if self.load.val() {
                            $(self.[<$number _in_use>].d.next = self.[<$number _written>].q.val();)*
                            $(self.[<$flag _in_use>].d.next = self.[<$flag _written>].q.val();)*
                        }
                        $(self.$number.next = self.[<$number _in_use>].q.val();)*
                        $(self.$flag.next = self.[<$flag _in_use>].q.val();)*
                    }
                }
            }
            use [<$name:snake>]::$name;
        }
    };
}
pub(super) use settings;

register_file! {
    struct HandoverRegisters for isp {
        flags: hold;
    }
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
    registers: HandoverRegisters,
    in_frame: DFF<Bit>,
}

impl Logic for Handover {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, in_frame);
        clock!(self, clock, registers);
        self.registers.bus.next = self.bus.val();
        if self.reset.val() | self.leaving.val().frame_end {
            self.in_frame.d.next = false;
        } else if self.entering.val().frame_start {
            self.in_frame.d.next = true;
        }
        // The clock in which a frame leaves counts, since the next may enter right after it.
        self.load.next = !self.registers.hold.val()
            & (!self.in_frame.q.val() | self.leaving.val().frame_end)
            & !self.entering.val().frame_start;
    }
}

/// Double buffering for a table: pixels use one bank while the firmware fills the other.
#[derive(LogicBlock, Default)]
pub struct Bank {
    pub clock: Signal<In, Clock>,
    /// The other bank is being written.
    pub written: Signal<In, Bit>,
    pub load: Signal<In, Bit>,
    pub in_use: Signal<Out, Bit>,
    is_fresh: DFF<Bit>,
    bank: DFF<Bit>,
}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_fresh, bank);
        if self.written.val() {
            self.is_fresh.d.next = true;
        } else if self.load.val() & self.is_fresh.q.val() {
            self.is_fresh.d.next = false;
            self.bank.d.next = !self.bank.q.val();
        }
        self.in_use.next = self.bank.q.val();
    }
}
