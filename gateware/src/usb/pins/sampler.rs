//! Clock recovery.
//!
//! Each change between J and K restarts a count of samples. Of four the second is kept, which lies 21 to 42 ns into the
//! bit, so the next change may be 20 ns late or twice that early. Of five the third is kept, which allows 33 ns either
//! way. USB 2.0 asks for 18.5 ns (table 7-9).

use rust_hdl::prelude::*;

use crate::primitives::{Parameter, Synchronizer};

/// One bit time on the line.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Symbol {
    /// K rather than J. It keeps its value through SE0.
    pub k: Bit,
    pub se0: Bit,
}

/// Symbols are at least two fast clocks apart, so the slow clock sees each. They pass from register to register.
#[derive(LogicBlock, Default)]
pub struct Sampler {
    /// The sampling clock.
    pub fast_clock: Signal<In, Clock>,
    /// D+ in bit 0 and D- in bit 1.
    pub sampled: Signal<In, Bits<2>>,
    /// The same, or half of it and in step. The outputs belong to it.
    pub clock: Signal<In, Clock>,
    /// The latest symbol, and a strobe when it is new. They go on while the line is still.
    pub symbol: Signal<Out, Symbol>,
    pub fresh: Signal<Out, Bit>,
    last_phase: Parameter<3>,
    kept_phase: Parameter<3>,
    phase_mask: Parameter<3>,
    lines: Synchronizer<Bits<2>>,
    level: DFF<Bit>,
    phase: DFF<Bits<3>>,
    kept: DFF<Symbol>,
    parity: DFF<Bit>,
    slow_symbol: DFF<Symbol>,
    slow_parity: DFF<Bit>,
    seen_parity: DFF<Bit>,
}

impl Sampler {
    /// For 4 or 5 samples in a bit.
    pub fn new(samples: u64) -> Self {
        Self {
            last_phase: Parameter::new(samples - 1),
            kept_phase: Parameter::new(samples - 4),
            phase_mask: Parameter::new(samples.next_power_of_two() - 1),
            ..Self::default()
        }
    }
}

impl Logic for Sampler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, fast_clock, level, phase, kept, parity);
        dff_setup!(self, clock, slow_symbol, slow_parity, seen_parity);
        self.lines.clock.next = self.fast_clock.val();
        self.lines.foreign.next = self.sampled.val();

        self.phase.d.next = (self.phase.q.val() + 1) & self.phase_mask.val();
        if self.phase.q.val() == self.last_phase.val() {
            self.phase.d.next = 0.into();
        }
        // The two lines do not switch at quite the same time, and only the later one counts.
        if self.lines.synced.val().xor() & (self.lines.synced.val().get_bit(1) != self.level.q.val()) {
            self.level.d.next = !self.level.q.val();
            self.phase.d.next = 0.into();
        } else if self.phase.q.val() == self.kept_phase.val() {
            self.kept.d.next.k = self.level.q.val();
            self.kept.d.next.se0 = !self.lines.synced.val().any();
            self.parity.d.next = !self.parity.q.val();
        }

        self.slow_symbol.d.next = self.kept.q.val();
        self.slow_parity.d.next = self.parity.q.val();
        self.seen_parity.d.next = self.slow_parity.q.val();
        self.symbol.next = self.slow_symbol.q.val();
        self.fresh.next = self.slow_parity.q.val() != self.seen_parity.q.val();
    }
}
