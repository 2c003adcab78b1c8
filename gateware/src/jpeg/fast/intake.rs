//! Holds each incoming frame to its size.

use rust_hdl::prelude::*;

use crate::primitives::Parameter;
use crate::stream::{LINE_GAP, Marks, PixelsIn};

/// What is taken at a frame's start.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Settings {
    pub width: Bits<12>,
    pub height: Bits<12>,
    pub last_column: Bits<12>,
    pub last_line: Bits<12>,
    pub scale: Bits<14>,
}

/// Where a pixel lies in its strip of eight lines.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Place {
    pub valid: Bit,
    /// Never high without `valid`.
    pub line_end: Bit,
    pub in_first_line: Bit,
    /// In the eighth line, or the frame's last.
    pub in_last_line: Bit,
    /// Within its MCU.
    pub column: Bits<4>,
}

/// Passes a frame's pixels on, two clocks later, and judges it.
///
/// A frame that starts while a whole one is still being coded is refused, and then begun as one that has failed.
#[derive(LogicBlock, Default)]
pub struct Intake {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub incoming: PixelsIn<16>,
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    pub scale: Signal<In, Bits<14>>,
    /// No file is being written.
    pub is_idle: Signal<In, Bit>,
    /// A pulse: a frame begins, and the other outputs are now about it.
    pub begun: Signal<Out, Bit>,
    pub settings: Signal<Out, Settings>,
    pub pixel: Signal<Out, Bits<16>>,
    pub place: Signal<Out, Place>,
    /// The frame has ended well, and is still being coded.
    pub is_whole: Signal<Out, Bit>,
    /// The same, or the end is being judged.
    pub is_ending: Signal<Out, Bit>,
    pub has_failed: Signal<Out, Bit>,
    max_width: Parameter<12>,
    marks: DFF<Marks>,
    data: [DFF<Bits<16>>; 2],
    offered: DFF<Settings>,
    taken: DFF<Settings>,
    is_bad_size: DFF<Bit>,
    beginning: DFF<Bit>,
    refused: DFF<Bit>,
    open: DFF<Bit>,
    column: DFF<Bits<12>>,
    line: DFF<Bits<12>>,
    is_last_line: DFF<Bit>,
    has_all_lines: DFF<Bit>,
    /// The line ends of the last clocks.
    line_ends: DFF<Bits<LINE_GAP>>,
    placed: DFF<Place>,
    whole: DFF<Bit>,
    failed: DFF<Bit>,
    is_pixel: Signal<Local, Bit>,
    is_misplaced: Signal<Local, Bit>,
}

impl Intake {
    pub fn new(max_width: usize) -> Self {
        Self { max_width: Parameter::new(max_width as u64), ..Self::default() }
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, marks, offered, taken, is_bad_size, beginning, refused, open, column, line);
        dff_setup!(self, clock, is_last_line, has_all_lines, line_ends, placed, whole, failed);
        self.data[0].clock.next = self.clock.val();
        self.data[1].clock.next = self.clock.val();
        self.marks.d.next = self.incoming.marks.val();
        self.data[0].d.next = self.incoming.data.val();
        self.data[1].d.next = self.data[0].q.val();
        self.offered.d.next.width = self.width.val();
        self.offered.d.next.height = self.height.val();
        self.offered.d.next.last_column = self.width.val() - 1;
        self.offered.d.next.last_line = self.height.val() - 1;
        self.offered.d.next.scale = self.scale.val();
        self.is_bad_size.d.next = (self.width.val() > self.max_width.val())
            | self.width.val().get_bit(0)
            | self.height.val().get_bit(0)
            | !(self.width.val().any())
            | !(self.height.val().any());

        self.is_pixel.next = self.open.q.val() & self.marks.q.val().valid;
        self.is_misplaced.next = self.has_all_lines.q.val()
            | self.line_ends.q.val().any()
            | (self.marks.q.val().line_end != (self.column.q.val() == self.taken.q.val().last_column));
        self.is_last_line.d.next = self.line.q.val() == self.taken.q.val().last_line;
        self.placed.d.next.valid = self.is_pixel.val();
        self.placed.d.next.line_end = self.is_pixel.val() & self.marks.q.val().line_end;
        self.placed.d.next.in_first_line = !(self.line.q.val().get_bits::<3>(0).any());
        self.placed.d.next.in_last_line = self.line.q.val().get_bits::<3>(0).all() | self.is_last_line.q.val();
        self.placed.d.next.column = self.column.q.val().get_bits::<4>(0);
        self.line_ends.d.next = self.line_ends.q.val() << 1;
        if self.is_pixel.val() {
            self.column.d.next = self.column.q.val() + 1;
            if self.marks.q.val().line_end {
                self.column.d.next = 0.into();
                self.line.d.next = self.line.q.val() + 1;
                self.has_all_lines.d.next = self.is_last_line.q.val();
                self.line_ends.d.next = 1.into();
            }
            if self.is_misplaced.val() {
                self.failed.d.next = true;
            }
        }
        if self.open.q.val() & self.marks.q.val().frame_end {
            self.open.d.next = false;
            if self.marks.q.val().damaged | !self.has_all_lines.q.val() {
                self.failed.d.next = true;
            } else {
                self.whole.d.next = !self.failed.q.val();
            }
        }
        if self.is_idle.val() {
            self.whole.d.next = false;
        }

        self.beginning.d.next = false;
        if self.whole.q.val() {
            self.refused.d.next = self.refused.q.val() | self.marks.q.val().frame_start;
        } else if self.marks.q.val().frame_start | self.refused.q.val() {
            self.beginning.d.next = true;
            self.refused.d.next = false;
            self.open.d.next = self.marks.q.val().frame_start;
            self.failed.d.next = !self.marks.q.val().frame_start | self.is_bad_size.q.val();
            self.taken.d.next = self.offered.q.val();
            self.column.d.next = 0.into();
            self.line.d.next = 0.into();
            self.is_last_line.d.next = false;
            self.has_all_lines.d.next = false;
            self.line_ends.d.next = 0.into();
        }
        if self.reset.val() {
            self.marks.d.next.frame_start = false;
            self.beginning.d.next = false;
            self.refused.d.next = false;
            self.open.d.next = false;
            self.whole.d.next = false;
        }
        self.begun.next = self.beginning.q.val();
        self.settings.next = self.taken.q.val();
        self.pixel.next = self.data[1].q.val();
        self.place.next = self.placed.q.val();
        self.is_whole.next = self.whole.q.val();
        self.is_ending.next = self.whole.q.val() | self.marks.q.val().frame_end;
        self.has_failed.next = self.failed.q.val();
    }
}
