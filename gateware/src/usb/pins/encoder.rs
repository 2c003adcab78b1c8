//! From bytes to the two lines.

use rust_hdl::prelude::*;

use super::LongestRun;
use crate::primitives::{Named, Parameter};
use crate::usb::packet::Outgoing;

/// What the next bit time carries, unless a stuffed bit is due.
#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Part {
    Idle,
    Sync,
    Bytes,
    FirstSe0,
    SecondSe0,
    FinalJ,
}

#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    /// The line is back at J.
    pub line_idle: Signal<In, Bit>,
    pub outgoing: Signal<In, Outgoing>,
    pub take: Signal<Out, Bit>,
    pub done: Signal<Out, Bit>,
    /// To the pads, with D+ in bit 0.
    pub drive: Signal<Out, Bit>,
    pub driven: Signal<Out, Bits<2>>,
    sync: Named<8, 0x80>,
    j_lines: Named<2, 0b01>,
    k_lines: Named<2, 0b10>,
    longest_run: LongestRun,
    last_phase: Parameter<3>,
    phase_mask: Parameter<3>,
    /// With the registers on the way, this many clocks of J make the two bit times that must part two packets.
    gap_clocks: Parameter<3>,
    phase: DFF<Bits<3>>,
    idle_clocks: DFF<Bits<3>>,
    bit_due: Signal<Local, Bit>,
    part: DFF<Part>,
    shifter: DFF<Bits<8>>,
    bits: DFF<Bits<3>>,
    ones: DFF<Bits<3>>,
    driving: DFF<Bit>,
    k: DFF<Bit>,
    se0: DFF<Bit>,
    taken: DFF<Bit>,
    pid_check: Signal<Local, Bits<4>>,
}

impl Encoder {
    /// For 2 to 5 clocks in a bit.
    pub fn new(clocks: u64) -> Self {
        Self {
            last_phase: Parameter::new(clocks - 1),
            phase_mask: Parameter::new(clocks.next_power_of_two() - 1),
            gap_clocks: Parameter::new(2 * (clocks - 2)),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, idle_clocks, part, shifter, bits, ones, driving, k, se0, taken);
        self.pid_check.next = !self.outgoing.val().pid;
        self.take.next = self.taken.q.val();
        self.done.next = self.part.q.val() == Part::FinalJ;
        self.drive.next = self.driving.q.val();
        if self.se0.q.val() {
            self.driven.next = 0.into();
        } else if self.k.q.val() {
            self.driven.next = self.k_lines.val();
        } else {
            self.driven.next = self.j_lines.val();
        }

        self.bit_due.next = self.phase.q.val() == self.last_phase.val();
        self.phase.d.next = (self.phase.q.val() + 1) & self.phase_mask.val();
        if self.bit_due.val() {
            self.phase.d.next = 0.into();
        }
        if !self.line_idle.val() | !self.gap_clocks.val().any() {
            self.idle_clocks.d.next = 0.into();
        } else if self.idle_clocks.q.val() != self.gap_clocks.val() {
            self.idle_clocks.d.next = self.idle_clocks.q.val() + 1;
        }
        self.taken.d.next = false;
        if self.part.q.val() == Part::Idle {
            self.shifter.d.next = self.sync.val();
            self.ones.d.next = 0.into();
            if self.bit_due.val() {
                self.driving.d.next = false;
            }
            if self.outgoing.val().request & self.line_idle.val() & (self.idle_clocks.q.val() == self.gap_clocks.val())
            {
                self.part.d.next = Part::Sync;
                self.phase.d.next = self.last_phase.val();
            }
        } else if self.bit_due.val() {
            self.driving.d.next = true;
            if self.ones.q.val() == self.longest_run.val() {
                self.k.d.next = !self.k.q.val();
                self.ones.d.next = 0.into();
            } else if self.part.q.val() == Part::FirstSe0 {
                self.se0.d.next = true;
                self.part.d.next = Part::SecondSe0;
            } else if self.part.q.val() == Part::SecondSe0 {
                self.part.d.next = Part::FinalJ;
            } else if self.part.q.val() == Part::FinalJ {
                self.se0.d.next = false;
                self.k.d.next = false;
                self.part.d.next = Part::Idle;
            } else {
                self.ones.d.next = self.ones.q.val() + 1;
                if !self.shifter.q.val().get_bit(0) {
                    self.k.d.next = !self.k.q.val();
                    self.ones.d.next = 0.into();
                }
                self.bits.d.next = self.bits.q.val() + 1;
                if !self.bits.q.val().all() {
                    self.shifter.d.next = self.shifter.q.val() >> 1;
                } else if self.part.q.val() == Part::Sync {
                    self.shifter.d.next =
                        bit_cast::<8, 4>(self.outgoing.val().pid) | (bit_cast::<8, 4>(self.pid_check.val()) << 4);
                    self.part.d.next = Part::Bytes;
                } else {
                    self.shifter.d.next = self.outgoing.val().data;
                    self.taken.d.next = true;
                    if !self.outgoing.val().more {
                        self.part.d.next = Part::FirstSe0;
                    }
                }
            }
        }
    }
}
