//! Reset and suspend at full speed (USB 2.0, sections 7.1.7.5 and 7.1.7.6).

use rust_hdl::prelude::*;

use super::sampler::Symbol;
use crate::primitives::Named;
use crate::usb::packet::Condition;

/// 3 to 4 µs of SE0 are a reset, and 3.07 ms of J a suspend.
#[derive(LogicBlock, Default)]
pub struct Monitor {
    pub clock: Signal<In, Clock>,
    pub microsecond: Signal<In, Bit>,
    pub connect: Signal<In, Bit>,
    pub symbol: Signal<In, Symbol>,
    pub condition: Signal<Out, Condition>,
    /// The count first has all of these bits when it reaches them.
    reset_time: Named<12, 4>,
    suspend_time: Named<12, 3072>,
    /// The pull-up has raised the line, so that SE0 is the host's doing.
    attached: DFF<Bit>,
    was_se0: DFF<Bit>,
    steady: DFF<Bits<12>>,
    resetting: DFF<Bit>,
    suspended: Signal<Local, Bit>,
}

impl Logic for Monitor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, attached, was_se0, steady, resetting);
        self.suspended.next = (self.steady.q.val() & self.suspend_time.val()) == self.suspend_time.val();
        self.condition.next.resetting = self.resetting.q.val();
        self.condition.next.suspended = self.suspended.val() & !self.was_se0.q.val();
        self.condition.next.high_speed = false;

        self.attached.d.next = self.connect.val() & (self.attached.q.val() | !self.symbol.val().se0);
        self.was_se0.d.next = self.symbol.val().se0;
        if (self.symbol.val().se0 != self.was_se0.q.val())
            | (self.symbol.val().k & !self.symbol.val().se0)
            | !self.attached.q.val()
        {
            self.steady.d.next = 0.into();
        } else if self.microsecond.val() & !self.suspended.val() {
            self.steady.d.next = self.steady.q.val() + 1;
        }
        self.resetting.d.next = self.attached.q.val()
            & self.was_se0.q.val()
            & (self.resetting.q.val() | (self.steady.q.val() & self.reset_time.val()).any());
    }
}
