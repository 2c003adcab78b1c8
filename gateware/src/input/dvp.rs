//! The receiver for an 8-bit parallel bus, with syncs or with BT.656 timing codes.

use rust_hdl::prelude::*;

use super::back_end::{BackEnd, Source};
use super::parallel::ParallelReceiver;
use crate::primitives::Family;
use crate::soc::bus::{Access, register_file};
use crate::stream::PixelsOut;

register_file! {
    struct DvpRegisters for input {
        flags: bt656, falling_edge, hsync_low, vsync_low, gated_clock;
    }
}

/// From the pins of a parallel bus to checked frames. [`camgate_registers::receiver`] drives it.
///
/// PCLK may be faster or slower than the system clock, as long as a line's pixels and [`crate::stream::LINE_GAP`]
/// system clocks fit into a line's time. It may rest in blanking; a frame whose end it does not show is then completed
/// by the next frame's first edges. Sampling runs on the net `sample_clock`, which needs PCLK's constraint.
#[derive(LogicBlock, Default)]
pub struct DvpInput {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// USB can take more of the test pattern.
    pub room: Signal<In, Bit>,
    /// The last frame has left the last stage.
    pub frame_done: Signal<In, Bit>,
    pub pixels: PixelsOut<24>,
    /// A sensor's own JPEG comes here instead.
    pub files: PixelsOut<8>,
    /// The sensor's pins. Nothing else may use `data`.
    pub pclk: Signal<In, Clock>,
    pub vsync: Signal<In, Bit>,
    pub hsync: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    registers: DvpRegisters,
    receiver: ParallelReceiver,
    back_end: BackEnd,
}

impl DvpInput {
    pub fn new(family: Family, fifo_words: usize) -> Self {
        Self {
            receiver: ParallelReceiver::new(Some(family)),
            back_end: BackEnd::new(family, Source::Parallel, fifo_words),
            ..Self::default()
        }
    }
}

impl Logic for DvpInput {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers, back_end);
        self.registers.bus.next = self.bus.val();
        self.receiver.pclk.next = self.pclk.val();
        self.receiver.vsync.next = self.vsync.val();
        self.receiver.hsync.next = self.hsync.val();
        self.receiver.data.next = self.data.val();
        self.receiver.bt656.next = self.registers.bt656.val();
        self.receiver.falling_edge.next = self.registers.falling_edge.val();
        self.receiver.hsync_low.next = self.registers.hsync_low.val();
        self.receiver.vsync_low.next = self.registers.vsync_low.val();
        self.receiver.gated_clock.next = self.registers.gated_clock.val();
        self.receiver.two_byte_pixels.next = self.back_end.two_byte_pixels.val();

        self.back_end.source_clock.next = self.receiver.sample_clock.val();
        self.back_end.write.next = self.receiver.write.val();
        self.back_end.word.next = self.receiver.word.val();
        self.back_end.reset.next = self.reset.val();
        self.back_end.bus.next = self.bus.val();
        self.back_end.room.next = self.room.val();
        self.back_end.frame_done.next = self.frame_done.val();
        self.read_data.next = self.back_end.read_data.val();
        self.pixels.data.next = self.back_end.pixels.data.val();
        self.pixels.marks.next = self.back_end.pixels.marks.val();
        self.files.data.next = self.back_end.files.data.val();
        self.files.marks.next = self.back_end.files.marks.val();
    }
}
