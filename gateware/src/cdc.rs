//! Clock domain crossings (CDC) between the system clock and the pixel clock, which is at least as fast.
//!
//! Most boards have one clock for both. There each of these is a wire, and costs nothing.

use rust_hdl::prelude::*;

use crate::primitives::{Parameter, Synchronizer};

/// Carries a strobe, as a level that changes. Strobes must be at least four clocks apart.
#[derive(LogicBlock, Default)]
pub struct StrobeCrossing {
    pub source_clock: Signal<In, Clock>,
    pub strobe: Signal<In, Bit>,
    pub clock: Signal<In, Clock>,
    pub crossed: Signal<Out, Bit>,
    has_two_clocks: Parameter<1>,
    level: DFF<Bit>,
    synchronizer: Synchronizer<Bit>,
    level_before: DFF<Bit>,
}

impl StrobeCrossing {
    pub fn between(two_clocks: bool) -> Self {
        Self { has_two_clocks: Parameter::new(two_clocks.into()), ..Self::default() }
    }
}

impl Logic for StrobeCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, source_clock, level);
        dff_setup!(self, clock, level_before);
        clock!(self, clock, synchronizer);
        self.level.d.next = self.level.q.val() ^ self.strobe.val();
        self.synchronizer.foreign.next = self.level.q.val();
        self.level_before.d.next = self.synchronizer.synced.val();
        self.crossed.next = self.strobe.val();
        if self.has_two_clocks.val().any() {
            self.crossed.next = self.synchronizer.synced.val() != self.level_before.q.val();
        }
    }
}

/// Carries the device clock. It is taken a clock after its lowest bit is seen to change, when the others have too.
#[derive(LogicBlock, Default)]
pub struct TimeCrossing {
    /// Straight from the timer's register, and a strobe in the clock before it changes.
    pub foreign_now: Signal<In, Bits<32>>,
    pub foreign_microsecond: Signal<In, Bit>,
    pub clock: Signal<In, Clock>,
    /// The same in this domain.
    pub now: Signal<Out, Bits<32>>,
    pub microsecond: Signal<Out, Bit>,
    has_two_clocks: Parameter<1>,
    synchronizer: Synchronizer<Bits<32>>,
    was_odd: DFF<Bit>,
    has_changed: DFF<Bit>,
    taken: DFF<Bits<32>>,
}

impl TimeCrossing {
    pub fn between(two_clocks: bool) -> Self {
        Self { has_two_clocks: Parameter::new(two_clocks.into()), ..Self::default() }
    }
}

impl Logic for TimeCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_odd, has_changed, taken);
        clock!(self, clock, synchronizer);
        self.synchronizer.foreign.next = self.foreign_now.val();
        self.was_odd.d.next = self.synchronizer.synced.val().get_bit(0);
        self.has_changed.d.next = self.synchronizer.synced.val().get_bit(0) != self.was_odd.q.val();
        if self.has_changed.q.val() {
            self.taken.d.next = self.synchronizer.synced.val();
        }
        self.now.next = self.foreign_now.val();
        self.microsecond.next = self.foreign_microsecond.val();
        if self.has_two_clocks.val().any() {
            self.now.next = self.taken.q.val();
            self.microsecond.next = self.has_changed.q.val();
        }
    }
}
