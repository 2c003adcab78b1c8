//! The CSI-2 receiver, between the deserialisers and the clock crossing.

use rust_hdl::prelude::*;

use super::merger::Merger;
use super::parser::Parser;

/// From each lane's unaligned bytes to checked payload, all on the byte clock. `docs/csi2.md` describes the ports.
#[derive(LogicBlock, Default)]
pub struct Csi2Rx {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub lane0: Signal<In, Bits<8>>,
    pub lane1: Signal<In, Bits<8>>,

    pub two_lanes: Signal<In, Bit>,
    pub swap_lanes: Signal<In, Bit>,
    pub invert_lanes: Signal<In, Bits<2>>,
    pub channel: Signal<In, Bits<2>>,
    pub picture_type: Signal<In, Bits<6>>,
    pub longest: Signal<In, Bits<16>>,

    pub frame_start: Signal<Out, Bit>,
    pub frame_end: Signal<Out, Bit>,
    pub wrong_frame: Signal<Out, Bit>,
    pub packet: Signal<Out, Bit>,
    pub corrected: Signal<Out, Bit>,
    pub unexpected_type: Signal<Out, Bit>,
    pub uncorrectable: Signal<Out, Bit>,
    pub identifier: Signal<Out, Bits<8>>,
    pub word_count: Signal<Out, Bits<16>>,
    pub picture: Signal<Out, Bit>,
    pub payload: Signal<Out, Bits<16>>,
    pub payload_valid: Signal<Out, Bits<2>>,
    pub payload_end: Signal<Out, Bit>,
    pub crc_error: Signal<Out, Bit>,
    merger: Merger,
    parser: Parser,
}

/// Which headers the `longest` input applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limited {
    /// All.
    EveryHeader,
    /// Those with a repaired bit. A line of an unforeseen length then still gets measured.
    RepairedHeaders,
}

impl Csi2Rx {
    /// A receiver with one lane, or with two of which it may use one. It refuses word counts beyond `count_bits`.
    pub fn new(has_second_lane: bool, count_bits: u32, limited: Limited) -> Self {
        let parser = Parser::new(count_bits, limited == Limited::EveryHeader);
        Self { merger: Merger::new(has_second_lane), parser, ..Self::default() }
    }
}

impl Logic for Csi2Rx {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, merger, parser);
        self.merger.lane0.next = self.lane0.val();
        self.merger.lane1.next = self.lane1.val();
        self.merger.two_lanes.next = self.two_lanes.val();
        self.merger.swap_lanes.next = self.swap_lanes.val();
        self.merger.invert_lanes.next = self.invert_lanes.val();
        self.merger.hold.next = self.parser.hold.val();

        self.parser.reset.next = self.reset.val();
        self.parser.channel.next = self.channel.val();
        self.parser.picture_type.next = self.picture_type.val();
        self.parser.longest.next = self.longest.val();
        self.parser.two_lanes.next = self.merger.uses_both.val();
        self.parser.start.next = self.merger.start.val();
        self.parser.first_byte.next = self.merger.first_byte.val();
        self.parser.word.next = self.merger.word.val();
        self.parser.word_valid.next = self.merger.word_valid.val();

        self.frame_start.next = self.parser.events.val().frame_start;
        self.frame_end.next = self.parser.events.val().frame_end;
        self.wrong_frame.next = self.parser.events.val().wrong_frame;
        self.packet.next = self.parser.events.val().packet;
        self.corrected.next = self.parser.events.val().corrected;
        self.unexpected_type.next = self.parser.events.val().unexpected_type;
        self.uncorrectable.next = self.parser.events.val().uncorrectable;
        self.identifier.next = self.parser.identifier.val();
        self.word_count.next = self.parser.word_count.val();
        self.picture.next = self.parser.picture.val();
        self.payload.next = self.parser.data.val();
        self.payload_valid.next = self.parser.data_valid.val();
        self.payload_end.next = self.parser.events.val().payload_end;
        self.crc_error.next = self.parser.events.val().crc_error;
    }
}
