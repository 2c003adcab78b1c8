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

/// Gives each root all three colours: by [`Demosaic`], or all alike when `SKIP_DEMOSAIC` is high.
#[derive(LogicBlock, Default)]
pub struct DemosaicStage {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<9>,
    pub outgoing: PixelsOut<27>,
    settings: DemosaicStageSettings,
    demosaic: Demosaic<9>,
    sample: Signal<Local, Bits<27>>,
    bypass: Bypass<27>,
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
        PixelsIn::<9>::link(&mut self.incoming, &mut self.demosaic.raw);
        self.demosaic.reset.next = self.reset.val() | self.settings.skip_demosaic.val();
        self.demosaic.bayer.next = self.settings.bayer.val();

        self.sample.next = bit_cast::<27, 9>(self.incoming.data.val());
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = self.settings.skip_demosaic.val();
        self.bypass.original.data.next = (self.sample.val() << 18) | (self.sample.val() << 9) | self.sample.val();
        self.bypass.original.marks.next = self.incoming.marks.val();
        self.bypass.changed.data.next = (bit_cast::<27, 9>(self.demosaic.red.val()) << 18)
            | (bit_cast::<27, 9>(self.demosaic.green.val()) << 9)
            | bit_cast::<27, 9>(self.demosaic.blue.val());
        self.bypass.changed.marks.next = self.demosaic.marks.val();
        PixelsOut::<27>::link(&mut self.outgoing, &mut self.bypass.outgoing);
    }
}
