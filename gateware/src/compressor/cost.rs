//! What each JPEG frame has cost, for the firmware to steer quality by.

use camgate_registers::jpeg::{COST, COST_UNIT, outcome};
use rust_hdl::prelude::*;

use crate::primitives::Named;
use crate::soc::bus::{Access, register_file};
use crate::stream::Marks;

const FRACTION: usize = COST_UNIT.ilog2() as usize;
const UNITS: usize = COST.bits as usize;
const SUM: usize = FRACTION + UNITS;

register_file! {
    struct CostRegisters for jpeg {
        readings: cost, outcome;
        counters: frames;
    }
}

/// Adds up a frame's bytes and the coefficients that it shed, and keeps the sum until the next frame ends.
#[derive(LogicBlock, Default)]
pub struct CostMeter {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// The frame takes its scale in this clock, and with it `tag`.
    pub starts: Signal<In, Bit>,
    pub tag: Signal<In, Bit>,
    /// What goes to USB.
    pub marks: Signal<In, Marks>,
    pub count: Signal<In, Bits<2>>,
    pub shed: Signal<In, Bits<2>>,
    pub is_strained: Signal<In, Bit>,
    registers: CostRegisters,
    /// The sum stops where these bits are all set, so that it never wraps.
    top_bits: Named<5, { SUM as u64 - 4 }>,
    fraction: Named<5, { FRACTION as u64 }>,
    tagged_bit: Named<3, { outcome::TAGGED as u64 }>,
    strained_bit: Named<3, { outcome::STRAINED as u64 }>,
    damaged_bit: Named<3, { outcome::DAMAGED as u64 }>,
    step: DFF<Bits<3>>,
    sum: DFF<Bits<SUM>>,
    so_far: DFF<Bits<3>>,
    cost: DFF<Bits<UNITS>>,
    outcome: DFF<Bits<3>>,
    top: Signal<Local, Bits<4>>,
}

impl Logic for CostMeter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, sum, so_far, cost, outcome);
        clock!(self, clock, registers);
        self.step.d.next = bit_cast::<3, 2>(self.shed.val());
        if self.marks.val().valid {
            self.step.d.next = bit_cast::<3, 2>(self.shed.val()) + bit_cast::<3, 2>(self.count.val());
        }
        self.top.next = self.sum.q.val().get_bits::<4>(self.top_bits.val().index());
        if !self.top.val().all() {
            self.sum.d.next = self.sum.q.val() + bit_cast::<SUM, 3>(self.step.q.val());
        }
        if self.is_strained.val() | self.shed.val().any() {
            self.so_far.d.next = self.so_far.q.val() | self.strained_bit.val();
        }
        if self.starts.val() {
            self.sum.d.next = 0.into();
            self.so_far.d.next = 0.into();
            if self.tag.val() {
                self.so_far.d.next = self.tagged_bit.val();
            }
        }
        if self.marks.val().frame_end {
            self.cost.d.next = self.sum.q.val().get_bits::<UNITS>(self.fraction.val().index());
            self.outcome.d.next = self.so_far.q.val();
            if self.marks.val().damaged {
                self.outcome.d.next = self.so_far.q.val() | self.damaged_bit.val();
            }
        }
        self.registers.bus.next = self.bus.val();
        self.registers.cost.next = self.cost.q.val();
        self.registers.outcome.next = self.outcome.q.val();
        self.registers.frames.next = self.marks.val().frame_end;
        self.read_data.next = self.registers.read_data.val();
    }
}
