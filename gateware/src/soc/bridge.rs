//! The register bus and the reset, on their way to the blocks that run on the pixel clock.
//!
//! An access stands still for four system clocks, and the pixel clock is no slower. So a write needs no handshake: it
//! is taken one clock after its strobe has crossed, when every other bit has too. A read's answer returns the same
//! way, and the core waits for it.

use camgate_registers::{ADDRESS_BITS, FIRST_ON_PIXEL_CLOCK};
use rust_hdl::prelude::*;

use super::bus::Access;
use crate::cdc::StrobeCrossing;
use crate::primitives::{Named, Parameter, Synchronizer};

/// Where both sides have one clock, this is only wires.
#[derive(LogicBlock, Default)]
pub struct BusBridge {
    /// The system's side.
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// From the clock after a read until `read_data` has its answer.
    pub waiting: Signal<Out, Bit>,
    /// The pixel clock's side.
    pub pixel_clock: Signal<In, Clock>,
    pub pixel_reset: Signal<Out, Bit>,
    pub pixel_bus: Signal<Out, Access>,
    pub receiver_answer: Signal<In, Bits<16>>,
    pub pipeline_answer: Signal<In, Bits<16>>,
    pub compressor_answer: Signal<In, Bits<16>>,
    has_two_clocks: Parameter<1>,
    first_address: Named<ADDRESS_BITS, { FIRST_ON_PIXEL_CLOCK as u64 }>,
    held_reset: DFF<Bit>,
    crossed_reset: Synchronizer<Bit>,
    asked: DFF<Access>,
    crossed_access: Synchronizer<Access>,
    request: StrobeCrossing,
    request_has_come: DFF<Bit>,
    access: DFF<Access>,
    was_read: DFF<Bit>,
    found: DFF<Bits<16>>,
    crossed_answer: Synchronizer<Bits<16>>,
    reply: StrobeCrossing,
    reply_has_come: DFF<Bit>,
    is_reading: DFF<Bit>,
    answer: DFF<Bits<16>>,
    is_ours: Signal<Local, Bit>,
    answers: Signal<Local, Bits<16>>,
}

impl BusBridge {
    pub fn between(two_clocks: bool) -> Self {
        Self {
            has_two_clocks: Parameter::new(two_clocks.into()),
            request: StrobeCrossing::between(two_clocks),
            reply: StrobeCrossing::between(two_clocks),
            ..Self::default()
        }
    }
}

impl Logic for BusBridge {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_reset, asked, reply_has_come, is_reading, answer);
        dff_setup!(self, pixel_clock, request_has_come, access, was_read, found);
        clock!(self, clock, crossed_answer, reply);
        clock!(self, pixel_clock, crossed_reset, crossed_access, request);
        self.held_reset.d.next = self.reset.val();
        self.crossed_reset.foreign.next = self.held_reset.q.val();

        self.is_ours.next =
            (self.bus.val().read | self.bus.val().write) & (self.bus.val().address >= self.first_address.val());
        if self.is_ours.val() {
            self.asked.d.next = self.bus.val();
            self.is_reading.d.next = self.bus.val().read;
        }
        self.request.source_clock.next = self.clock.val();
        self.request.strobe.next = self.is_ours.val();
        self.crossed_access.foreign.next = self.asked.q.val();
        self.request_has_come.d.next = self.request.crossed.val();
        self.access.d.next.read = false;
        self.access.d.next.write = false;
        if self.request_has_come.q.val() {
            self.access.d.next = self.crossed_access.synced.val();
        }

        self.answers.next = self.receiver_answer.val() | self.pipeline_answer.val() | self.compressor_answer.val();
        self.was_read.d.next = self.access.q.val().read;
        if self.was_read.q.val() {
            self.found.d.next = self.answers.val();
        }
        self.reply.source_clock.next = self.pixel_clock.val();
        self.reply.strobe.next = self.was_read.q.val();
        self.crossed_answer.foreign.next = self.found.q.val();
        self.reply_has_come.d.next = self.reply.crossed.val();
        self.answer.d.next = 0.into();
        if self.reply_has_come.q.val() {
            self.answer.d.next = self.crossed_answer.synced.val();
            self.is_reading.d.next = false;
        }

        self.pixel_reset.next = self.reset.val();
        self.pixel_bus.next = self.bus.val();
        self.read_data.next = self.answers.val();
        self.waiting.next = false;
        if self.has_two_clocks.val().any() {
            self.pixel_reset.next = self.crossed_reset.synced.val();
            self.pixel_bus.next = self.access.q.val();
            self.read_data.next = self.answer.q.val();
            self.waiting.next = self.is_reading.q.val();
        }
    }
}
