//! The line buffers' addresses and timing.

use rust_hdl::prelude::*;

use super::{MAX_WIDTH, PLACES};
use crate::primitives::{Named, Parameter};
use crate::stream::{LINE_GAP, Marks};

/// Bits in a column's number.
pub const ADDRESS_BITS: usize = MAX_WIDTH.ilog2() as usize;

/// Counts a line's pixels.
#[derive(LogicBlock, Default)]
pub struct Address {
    pub clock: Signal<In, Clock>,
    pub advance: Signal<In, Bit>,
    pub restart: Signal<In, Bit>,
    pub value: Signal<Out, Bits<ADDRESS_BITS>>,
    used_bits: Parameter<ADDRESS_BITS>,
    count: DFF<Bits<ADDRESS_BITS>>,
}

impl Address {
    pub fn new(max_width: usize) -> Self {
        assert!((2..=MAX_WIDTH).contains(&max_width));
        Self { used_bits: Parameter::new(max_width.next_power_of_two() as u64 - 1), ..Self::default() }
    }
}

impl Logic for Address {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        if self.restart.val() {
            self.count.d.next = 0.into();
        } else if self.advance.val() {
            self.count.d.next = (self.count.q.val() + 1) & self.used_bits.val();
        }
        self.value.next = self.count.q.val() & self.used_bits.val();
    }
}

/// Follows a frame, and adds lines below a whole one so that the line buffers empty. It has no latency.
#[derive(LogicBlock, Default)]
pub struct Scan {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub marks: Signal<In, Marks>,
    /// The frame with its added lines.
    pub extended: Signal<Out, Marks>,
    /// The column of the pixel on `extended`.
    pub address: Signal<Out, Bits<ADDRESS_BITS>>,
    /// Bit n is high from added line n on. It rises in mid-gap, so a later stage can use it undelayed.
    pub added: Signal<Out, Bits<PLACES>>,
    all_added: Parameter<PLACES>,
    gap_middle: Named<3, { LINE_GAP as u64 / 2 }>,
    gap_end: Named<3, { LINE_GAP as u64 - 1 }>,
    column: Address,
    last_column: DFF<Bits<ADDRESS_BITS>>,
    has_lines: DFF<Bit>,
    lines_added: DFF<Bits<PLACES>>,
    pausing: DFF<Bit>,
    gap: DFF<Bits<3>>,
    playing: DFF<Bit>,
    emptied: DFF<Bit>,
    must_empty: Signal<Local, Bit>,
    played_line: Signal<Local, Bit>,
}

impl Scan {
    pub fn new(max_width: usize, added_lines: usize) -> Self {
        Self { column: Address::new(max_width), all_added: Parameter::new((1 << added_lines) - 1), ..Self::default() }
    }
}

impl Logic for Scan {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, last_column, has_lines, lines_added, pausing, gap, playing, emptied);
        clock!(self, clock, column);
        self.must_empty.next = self.marks.val().frame_end & !self.marks.val().damaged & self.has_lines.q.val();
        self.played_line.next = self.playing.q.val() & (self.column.value.val() == self.last_column.q.val());

        self.extended.next = self.marks.val();
        self.extended.next.valid = self.marks.val().valid | self.playing.q.val();
        self.extended.next.line_end = self.marks.val().line_end | self.played_line.val();
        self.extended.next.frame_end = (self.marks.val().frame_end & !self.must_empty.val()) | self.emptied.q.val();
        self.extended.next.damaged = self.marks.val().frame_end & self.marks.val().damaged;
        self.address.next = self.column.value.val();
        self.added.next = self.lines_added.q.val();

        self.column.advance.next = self.marks.val().valid | self.playing.q.val();
        self.column.restart.next = self.marks.val().frame_start | self.marks.val().line_end | self.pausing.q.val();
        if self.marks.val().line_end {
            self.last_column.d.next = self.column.value.val();
            self.has_lines.d.next = true;
        }

        self.gap.d.next = 0.into();
        if self.pausing.q.val() {
            self.gap.d.next = self.gap.q.val() + 1;
            if self.gap.q.val() == self.gap_middle.val() {
                self.lines_added.d.next = ((self.lines_added.q.val() << 1) | 1) & self.all_added.val();
            }
            if self.gap.q.val() == self.gap_end.val() {
                self.pausing.d.next = false;
                self.playing.d.next = true;
            }
        }
        self.emptied.d.next = false;
        if self.played_line.val() {
            self.playing.d.next = false;
            self.pausing.d.next = self.lines_added.q.val() != self.all_added.val();
            self.emptied.d.next = self.lines_added.q.val() == self.all_added.val();
        }
        if self.must_empty.val() {
            self.pausing.d.next = true;
        }
        if self.reset.val() | self.marks.val().frame_start {
            self.has_lines.d.next = false;
            self.lines_added.d.next = 0.into();
            self.pausing.d.next = false;
            self.playing.d.next = false;
            self.emptied.d.next = false;
        }
    }
}
