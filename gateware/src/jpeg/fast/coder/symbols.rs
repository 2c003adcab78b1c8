//! Runs and sizes.

use rust_hdl::prelude::*;

use super::codebook::{DC_SIZE, NO_CODE_RUN};
use crate::isp::window::Delay;
use crate::jpeg::fast::{Level, Slot};
use crate::primitives::Named;

const CLOCKS: usize = 5;

/// Gives each place in the scan at most one symbol.
///
/// A coefficient after a long run needs up to three ZRLs. They are put in the places of zeros just before it, which are
/// still in the pipeline. EOB is put in the block's last place.
#[derive(LogicBlock, Default)]
pub struct Symbols {
    pub clock: Signal<In, Clock>,
    pub slot_in: Signal<In, Slot>,
    pub levels: [Signal<In, Level>; 2],
    pub slot: Signal<Out, Slot>,
    /// A size in 7:4 and a run in 3:0. See [`DC_SIZE`] and [`NO_CODE_RUN`].
    pub symbols: [Signal<Out, Bits<8>>; 2],
    /// The bits that follow each code, inverted.
    pub amplitudes: [Signal<Out, Bits<11>>; 2],
    dc: Named<8, { DC_SIZE << 4 }>,
    no_code: Named<8, NO_CODE_RUN>,
    zrl: Named<8, 15>,
    sized_slot: DFF<Slot>,
    late_slot: Delay<Slot>,
    measures: [Measure; 2],
    late_amplitudes: [Delay<Bits<11>>; 2],
    /// The zeros before the sized slot.
    run: DFF<Bits<6>>,
    found: [DFF<Bits<8>>; 2],
    waiting: [Delay<Bits<8>>; 2],
    /// The ZRLs that the slot in `found` needs.
    zrls: DFF<Bits<2>>,
    needs_third_zrl: DFF<Bit>,
    results: [DFF<Bits<8>>; 2],
    longer_run: Signal<Local, Bits<6>>,
    first_has_code: Signal<Local, Bit>,
}

impl Symbols {
    pub fn new() -> Self {
        Self {
            late_slot: Delay::new(CLOCKS - 1),
            late_amplitudes: [CLOCKS - 1; 2].map(Delay::new),
            waiting: [2; 2].map(Delay::new),
            ..Self::default()
        }
    }
}

impl Logic for Symbols {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sized_slot, run, zrls, needs_third_zrl);
        clock!(self, clock, late_slot);
        self.sized_slot.d.next = self.slot_in.val();
        self.late_slot.d.next = self.sized_slot.q.val();
        self.slot.next = self.late_slot.q.val();
        for lane in 0..2 {
            self.measures[lane].clock.next = self.clock.val();
            self.late_amplitudes[lane].clock.next = self.clock.val();
            self.found[lane].clock.next = self.clock.val();
            self.waiting[lane].clock.next = self.clock.val();
            self.results[lane].clock.next = self.clock.val();
            self.measures[lane].level.next = self.levels[lane].val();
            self.late_amplitudes[lane].d.next = self.measures[lane].amplitude.val();
            self.found[lane].d.next = self.no_code.val();
            self.waiting[lane].d.next = self.found[lane].q.val();
            self.results[lane].d.next = self.waiting[lane].q.val();
            self.symbols[lane].next = self.results[lane].q.val();
            self.amplitudes[lane].next = self.late_amplitudes[lane].q.val();
        }

        self.first_has_code.next = self.sized_slot.q.val().first | self.measures[0].is_nonzero.val();
        self.longer_run.next = self.run.q.val() + 1;
        self.run.d.next = self.run.q.val() + 2;
        self.zrls.d.next = 0.into();
        if self.first_has_code.val() {
            self.longer_run.next = 0.into();
            self.run.d.next = 1.into();
        }
        if self.measures[1].is_nonzero.val() {
            self.found[1].d.next = (bit_cast::<8, 4>(self.measures[1].size.val()) << 4)
                | bit_cast::<8, 4>(self.longer_run.val().get_bits::<4>(0));
            self.zrls.d.next = self.longer_run.val().get_bits::<2>(4);
            self.run.d.next = 0.into();
        } else if self.sized_slot.q.val().last {
            self.found[1].d.next = 0.into();
        }
        if self.sized_slot.q.val().first {
            self.found[0].d.next = self.dc.val() | bit_cast::<8, 4>(self.measures[0].size.val());
        } else if self.measures[0].is_nonzero.val() {
            self.found[0].d.next = (bit_cast::<8, 4>(self.measures[0].size.val()) << 4)
                | bit_cast::<8, 4>(self.run.q.val().get_bits::<4>(0));
            self.zrls.d.next = self.run.q.val().get_bits::<2>(4);
        }

        self.needs_third_zrl.d.next = self.zrls.q.val().all();
        if self.zrls.q.val().any() | self.needs_third_zrl.q.val() {
            self.results[0].d.next = self.waiting[0].q.val() | self.zrl.val();
        }
        if self.zrls.q.val().get_bit(1) {
            self.results[1].d.next = self.waiting[1].q.val() | self.zrl.val();
        }
    }
}

/// A level's size and amplitude, one clock later.
#[derive(LogicBlock, Default)]
struct Measure {
    pub clock: Signal<In, Clock>,
    pub level: Signal<In, Level>,
    pub is_nonzero: Signal<Out, Bit>,
    pub size: Signal<Out, Bits<4>>,
    /// Inverted.
    pub amplitude: Signal<Out, Bits<11>>,
    nonzero: DFF<Bit>,
    length: DFF<Bits<4>>,
    inverted: DFF<Bits<11>>,
    /// The magnitude, with its highest one spread further and further down.
    spread: [Signal<Local, Bits<11>>; 5],
}

impl Logic for Measure {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, nonzero, length, inverted);
        self.spread[0].next = self.level.val().magnitude;
        self.spread[1].next = self.spread[0].val() | (self.spread[0].val() >> 1);
        self.spread[2].next = self.spread[1].val() | (self.spread[1].val() >> 2);
        self.spread[3].next = self.spread[2].val() | (self.spread[2].val() >> 4);
        self.spread[4].next = self.spread[3].val() | (self.spread[3].val() >> 8);
        self.nonzero.d.next = self.spread[4].val().get_bit(0);
        self.length.d.next = 0.into();
        for bits in 1..12_usize {
            if self.spread[0].val().get_bit(bits - 1) {
                self.length.d.next = bits.to_bits();
            }
        }
        self.inverted.d.next = self.spread[0].val();
        if !self.level.val().negative {
            self.inverted.d.next = self.spread[0].val() ^ self.spread[4].val();
        }
        self.is_nonzero.next = self.nonzero.q.val();
        self.size.next = self.length.q.val();
        self.amplitude.next = self.inverted.q.val();
    }
}
