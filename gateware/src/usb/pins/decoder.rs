//! From symbols to bytes: SYNC, NRZI, stuffed bits and EOP (USB 2.0, sections 7.1.8 to 7.1.13).

use rust_hdl::prelude::*;

use super::LongestRun;
use super::sampler::Symbol;
use crate::usb::packet::Incoming;

/// A packet starts after the first KK, so hubs may have eaten into SYNC. It ends at SE0, where the bits of an incomplete
/// byte are taken for a hub's dribble, or spoilt when the line falls idle without one.
#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    /// The line carries our own packet.
    pub deaf: Signal<In, Bit>,
    pub symbol: Signal<In, Symbol>,
    pub fresh: Signal<In, Bit>,
    pub incoming: Signal<Out, Incoming>,
    longest_run: LongestRun,
    received: DFF<Incoming>,
    was_k: DFF<Bit>,
    ones: DFF<Bits<3>>,
    bits: DFF<Bits<3>>,
    one: Signal<Local, Bit>,
    stuffed: Signal<Local, Bit>,
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, received, was_k, ones, bits);
        self.incoming.next = self.received.q.val();
        self.one.next = self.symbol.val().k == self.was_k.q.val();
        self.stuffed.next = self.ones.q.val() == self.longest_run.val();
        self.received.d.next.valid = false;
        self.received.d.next.error = false;
        if self.fresh.val() {
            self.was_k.d.next = self.symbol.val().k;
            if !self.one.val() {
                self.ones.d.next = 0.into();
            } else if !self.stuffed.val() {
                self.ones.d.next = self.ones.q.val() + 1;
            }
            if self.symbol.val().se0 | self.deaf.val() {
                self.received.d.next.active = false;
            } else if !self.received.q.val().active {
                self.received.d.next.active = self.symbol.val().k & self.one.val() & !self.ones.q.val().any();
                self.bits.d.next = 0.into();
            } else if !self.stuffed.val() {
                self.received.d.next.data =
                    (self.received.q.val().data >> 1) | (bit_cast::<8, 1>(self.one.val().into()) << 7);
                self.received.d.next.valid = self.bits.q.val().all();
                self.bits.d.next = self.bits.q.val() + 1;
            } else if self.one.val() {
                self.received.d.next.error = true;
                self.received.d.next.active = self.symbol.val().k;
            }
        }
    }
}
