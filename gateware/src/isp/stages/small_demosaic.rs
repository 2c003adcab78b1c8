//! The small pipeline's gamma curve and bilinear demosaic. Gamma comes first, so that one table and 8-bit line buffers
//! serve.

use rust_hdl::prelude::*;

use super::gamma::GammaTable;
use super::parts::Bytes;
use crate::isp::demosaic_small::DemosaicSmall;
use crate::isp::settings::settings;
use crate::isp::window::MarkDelay;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

settings! {
    struct SmallDemosaicSettings {
        numbers: bayer;
    }
}

/// From linear samples to 8-bit RGB, one line late.
#[derive(LogicBlock, Default)]
pub struct SmallDemosaicStage {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<24>,
    settings: SmallDemosaicSettings,
    gamma: GammaTable,
    encoded: MarkDelay,
    demosaic: DemosaicSmall<8>,
    rgb: Bytes,
}

impl SmallDemosaicStage {
    pub fn new(max_width: usize) -> Self {
        Self { demosaic: DemosaicSmall::new(max_width), ..Self::default() }
    }
}

impl Logic for SmallDemosaicStage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, gamma, encoded, demosaic);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.gamma.bus.next = self.bus.val();
        self.gamma.load.next = self.load.val();
        self.gamma.read.next = self.incoming.marks.val().valid;
        self.gamma.sample.next = self.incoming.data.val();
        self.encoded.reset.next = self.reset.val();
        self.encoded.d.next = self.incoming.marks.val();

        self.demosaic.reset.next = self.reset.val();
        self.demosaic.bayer.next = self.settings.bayer.val();
        self.demosaic.raw.data.next = self.gamma.code.val();
        self.demosaic.raw.marks.next = self.encoded.q.val();
        self.rgb.high.next = self.demosaic.red.val();
        self.rgb.middle.next = self.demosaic.green.val();
        self.rgb.low.next = self.demosaic.blue.val();
        self.outgoing.data.next = self.rgb.all.val();
        self.outgoing.marks.next = self.demosaic.marks.val();
    }
}
