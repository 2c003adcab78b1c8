//! The reset of a USB PHY that makes the clock.
//!
//! Such a PHY may stop its clock in reset, and then nothing on the system clock could release it. So this runs from
//! the oscillator, once, and no later reset of the system reaches the PHY.

use rust_hdl::prelude::*;

use crate::primitives::Parameter;

/// Unconfirmed: enough for a USB3300's crystal to start, which it must before the reset ends.
const RESET_MILLISECONDS: u64 = 10;

#[derive(LogicBlock, Default)]
pub struct PhyStart {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    /// The PHY's reset pin, which is active high.
    pub reset: Signal<Out, Bit>,
    pub released: Signal<Out, Bit>,
    reset_clocks: Parameter<22>,
    age: DFF<Bits<22>>,
    is_over: DFF<Bit>,
}

impl PhyStart {
    pub fn new(oscillator_khz: u32) -> Self {
        Self { reset_clocks: Parameter::new(u64::from(oscillator_khz) * RESET_MILLISECONDS), ..Self::default() }
    }
}

impl Logic for PhyStart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, age, is_over);
        self.age.d.next = self.age.q.val() + 1;
        if self.age.q.val() == self.reset_clocks.val() {
            self.is_over.d.next = true;
        }
        self.reset.next = !self.is_over.q.val();
        self.released.next = self.is_over.q.val();
    }
}
