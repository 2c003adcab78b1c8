//! The last stage.

use rust_hdl::prelude::*;

use super::convert::ToRgb;
use super::parts::Bypass;
use super::yuyv::ToYuyv;
use crate::isp::settings::settings;
use crate::primitives::Scaler;
use crate::soc::bus::Access;
use crate::stream::{Marks, PixelsIn, PixelsOut};

settings! {
    struct PackSettings {
        flags: to_rgb, to_yuyv;
    }
}

/// Turns YCbCr into RGB or YUYV, or passes a pixel's bytes on. Two clocks.
///
/// Only one frame is in the pipeline at a time, so `damaged` and `second_field` come straight from the pipeline's
/// input. Synthesis then drops them from the stages between.
#[derive(LogicBlock, Default)]
pub struct Pack {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    /// The marks at the pipeline's input.
    pub entering: Signal<In, Marks>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    settings: PackSettings,
    rgb: ToRgb,
    yuyv: ToYuyv,
    choice: Bypass<24>,
    is_damaged: DFF<Bit>,
    is_second_field: DFF<Bit>,
}

impl Pack {
    pub fn new(scaler: Scaler) -> Self {
        Self { rgb: ToRgb::new(scaler), ..Self::default() }
    }
}

impl Logic for Pack {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_damaged, is_second_field);
        clock!(self, clock, settings, rgb, yuyv, choice);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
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
        self.yuyv.enable.next = self.settings.to_yuyv.val();
        self.yuyv.incoming.data.next = self.incoming.data.val();
        self.yuyv.incoming.marks.next = self.incoming.marks.val();

        self.choice.reset.next = self.reset.val();
        self.choice.skip.next = !self.settings.to_rgb.val();
        PixelsOut::<24>::join(&mut self.yuyv.outgoing, &mut self.choice.original);
        PixelsOut::<24>::join(&mut self.rgb.outgoing, &mut self.choice.changed);
        self.outgoing.data.next = self.choice.outgoing.data.val();
        self.outgoing.marks.next = self.choice.outgoing.marks.val();
        self.outgoing.marks.next.damaged = self.is_damaged.q.val() & self.choice.outgoing.marks.val().frame_end;
        self.outgoing.marks.next.second_field =
            self.is_second_field.q.val() & self.choice.outgoing.marks.val().frame_start;
    }
}
