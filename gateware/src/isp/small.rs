//! The UP5K's pipeline.

use camgate_abi::registers::isp::{SMALL, SUMS_IN_A_PATCH};
use rust_hdl::prelude::*;

use super::demosaic_small::DemosaicSmall;
use super::patches::Patches;
use super::settings::{Handover, Settings};
use super::stages::{BlackLevel, Bytes, Downscale, Gains, GammaTable, Pack, Sources, ToYcbcr, Tone};
use super::window::MarkDelay;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// [`Pipeline`](super::Pipeline) without defects, shading, the matrix, sharpening and cropping, and with the bilinear
/// demosaic. Gamma comes before that, so that one table and 8-bit line buffers serve.
#[derive(LogicBlock)]
pub struct SmallPipeline {
    /// The system clock.
    pub clock: Signal<In, Clock>,
    /// Forget the frame in progress.
    pub reset: Signal<In, Bit>,
    /// The register bus.
    pub bus: Signal<In, Access>,
    /// Its answer.
    pub read_data: Signal<Out, Bits<16>>,
    /// From a receiver.
    pub incoming: PixelsIn<24>,
    /// To USB.
    pub outgoing: PixelsOut<24>,
    handover: Handover,
    settings: Settings,
    patches: Patches<{ (SUMS_IN_A_PATCH * SMALL.patches).ilog2() as usize }>,
    black_level: BlackLevel,
    gains: Gains,
    gamma: GammaTable,
    encoded: MarkDelay,
    demosaic: DemosaicSmall<8>,
    rgb: Bytes,
    sources: Sources,
    to_ycbcr: ToYcbcr,
    downscale: Downscale<{ SMALL.width.next_power_of_two().ilog2() as usize - 1 }>,
    tone: Tone,
    pack: Pack,
}

impl Default for SmallPipeline {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            bus: Signal::default(),
            read_data: Signal::default(),
            incoming: PixelsIn::default(),
            outgoing: PixelsOut::default(),
            handover: Handover::default(),
            settings: Settings::default(),
            patches: Patches::default(),
            black_level: BlackLevel::default(),
            gains: Gains::default(),
            gamma: GammaTable::default(),
            encoded: MarkDelay::default(),
            demosaic: DemosaicSmall::new(SMALL.width.into()),
            rgb: Bytes::default(),
            sources: Sources::default(),
            to_ycbcr: ToYcbcr::default(),
            downscale: Downscale::default(),
            tone: Tone::default(),
            pack: Pack::default(),
        }
    }
}

impl Logic for SmallPipeline {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, handover, settings, patches, black_level, gains, gamma, encoded, demosaic);
        clock!(self, clock, sources, to_ycbcr, downscale, tone, pack);
        self.handover.reset.next = self.reset.val();
        self.handover.bus.next = self.bus.val();
        self.handover.entering.next = self.incoming.marks.val();
        self.handover.leaving.next = self.pack.outgoing.marks.val();
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.handover.load.val();

        self.patches.reset.next = self.reset.val();
        self.patches.bus.next = self.bus.val();
        self.patches.incoming.data.next = self.incoming.data.val().get_bits::<12>(0);
        self.patches.incoming.marks.next = self.incoming.marks.val();
        self.read_data.next = self.patches.read_data.val();

        self.black_level.reset.next = self.reset.val() | self.sources.is_direct.val();
        self.black_level.level.next = self.settings.black_level.val();
        self.black_level.incoming.data.next = self.incoming.data.val().get_bits::<12>(0);
        self.black_level.incoming.marks.next = self.incoming.marks.val();

        PixelsOut::<12>::join(&mut self.black_level.outgoing, &mut self.gains.incoming);
        self.gains.reset.next = self.reset.val();
        self.gains.bayer.next = self.settings.bayer.val();
        self.gains.coming.next = self.incoming.marks.val();
        self.gains.tables.next = self.handover.tables.val();

        self.gamma.tables.next = self.handover.tables.val();
        self.gamma.read.next = self.gains.outgoing.marks.val().valid;
        self.gamma.sample.next = self.gains.outgoing.data.val();
        self.encoded.reset.next = self.reset.val();
        self.encoded.d.next = self.gains.outgoing.marks.val();

        self.demosaic.reset.next = self.reset.val();
        self.demosaic.bayer.next = self.settings.bayer.val();
        self.demosaic.raw.data.next = self.gamma.code.val();
        self.demosaic.raw.marks.next = self.encoded.q.val();
        self.rgb.high.next = self.demosaic.red.val();
        self.rgb.middle.next = self.demosaic.green.val();
        self.rgb.low.next = self.demosaic.blue.val();

        self.sources.incoming.data.next = self.incoming.data.val();
        self.sources.incoming.marks.next = self.incoming.marks.val();
        self.sources.reset.next = self.reset.val();
        self.sources.source.next = self.settings.source.val();
        self.sources.padding.next = self.settings.raw_padding.val();
        self.sources.developed.data.next = self.rgb.all.val();
        self.sources.developed.marks.next = self.demosaic.marks.val();

        PixelsOut::<24>::join(&mut self.sources.outgoing, &mut self.to_ycbcr.incoming);
        self.to_ycbcr.reset.next = self.reset.val();
        self.to_ycbcr.enable.next = self.settings.to_ycbcr.val();

        PixelsOut::<24>::join(&mut self.to_ycbcr.outgoing, &mut self.downscale.incoming);
        self.downscale.reset.next = self.reset.val();
        self.downscale.halvings.next = self.settings.downscale.val();

        PixelsOut::<24>::join(&mut self.downscale.outgoing, &mut self.tone.incoming);
        self.tone.reset.next = self.reset.val();
        self.tone.tables.next = self.handover.tables.val();

        PixelsOut::<24>::join(&mut self.tone.outgoing, &mut self.pack.incoming);
        self.pack.reset.next = self.reset.val();
        self.pack.to_rgb.next = self.settings.to_rgb.val();
        self.pack.to_yuyv.next = self.settings.to_yuyv.val();
        self.pack.entering.next = self.incoming.marks.val();
        self.outgoing.data.next = self.pack.outgoing.data.val();
        self.outgoing.marks.next = self.pack.outgoing.marks.val();
    }
}
