//! The register bus.
//!
//! An access lasts one clock, and at least three idle clocks follow it. One clock after a read, the register file
//! that owns the address shows the value on its `read_data`. The others show zero, so all can be ORed together.

use camgate_registers::ADDRESS_BITS;
use rust_hdl::prelude::*;

/// One access. In a port's bits, `data` is 15:0, `address` 23:16, `write` 24 and `read` 25.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Access {
    /// What to write.
    pub data: Bits<16>,
    /// Which register.
    pub address: Bits<ADDRESS_BITS>,
    /// Write in this clock.
    pub write: Bit,
    /// Read in this clock.
    pub read: Bit,
}

/// Declares a block that puts registers of `camgate_registers::$group` on the bus. It has the ports `clock`, `bus`
/// and `read_data`, and one for each register, named as its constant in lower case:
///
/// | List | Port | Meaning |
/// |---|---|---|
/// | `numbers` | out, `Bits` | the value last written |
/// | `flags` | out, `Bit` | bit 0 of the value last written |
/// | `strobes` | out, `Bit` | high during a write, while the value is on the bus |
/// | `readings` | in, `Bits` | a value to read |
/// | `states` | in, `Bit` | a bit to read |
/// | `counters` | in, `Bit` | counts the clocks in which it is high, and wraps |
macro_rules! register_file {
    (
        $(#[$doc:meta])* $visibility:vis struct $name:ident for $group:ident {
            $(numbers: $($number:ident),+;)?
            $(flags: $($flag:ident),+;)?
            $(strobes: $($strobe:ident),+;)?
            $(readings: $($reading:ident),+;)?
            $(states: $($state:ident),+;)?
            $(counters: $($counter:ident),+;)?
        }
    ) => {
        $crate::soc::bus::register_file! {
            @lists [$(#[$doc])*] $visibility $name $group
            [$($($number)+)?] [$($($flag)+)?] [$($($strobe)+)?] [$($($reading)+)?] [$($($state)+)?] [$($($counter)+)?]
            [$($($number)+)? $($($flag)+)? $($($strobe)+)?] [$($($reading)+)? $($($state)+)? $($($counter)+)?]
        }
    };
    (
        @lists [$($doc:tt)*] $visibility:vis $name:ident $group:ident
        [$($number:ident)*] [$($flag:ident)*] [$($strobe:ident)*] [$($reading:ident)*] [$($state:ident)*]
        [$($counter:ident)*] [$($written:ident)*] [$($read:ident)*]
    ) => {
        pastey::paste! {
            #[allow(missing_docs)]
            mod [<$name:snake>] {
                use camgate_registers::{ADDRESS_BITS, $group::*};
                use rust_hdl::prelude::*;
                use $crate::primitives::Named;
                use $crate::soc::bus::Access;

                $($doc)*
                #[derive(LogicBlock, Default)]
                pub struct $name {
                    pub clock: Signal<In, Clock>,
                    pub bus: Signal<In, Access>,
                    pub read_data: Signal<Out, Bits<16>>,
                    $(pub $number: Signal<Out, Bits<{ [<$number:upper>].bits as usize }>>,)*
                    $(pub $flag: Signal<Out, Bit>,)*
                    $(pub $strobe: Signal<Out, Bit>,)*
                    $(pub $reading: Signal<In, Bits<{ [<$reading:upper>].bits as usize }>>,)*
                    $(pub $state: Signal<In, Bit>,)*
                    $(pub $counter: Signal<In, Bit>,)*
                    $([<$number _held>]: DFF<Bits<{ [<$number:upper>].bits as usize }>>,)*
                    $([<$flag _held>]: DFF<Bit>,)*
                    $([<$counter _held>]: DFF<Bits<{ [<$counter:upper>].bits as usize }>>,)*
                    $([<$written _address>]: Named<ADDRESS_BITS, { [<$written:upper>].address as u64 }>,)*
                    $([<$read _address>]: Named<ADDRESS_BITS, { [<$read:upper>].address as u64 }>,)*
                    $([<$read _if_chosen>]: Signal<Local, Bits<16>>,)*
                    nothing: Named<16, 0>,
                    bus_data: Signal<Local, Bits<16>>,
                    answer: DFF<Bits<16>>,
                }

                impl Logic for $name {
                    #[hdl_gen]
                    fn update(&mut self) {
                        dff_setup!(self, clock, answer $(, [<$number _held>])* $(, [<$flag _held>])* $(, [<$counter _held>])*);
                        self.bus_data.next = self.bus.val().data;
                        $(self.$number.next = self.[<$number _held>].q.val();)*
                        $(self.$flag.next = self.[<$flag _held>].q.val();)*
                        $(self.$strobe.next =
                            self.bus.val().write & (self.bus.val().address == self.[<$strobe _address>].val());)*
                        $(if self.bus.val().write & (self.bus.val().address == self.[<$number _address>].val()) {
                            self.[<$number _held>].d.next =
                                self.bus_data.val().get_bits::<{ [<$number:upper>].bits as usize }>(0);
                        })*
                        $(if self.bus.val().write & (self.bus.val().address == self.[<$flag _address>].val()) {
                            self.[<$flag _held>].d.next = self.bus_data.val().get_bit(0);
                        })*
                        $(if self.$counter.val() {
                            self.[<$counter _held>].d.next = self.[<$counter _held>].q.val() + 1;
                        })*

                        $(self.[<$read _if_chosen>].next = 0.into();)*
                        $(if self.bus.val().address == self.[<$reading _address>].val() {
                            self.[<$reading _if_chosen>].next =
                                bit_cast::<16, { [<$reading:upper>].bits as usize }>(self.$reading.val());
                        })*
                        $(if (self.bus.val().address == self.[<$state _address>].val()) & self.$state.val() {
                            self.[<$state _if_chosen>].next = 1.into();
                        })*
                        $(if self.bus.val().address == self.[<$counter _address>].val() {
                            self.[<$counter _if_chosen>].next =
                                bit_cast::<16, { [<$counter:upper>].bits as usize }>(self.[<$counter _held>].q.val());
                        })*
                        self.answer.d.next = 0.into();
                        if self.bus.val().read {
                            self.answer.d.next = self.nothing.val() $(| self.[<$read _if_chosen>].val())*;
                        }
                        self.read_data.next = self.answer.q.val();
                    }
                }
            }
            $visibility use [<$name:snake>]::$name;
        }
    };
}
pub(crate) use register_file;
