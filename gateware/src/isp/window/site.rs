//! A pixel's place in the Bayer pattern.

use rust_hdl::prelude::*;

use crate::stream::Marks;

/// Says which colour the pixel on `marks` has: red if both outputs are high, blue if neither, and otherwise green.
#[derive(LogicBlock, Default)]
pub struct Site {
    /// The pixels' clock.
    pub clock: Signal<In, Clock>,
    /// The stream.
    pub marks: Signal<In, Marks>,
    /// The code of a [`Bayer`](camgate_abi::names::Bayer) order, steady during a frame.
    pub bayer: Signal<In, Bits<2>>,
    /// The pixel's row has red in it. From a register.
    pub red_row: Signal<Out, Bit>,
    /// The pixel's column has red in it. From a register.
    pub red_column: Signal<Out, Bit>,
    row: DFF<Bit>,
    column: DFF<Bit>,
}

impl Logic for Site {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, row, column);
        if self.marks.val().frame_start {
            self.row.d.next = !self.bayer.val().get_bit(1);
        } else if self.marks.val().line_end {
            self.row.d.next = !self.row.q.val();
        }
        if self.marks.val().frame_start | self.marks.val().line_end {
            self.column.d.next = !self.bayer.val().get_bit(0);
        } else if self.marks.val().valid {
            self.column.d.next = !self.column.q.val();
        }
        self.red_row.next = self.row.q.val();
        self.red_column.next = self.column.q.val();
    }
}
