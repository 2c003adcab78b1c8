//! The last stage.

use rust_hdl::prelude::*;

use super::convert::ToRgb;
use super::parts::Bypass;
use super::yuyv::ToYuyv;
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// Turns YCbCr into RGB or YUYV, or passes a pixel's bytes on. Two clocks.
///
/// Only one frame is in the pipeline at a time, so `damaged` and `second_field` come straight from the pipeline's
/// input. Synthesis then drops them from the stages between.
#[derive(LogicBlock, Default)]
pub struct Pack {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub to_rgb: Signal<In, Bit>,
    /// Counts only without `to_rgb`.
    pub to_yuyv: Signal<In, Bit>,
    /// The marks at the pipeline's input.
    pub entering: Signal<In, Marks>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    rgb: ToRgb,
    yuyv: ToYuyv,
    choice: Bypass<24>,
    is_damaged: DFF<Bit>,
    is_second_field: DFF<Bit>,
}

impl Logic for Pack {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_damaged, is_second_field);
        clock!(self, clock, rgb, yuyv, choice);
        if self.entering.val().frame_start {
            self.is_second_field.d.next = self.entering.val().second_field;
        }
        if self.entering.val().frame_end {
            self.is_damaged.d.next = self.entering.val().damaged;
        }
        self.rgb.reset.next = self.reset.val();
        self.rgb.incoming.data.next = self.incoming.data.val();
        self.rgb.incoming.marks.next = self.incoming.marks.val();
        self.yuyv.reset.next = self.reset.val();
        self.yuyv.enable.next = self.to_yuyv.val();
        self.yuyv.incoming.data.next = self.incoming.data.val();
        self.yuyv.incoming.marks.next = self.incoming.marks.val();

        self.choice.reset.next = self.reset.val();
        self.choice.skip.next = !self.to_rgb.val();
        PixelsOut::<24>::join(&mut self.yuyv.outgoing, &mut self.choice.original);
        PixelsOut::<24>::join(&mut self.rgb.outgoing, &mut self.choice.changed);
        self.outgoing.data.next = self.choice.outgoing.data.val();
        self.outgoing.marks.next = self.choice.outgoing.marks.val();
        self.outgoing.marks.next.damaged = self.is_damaged.q.val() & self.choice.outgoing.marks.val().frame_end;
        self.outgoing.marks.next.second_field =
            self.is_second_field.q.val() & self.choice.outgoing.marks.val().frame_start;
    }
}
