//! Where the sources' paths meet.

use camgate_registers::isp::source;
use rust_hdl::prelude::*;

use super::parts::Bypass;
use super::yuyv::FromYuyv;
use crate::isp::settings::settings;
use crate::primitives::Named;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

settings! {
    struct SourcesSettings {
        numbers: source, raw_padding;
    }
}

/// Chooses between the developed picture and the pipeline's input, which it unpacks to RGB, YCbCr or the sensor's own
/// sample.
#[derive(LogicBlock, Default)]
pub struct Sources {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub developed: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    /// `developed` is not used, so its stages should rest.
    pub is_direct: Signal<Out, Bit>,
    settings: SourcesSettings,
    raw: Named<2, { source::RAW as u64 }>,
    yuv: Named<2, { source::YUV as u64 }>,
    mosaic: Named<2, { source::MOSAIC as u64 }>,
    above_sample: Named<24, 0xFF_F000>,
    sample: Signal<Local, Bits<12>>,
    from_yuyv: FromYuyv,
    choice: Bypass<24>,
}

impl Logic for Sources {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, from_yuyv, choice);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.sample.next = self.incoming.data.val().get_bits::<12>(0);
        if self.settings.source.val() == self.mosaic.val() {
            if self.settings.raw_padding.val().get_bit(1) {
                self.sample.next = bit_cast::<12, 8>(self.incoming.data.val().get_bits::<8>(4));
            } else if self.settings.raw_padding.val().get_bit(0) {
                self.sample.next = bit_cast::<12, 10>(self.incoming.data.val().get_bits::<10>(2));
            }
        }
        self.from_yuyv.reset.next = self.reset.val();
        self.from_yuyv.enable.next = self.settings.source.val() == self.yuv.val();
        self.from_yuyv.incoming.data.next =
            (self.incoming.data.val() & self.above_sample.val()) | bit_cast::<24, 12>(self.sample.val());
        self.from_yuyv.incoming.marks.next = self.incoming.marks.val();

        self.is_direct.next = self.settings.source.val() != self.raw.val();
        self.choice.reset.next = self.reset.val();
        self.choice.skip.next = self.settings.source.val() != self.raw.val();
        PixelsOut::<24>::join(&mut self.from_yuyv.outgoing, &mut self.choice.original);
        PixelsIn::<24>::link(&mut self.developed, &mut self.choice.changed);
        PixelsOut::<24>::link(&mut self.outgoing, &mut self.choice.outgoing);
    }
}
