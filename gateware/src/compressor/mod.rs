//! Chooses what goes to USB: the pipeline's pixels as they are or as JPEG, or the sensor's own JPEG.

mod cost;

use camgate_registers::jpeg::{HEADER_BYTES, TAG, small_line_clocks};
use rust_hdl::prelude::*;

use crate::jpeg::{Encoder, SmallEncoder, tables};
use crate::primitives::{Family, Named, Parameter};
use crate::soc::bus::{Access, register_file};
use crate::stream::{PixelsIn, PixelsOut};
use cost::CostMeter;

// The firmware plans with these.
const _: () = assert!(HEADER_BYTES as usize == tables::HEADER_BYTES);
const _: () = assert!(small_line_clocks(16) as usize == SmallEncoder::line_clocks(16));
const _: () = assert!(small_line_clocks(640) as usize == SmallEncoder::line_clocks(640));

register_file! {
    struct CompressorRegisters for jpeg {
        numbers: width, height, quantiser, share, credit_kb;
        flags: encode, pass_files;
    }
}

/// Holds the board's JPEG encoder, if it has one. [`camgate_registers::jpeg`] has its registers.
#[derive(LogicBlock, Default)]
pub struct Compressor {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub read_data: Signal<Out, Bits<16>>,
    /// From the pipeline.
    pub incoming: PixelsIn<24>,
    /// From the receiver.
    pub files: PixelsIn<8>,
    /// To USB, with the bytes in each word of JPEG.
    pub outgoing: PixelsOut<24>,
    pub count: Signal<Out, Bits<2>>,
    /// From USB.
    pub usb_room: Signal<In, Bit>,
    pub free_kb: Signal<In, Bits<7>>,
    /// More of the test pattern can be taken.
    pub room: Signal<Out, Bit>,
    registers: CompressorRegisters,
    /// At most one of either.
    fast: Vec<Encoder>,
    small: Vec<SmallEncoder>,
    meter: CostMeter,
    tag_bit: Named<4, { TAG.ilog2() as u64 }>,
    quarter_kb: Parameter<7>,
    is_resting: DFF<Bit>,
    has_begun: DFF<Bit>,
    spendable_kb: DFF<Bits<7>>,
}

impl Compressor {
    /// With an encoder for lines of `max_width`, unless that is 0, before a video FIFO of this size.
    pub fn new(family: Family, max_width: usize, fifo_bytes: u64) -> Self {
        let has = |wanted| family == wanted && max_width != 0;
        Self {
            fast: has(Family::Ecp5).then(|| Encoder::new(max_width)).into_iter().collect(),
            small: has(Family::Ice40).then(SmallEncoder::default).into_iter().collect(),
            quarter_kb: Parameter::new(fifo_bytes / 4 / 1024),
            ..Self::default()
        }
    }
}

impl Logic for Compressor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_resting, has_begun, spendable_kb);
        clock!(self, clock, registers, meter);
        self.registers.bus.next = self.bus.val();
        self.is_resting.d.next = self.reset.val() | !self.registers.encode.val();
        // A stream's first frame starts with all the credit.
        self.has_begun.d.next = !self.is_resting.q.val() & (self.has_begun.q.val() | self.incoming.marks.val().valid);
        self.spendable_kb.d.next = self.free_kb.val();
        if self.free_kb.val() > self.registers.credit_kb.val() {
            self.spendable_kb.d.next = self.registers.credit_kb.val();
        }

        self.outgoing.data.next = self.incoming.data.val();
        self.outgoing.marks.next = self.incoming.marks.val();
        self.count.next = 1.into();
        self.room.next = self.usb_room.val();
        self.meter.starts.next = self.incoming.marks.val().frame_start;
        self.meter.shed.next = 0.into();
        self.meter.is_strained.next = false;
        for one in 0..self.fast.len() {
            self.fast[one].clock.next = self.clock.val();
            self.fast[one].reset.next = self.is_resting.q.val();
            self.fast[one].incoming.data.next = self.incoming.data.val().get_bits::<16>(0);
            self.fast[one].incoming.marks.next = self.incoming.marks.val();
            self.fast[one].width.next = self.registers.width.val();
            self.fast[one].height.next = self.registers.height.val();
            self.fast[one].scale.next = self.registers.quantiser.val().get_bits::<14>(0);
            self.fast[one].share.next = self.registers.share.val();
            self.fast[one].room.next = self.spendable_kb.q.val();
            self.fast[one].refill.next = !self.has_begun.q.val();
            if self.registers.encode.val() {
                self.outgoing.data.next = self.fast[one].outgoing.data.val();
                self.outgoing.marks.next = self.fast[one].outgoing.marks.val();
                self.count.next = self.fast[one].count.val();
                self.room.next = self.usb_room.val() & self.fast[one].ready.val();
                self.meter.shed.next = self.fast[one].dropped.val();
            }
        }
        for one in 0..self.small.len() {
            self.small[one].clock.next = self.clock.val();
            self.small[one].reset.next = self.is_resting.q.val();
            self.small[one].incoming.data.next = self.incoming.data.val().get_bits::<16>(0);
            self.small[one].incoming.marks.next = self.incoming.marks.val();
            self.small[one].width.next = self.registers.width.val();
            self.small[one].height.next = self.registers.height.val();
            self.small[one].scale.next = self.registers.quantiser.val().get_bits::<14>(0);
            self.small[one].share.next = self.registers.share.val();
            self.small[one].room.next = self.spendable_kb.q.val();
            self.small[one].refill.next = !self.has_begun.q.val();
            if self.registers.encode.val() {
                self.outgoing.data.next = self.small[one].outgoing.data.val();
                self.outgoing.marks.next = self.small[one].outgoing.marks.val();
                self.count.next = self.small[one].count.val();
                self.room.next = self.usb_room.val() & self.small[one].ready.val();
                self.meter.shed.next = self.small[one].dropped.val();
            }
        }
        if self.registers.pass_files.val() {
            self.outgoing.data.next = (self.incoming.data.val() & 0xFF_FF00) | bit_cast::<24, 8>(self.files.data.val());
            self.outgoing.marks.next = self.files.marks.val();
            self.meter.starts.next = self.files.marks.val().frame_start;
            self.meter.is_strained.next = self.free_kb.val() < self.quarter_kb.val();
        }

        self.meter.bus.next = self.bus.val();
        self.meter.tag.next = self.registers.quantiser.val().get_bit(self.tag_bit.val().index());
        self.meter.marks.next = self.outgoing.marks.val();
        self.meter.count.next = self.count.val();
        self.read_data.next = self.meter.read_data.val();
    }
}
