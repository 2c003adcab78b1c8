//! Chains of registers, which keep a value level with arithmetic that takes several clocks.
//!
//! An HDL index may hold only literals and loop variables, so a loop of one turn gives a constant its name.

use rust_hdl::prelude::*;

use super::several;
use crate::stream::Marks;

/// Delays a value by a fixed number of clocks, which may be none.
#[derive(LogicBlock, Default)]
pub struct Delay<T: Synth> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The value.
    pub d: Signal<In, T>,
    /// The same, later.
    pub q: Signal<Out, T>,
    stages: Vec<DFF<T>>,
    links: Vec<Signal<Local, T>>,
}

impl<T: Synth> Delay<T> {
    /// A delay of this many clocks.
    pub fn new(clocks: usize) -> Self {
        Self { stages: several(clocks), links: several(clocks + 1), ..Self::default() }
    }
}

impl<T: Synth> Logic for Delay<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.links[0].next = self.d.val();
        for stage in 0..self.stages.len() {
            self.stages[stage].clock.next = self.clock.val();
            self.stages[stage].d.next = self.links[stage].val();
            self.links[stage + 1].next = self.stages[stage].q.val();
        }
        for last in self.stages.len()..self.links.len() {
            self.q.next = self.links[last].val();
        }
    }
}

/// A [`Delay`] for marks, which a reset empties.
#[derive(LogicBlock)]
pub struct MarkDelay {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// Drop the marks that are on their way.
    pub reset: Signal<In, Bit>,
    /// The marks.
    pub d: Signal<In, Marks>,
    /// The same, later.
    pub q: Signal<Out, Marks>,
    none: Constant<Marks>,
    stages: Vec<DFF<Marks>>,
    links: Vec<Signal<Local, Marks>>,
}

impl MarkDelay {
    /// A delay of this many clocks.
    pub fn new(clocks: usize) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            d: Signal::default(),
            q: Signal::default(),
            none: Constant::new(Marks::default()),
            stages: several(clocks),
            links: several(clocks + 1),
        }
    }
}

impl Default for MarkDelay {
    /// A delay of one clock.
    fn default() -> Self {
        Self::new(1)
    }
}

impl Logic for MarkDelay {
    #[hdl_gen]
    fn update(&mut self) {
        self.links[0].next = self.d.val();
        for stage in 0..self.stages.len() {
            self.stages[stage].clock.next = self.clock.val();
            self.stages[stage].d.next = self.links[stage].val();
            if self.reset.val() {
                self.stages[stage].d.next = self.none.val();
            }
            self.links[stage + 1].next = self.stages[stage].q.val();
        }
        for last in self.stages.len()..self.links.len() {
            self.q.next = self.links[last].val();
        }
    }
}
