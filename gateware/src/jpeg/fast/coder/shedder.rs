//! Drops what the budget does not allow, and turns DC into differences.

use rust_hdl::prelude::*;

use crate::jpeg::fast::budget::Allowance;
use crate::jpeg::fast::{Level, Slot};

/// Takes three clocks.
#[derive(LogicBlock, Default)]
pub struct Shedder {
    pub clock: Signal<In, Clock>,
    /// No scan is being written.
    pub clear: Signal<In, Bit>,
    pub slot_in: Signal<In, Slot>,
    pub levels_in: [Signal<In, Level>; 2],
    /// Taken at the end of each block, for the next one.
    pub allowance: Signal<In, Allowance>,
    pub slot: Signal<Out, Slot>,
    /// Zero between blocks.
    pub levels: [Signal<Out, Level>; 2],
    pub dropped: Signal<Out, Bits<2>>,
    /// A block of this scan has lost its DC.
    pub has_frozen: Signal<Out, Bit>,
    allowed: DFF<Allowance>,
    slots: [DFF<Slot>; 3],
    gates: [Gate; 2],
    drop_count: DFF<Bits<2>>,
    results: [DFF<Level>; 2],
    is_frozen: DFF<Bit>,
    froze: DFF<Bit>,
    dc: DFF<Bits<12>>,
    /// The last DC that was sent for Y, Cb and Cr.
    predictions: [DFF<Bits<12>>; 3],
    prediction: DFF<Bits<12>>,
    rise: DFF<Bits<12>>,
    fall: DFF<Bits<11>>,
    place: [Signal<Local, Bits<6>>; 2],
    inversion: Signal<Local, Bits<12>>,
}

impl Logic for Shedder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, allowed, drop_count, is_frozen, froze, dc, prediction, rise, fall);
        if self.slot_in.val().last | self.clear.val() {
            self.allowed.d.next = self.allowance.val();
        }
        for stage in 0..3 {
            self.slots[stage].clock.next = self.clock.val();
            self.predictions[stage].clock.next = self.clock.val();
            self.predictions[stage].d.next = self.predictions[stage].q.val();
        }
        self.slots[0].d.next = self.slot_in.val();
        self.slots[1].d.next = self.slots[0].q.val();
        self.slots[2].d.next = self.slots[1].q.val();
        self.place[0].next = bit_cast::<6, 5>(self.slot_in.val().pair) << 1;
        self.place[1].next = self.place[0].val() | 1;
        for lane in 0..2 {
            self.gates[lane].clock.next = self.clock.val();
            self.results[lane].clock.next = self.clock.val();
            self.gates[lane].level_in.next = self.levels_in[lane].val();
            self.gates[lane].shed.next = self.place[lane].val() > self.allowed.q.val().last_place;
            self.gates[lane].was_valid.next = self.slots[0].q.val().valid;
            self.results[lane].d.next = self.gates[lane].level.val();
            self.levels[lane].next = self.results[lane].q.val();
        }
        self.drop_count.d.next = 0.into();
        if self.gates[0].dropped.val() & self.gates[1].dropped.val() {
            self.drop_count.d.next = 2.into();
        } else if self.gates[0].dropped.val() | self.gates[1].dropped.val() {
            self.drop_count.d.next = 1.into();
        }

        self.inversion.next = 0.into();
        if self.levels_in[0].val().negative {
            self.inversion.next = 0xFFF.into();
        }
        self.dc.d.next = (bit_cast::<12, 11>(self.levels_in[0].val().magnitude) ^ self.inversion.val())
            + self.levels_in[0].val().negative;
        self.is_frozen.d.next = self.allowed.q.val().frozen;
        self.prediction.d.next = self.predictions[0].q.val();
        if self.slot_in.val().chroma {
            self.prediction.d.next = self.predictions[1].q.val();
            if self.slot_in.val().second {
                self.prediction.d.next = self.predictions[2].q.val();
            }
        }
        self.rise.d.next = self.dc.q.val() - self.prediction.q.val();
        self.fall.d.next = self.prediction.q.val().get_bits::<11>(0) - self.dc.q.val().get_bits::<11>(0);
        if self.is_frozen.q.val() {
            self.rise.d.next = 0.into();
            self.froze.d.next = self.froze.q.val() | self.slots[0].q.val().first;
        } else if self.slots[0].q.val().first {
            if !self.slots[0].q.val().chroma {
                self.predictions[0].d.next = self.dc.q.val();
            } else if !self.slots[0].q.val().second {
                self.predictions[1].d.next = self.dc.q.val();
            } else {
                self.predictions[2].d.next = self.dc.q.val();
            }
        }
        if self.slots[1].q.val().first {
            self.results[0].d.next.negative = self.rise.q.val().get_bit(11);
            self.results[0].d.next.magnitude = self.rise.q.val().get_bits::<11>(0);
            if self.rise.q.val().get_bit(11) {
                self.results[0].d.next.magnitude = self.fall.q.val();
            }
        }
        if self.clear.val() {
            self.drop_count.d.next = 0.into();
            self.froze.d.next = false;
            for component in 0..3 {
                self.predictions[component].d.next = 0.into();
            }
        }
        self.slot.next = self.slots[2].q.val();
        self.dropped.next = self.drop_count.q.val();
        self.has_frozen.next = self.froze.q.val();
    }
}

/// Passes a level or zero, two clocks later.
#[derive(LogicBlock, Default)]
struct Gate {
    pub clock: Signal<In, Clock>,
    pub level_in: Signal<In, Level>,
    pub shed: Signal<In, Bit>,
    /// The previous clock's level belonged to a block.
    pub was_valid: Signal<In, Bit>,
    pub level: Signal<Out, Level>,
    /// It was shed, and was not zero.
    pub dropped: Signal<Out, Bit>,
    held: DFF<Level>,
    is_shed: DFF<Bit>,
    kept: DFF<Level>,
    is_dropped: DFF<Bit>,
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, is_shed, kept, is_dropped);
        self.held.d.next = self.level_in.val();
        self.is_shed.d.next = self.shed.val();
        self.kept.d.next = self.held.q.val();
        if self.is_shed.q.val() | !self.was_valid.val() {
            self.kept.d.next.magnitude = 0.into();
        }
        self.is_dropped.d.next = self.is_shed.q.val() & self.was_valid.val() & self.held.q.val().magnitude.any();
        self.level.next = self.kept.q.val();
        self.dropped.next = self.is_dropped.q.val();
    }
}
