//! The demosaic as a stage.

use rust_hdl::prelude::*;

use super::parts::Bypass;
use crate::isp::demosaic::Demosaic;
use crate::stream::{PixelsIn, PixelsOut};

/// Gives each sample all three colours: by [`Demosaic`], or all alike when `skip` is high.
#[derive(LogicBlock)]
pub struct Colours {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bayer: Signal<In, Bits<2>>,
    pub skip: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<36>,
    demosaic: Demosaic<12>,
    sample: Signal<Local, Bits<36>>,
    bypass: Bypass<36>,
}

impl Colours {
    pub fn new(max_width: usize) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            bayer: Signal::default(),
            skip: Signal::default(),
            incoming: PixelsIn::default(),
            outgoing: PixelsOut::default(),
            demosaic: Demosaic::new(max_width),
            sample: Signal::default(),
            bypass: Bypass::default(),
        }
    }
}

impl Logic for Colours {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, demosaic, bypass);
        PixelsIn::<12>::link(&mut self.incoming, &mut self.demosaic.raw);
        self.demosaic.reset.next = self.reset.val() | self.skip.val();
        self.demosaic.bayer.next = self.bayer.val();

        self.sample.next = bit_cast::<36, 12>(self.incoming.data.val());
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = self.skip.val();
        self.bypass.original.data.next = (self.sample.val() << 24) | (self.sample.val() << 12) | self.sample.val();
        self.bypass.original.marks.next = self.incoming.marks.val();
        self.bypass.changed.data.next = (bit_cast::<36, 12>(self.demosaic.red.val()) << 24)
            | (bit_cast::<36, 12>(self.demosaic.green.val()) << 12)
            | bit_cast::<36, 12>(self.demosaic.blue.val());
        self.bypass.changed.marks.next = self.demosaic.marks.val();
        PixelsOut::<36>::link(&mut self.outgoing, &mut self.bypass.outgoing);
    }
}
