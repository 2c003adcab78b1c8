//! The part of the parallel receiver that runs on the sensor's clock.

use rust_hdl::prelude::*;

use super::bt656::Bt656;
use super::pairer::Pairer;
use super::syncs::Syncs;
use super::word::Word;
use crate::primitives::{Family, ParallelPads, Synchronizer};

/// From pins to words of one pixel. The third edge after a sample writes it, or the fourth with BT.656. There is no
/// reset: a sync pulse or a timing code puts all its state right.
#[derive(LogicBlock, Default)]
pub struct ParallelReceiver {
    pub pclk: Signal<In, Clock>,
    pub vsync: Signal<In, Bit>,
    pub hsync: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// Settings, from registers in any domain. They take two edges of PCLK to arrive.
    pub bt656: Signal<In, Bit>,
    pub falling_edge: Signal<In, Bit>,
    pub hsync_low: Signal<In, Bit>,
    pub vsync_low: Signal<In, Bit>,
    pub gated_clock: Signal<In, Bit>,
    pub two_byte_pixels: Signal<In, Bit>,
    pub sample_clock: Signal<Out, Clock>,
    pub write: Signal<Out, Bit>,
    pub word: Signal<Out, Word>,
    pads: ParallelPads,
    follow_codes: Synchronizer<Bit>,
    line_low: Synchronizer<Bit>,
    frame_low: Synchronizer<Bit>,
    gated: Synchronizer<Bit>,
    two_bytes: Synchronizer<Bit>,
    syncs: Syncs,
    /// The way from the pads is too long to decode a timing code in the same clock.
    near_codes: DFF<Bits<8>>,
    codes: Bt656,
    single: DFF<Word>,
    pairer: Pairer,
}

impl ParallelReceiver {
    /// With no family, it has no vendor cells.
    pub fn new(family: Option<Family>) -> Self {
        Self { pads: ParallelPads::new(family), ..Self::default() }
    }
}

impl Logic for ParallelReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.pads.pclk.next = self.pclk.val();
        self.pads.falling_edge.next = self.falling_edge.val();
        self.pads.pins.next = self.data.val();
        self.sample_clock.next = self.pads.clock.val();
        dff_setup!(self, sample_clock, near_codes, single);
        clock!(self, sample_clock, follow_codes, line_low, frame_low, gated, two_bytes, syncs, codes, pairer);
        self.follow_codes.foreign.next = self.bt656.val();
        self.line_low.foreign.next = self.hsync_low.val();
        self.frame_low.foreign.next = self.vsync_low.val();
        self.gated.foreign.next = self.gated_clock.val();
        self.two_bytes.foreign.next = self.two_byte_pixels.val();

        self.syncs.hsync_low.next = self.line_low.synced.val();
        self.syncs.vsync_low.next = self.frame_low.synced.val();
        self.syncs.gated_clock.next = self.gated.synced.val();
        self.syncs.hsync.next = self.hsync.val();
        self.syncs.vsync.next = self.vsync.val();
        self.syncs.sampled.next = self.pads.sampled.val();
        self.near_codes.d.next = self.pads.sampled.val();
        self.codes.sampled.next = self.near_codes.q.val();
        self.single.d.next = self.syncs.single.val();
        if self.follow_codes.synced.val() {
            self.single.d.next = self.codes.single.val();
        }

        self.pairer.two_byte_pixels.next = self.two_bytes.synced.val();
        self.pairer.single.next = self.single.q.val();
        self.write.next = self.pairer.write.val();
        self.word.next = self.pairer.word.val();
    }
}
