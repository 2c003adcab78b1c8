//! Lines and frames from HSYNC and VSYNC.

use rust_hdl::prelude::*;

use super::word::{NoWord, Word};
use crate::primitives::SyncPad;

/// Gives each sample's events and byte. A frame counts only if its start was seen; lines count everywhere.
#[derive(LogicBlock, Default)]
pub struct Syncs {
    /// The sampling clock, to which the settings belong too.
    pub clock: Signal<In, Clock>,
    pub hsync_low: Signal<In, Bit>,
    pub vsync_low: Signal<In, Bit>,
    pub gated_clock: Signal<In, Bit>,
    /// Straight from the pins.
    pub hsync: Signal<In, Bit>,
    pub vsync: Signal<In, Bit>,
    /// The data pins, registered once.
    pub sampled: Signal<In, Bits<8>>,
    pub single: Signal<Out, Word>,
    nothing: NoWord,
    line: SyncPad,
    frame: SyncPad,
    /// The pads have seen an edge.
    awake: DFF<Bit>,
    in_line: DFF<Bit>,
    in_frame: DFF<Bit>,
    between_frames: DFF<Bit>,
    starts: Signal<Local, Bit>,
    ends: Signal<Local, Bit>,
}

impl Logic for Syncs {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awake, in_line, in_frame, between_frames);
        clock!(self, clock, line, frame);
        self.line.pin.next = self.hsync.val();
        self.line.valid_low.next = self.hsync_low.val();
        self.line.gated_clock.next = self.gated_clock.val();
        self.frame.pin.next = self.vsync.val();
        self.frame.valid_low.next = self.vsync_low.val();
        self.frame.gated_clock.next = self.gated_clock.val();

        self.starts.next = !self.frame.idle.val() & (self.between_frames.q.val() | self.frame.broken.val());
        self.ends.next = self.in_frame.q.val() & self.frame.broken.val();
        self.between_frames.d.next = self.frame.idle.val();
        self.in_frame.d.next = self.starts.val() | (self.in_frame.q.val() & !self.ends.val());
        self.awake.d.next = true;
        self.in_line.d.next = self.awake.q.val() & !self.line.idle.val();

        self.single.next = self.nothing.val().into();
        self.single.next.data = bit_cast::<16, 8>(self.sampled.val());
        self.single.next.first_byte = self.awake.q.val() & !self.line.idle.val();
        self.single.next.line_end = self.in_line.q.val() & (self.line.broken.val() | self.ends.val());
        self.single.next.frame_end = self.ends.val();
        self.single.next.frame_start = self.starts.val();
    }
}
