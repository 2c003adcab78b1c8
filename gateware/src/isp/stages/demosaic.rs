//! The demosaic as a stage.

use rust_hdl::prelude::*;

use super::parts::Bypass;
use crate::isp::demosaic::Demosaic;
use crate::isp::settings::settings;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

settings! {
    struct DemosaicStageSettings {
        numbers: bayer;
        flags: skip_demosaic;
    }
}

/// Gives each sample all three colours: by [`Demosaic`], or all alike when `SKIP_DEMOSAIC` is high.
#[derive(LogicBlock, Default)]
pub struct DemosaicStage {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<36>,
    settings: DemosaicStageSettings,
    demosaic: Demosaic<12>,
    sample: Signal<Local, Bits<36>>,
    bypass: Bypass<36>,
}

impl DemosaicStage {
    pub fn new(max_width: usize) -> Self {
        Self { demosaic: Demosaic::new(max_width), ..Self::default() }
    }
}

impl Logic for DemosaicStage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, demosaic, bypass);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        PixelsIn::<12>::link(&mut self.incoming, &mut self.demosaic.raw);
        self.demosaic.reset.next = self.reset.val() | self.settings.skip_demosaic.val();
        self.demosaic.bayer.next = self.settings.bayer.val();

        self.sample.next = bit_cast::<36, 12>(self.incoming.data.val());
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = self.settings.skip_demosaic.val();
        self.bypass.original.data.next = (self.sample.val() << 24) | (self.sample.val() << 12) | self.sample.val();
        self.bypass.original.marks.next = self.incoming.marks.val();
        self.bypass.changed.data.next = (bit_cast::<36, 12>(self.demosaic.red.val()) << 24)
            | (bit_cast::<36, 12>(self.demosaic.green.val()) << 12)
            | bit_cast::<36, 12>(self.demosaic.blue.val());
        self.bypass.changed.marks.next = self.demosaic.marks.val();
        PixelsOut::<36>::link(&mut self.outgoing, &mut self.bypass.outgoing);
    }
}
