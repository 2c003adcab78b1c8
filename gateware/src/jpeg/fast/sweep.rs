//! A stage's pass over an MCU.

use rust_hdl::prelude::*;

use crate::primitives::Named;

/// The clocks that each stage takes for an MCU.
const MCU_CLOCKS: u64 = 128;

/// Counts an MCU's clocks, and the MCUs.
#[derive(LogicBlock, Default)]
pub struct Sweep {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The next clock is an MCU's first. It may come with `done`.
    pub start: Signal<In, Bit>,
    pub active: Signal<Out, Bit>,
    /// The clock in 6:0. Above it is the MCU's number, which chooses one of four buffers.
    pub index: Signal<Out, Bits<9>>,
    /// This is the MCU's last clock.
    pub done: Signal<Out, Bit>,
    last_but_one: Named<7, { MCU_CLOCKS - 2 }>,
    running: DFF<Bit>,
    count: DFF<Bits<9>>,
    ending: DFF<Bit>,
}

impl Logic for Sweep {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, count, ending);
        self.running.d.next = self.start.val() | (self.running.q.val() & !self.ending.q.val());
        self.ending.d.next = self.count.q.val().get_bits::<7>(0) == self.last_but_one.val();
        if self.running.q.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.clear.val() {
            self.running.d.next = false;
            self.count.d.next = 0.into();
        }
        self.active.next = self.running.q.val();
        self.index.next = self.count.q.val();
        self.done.next = self.ending.q.val();
    }
}
