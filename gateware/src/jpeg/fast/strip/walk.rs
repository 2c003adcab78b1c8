//! The order of a strip's chunks in memory.

use rust_hdl::prelude::*;

/// Multiples of a stride, modulo `period`. The last is `period` itself, not a second zero.
#[derive(LogicBlock, Default)]
pub struct Walk {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    /// Needs two clocks since any other change.
    pub advance: Signal<In, Bit>,
    pub stride: Signal<In, Bits<10>>,
    pub period: Signal<In, Bits<10>>,
    pub chunk: Signal<Out, Bits<10>>,
    current: DFF<Bits<10>>,
    sum: DFF<Bits<11>>,
    wraps: DFF<Bit>,
    wrapped: DFF<Bits<10>>,
}

impl Logic for Walk {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, sum, wraps, wrapped);
        self.sum.d.next = bit_cast::<11, 10>(self.current.q.val()) + bit_cast::<11, 10>(self.stride.val());
        // A period's lowest three bits are ones.
        self.wraps.d.next = self.sum.q.val().get_bits::<8>(3) > bit_cast::<8, 7>(self.period.val().get_bits::<7>(3));
        self.wrapped.d.next = self.sum.q.val().get_bits::<10>(0) - self.period.val();
        if self.advance.val() {
            self.current.d.next = self.sum.q.val().get_bits::<10>(0);
            if self.wraps.q.val() {
                self.current.d.next = self.wrapped.q.val();
            }
        }
        if self.restart.val() {
            self.current.d.next = 0.into();
        }
        self.chunk.next = self.current.q.val();
    }
}
