//! Cropping.

use rust_hdl::prelude::*;

use super::parts::Position;
use crate::isp::window::MarkDelay;
use crate::stream::{PixelsIn, PixelsOut};

/// Keeps a window, whose four edges belong to it. One clock.
#[derive(LogicBlock, Default)]
pub struct Crop {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub left: Signal<In, Bits<11>>,
    pub right: Signal<In, Bits<11>>,
    pub top_line: Signal<In, Bits<13>>,
    pub bottom_line: Signal<In, Bits<13>>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    position: Position<11, 13>,
    is_kept: Signal<Local, Bit>,
    pixel: DFF<Bits<24>>,
    marks: MarkDelay,
}

impl Logic for Crop {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pixel);
        clock!(self, clock, position, marks);
        self.position.marks.next = self.incoming.marks.val();
        self.position.first_x.next = 0.into();
        self.position.first_y.next = 0.into();
        self.is_kept.next = false;
        if self.incoming.marks.val().valid {
            self.is_kept.next = (self.position.x.val() >= self.left.val())
                & (self.position.x.val() <= self.right.val())
                & (self.position.y.val() >= self.top_line.val())
                & (self.position.y.val() <= self.bottom_line.val());
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.marks.d.next.valid = self.is_kept.val();
        self.marks.d.next.line_end =
            self.is_kept.val() & (self.incoming.marks.val().line_end | (self.position.x.val() == self.right.val()));
        self.pixel.d.next = self.incoming.data.val();
        self.outgoing.data.next = self.pixel.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
