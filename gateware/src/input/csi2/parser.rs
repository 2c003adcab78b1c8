//! Decides what each burst is.
//!
//! Between bursts the lanes carry anything, so a sync byte is only a hint, and these rules keep noise harmless:
//!
//! - A later sync byte starts over, unless the first byte is one that we expect or the header has been accepted.
//! - Sync bytes in the eight bytes after a packet are ignored, since a trail of zeros looks like a burst's opening.
//! - A short packet must be followed by its trail. Else a lane that sticks low would be a perfect frame start.
//! - A long packet whose header needed repair must be of a kind that we expect, and no longer than `longest`.
//!
//! A clock that stops gives only eight more edges after a frame end's last bit. The eighth sees `frame_end`.

use rust_hdl::prelude::*;

use super::header::Header;
use super::kind::Kind;
use super::payload::Payload;
use crate::primitives::Parameter;

/// What is to be said about packets. Each field is high for one clock.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Events {
    /// A header was accepted, on any channel.
    pub packet: Bit,
    /// With `packet`: one of its bits was wrong.
    pub corrected: Bit,
    /// A header was refused.
    pub uncorrectable: Bit,
    /// With `packet`: it is a picture line of another type, on our channel.
    pub unexpected_type: Bit,
    /// A frame begins on our channel.
    pub frame_start: Bit,
    /// A frame ends on our channel.
    pub frame_end: Bit,
    /// With `frame_end`: its number's low byte is not the last frame start's.
    pub wrong_frame: Bit,
    /// A long packet is over.
    pub payload_end: Bit,
    /// With `payload_end`: its CRC is wrong.
    pub crc_error: Bit,
}

/// From a burst's words to events and payload.
#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub channel: Signal<In, Bits<2>>,
    pub picture_type: Signal<In, Bits<6>>,
    pub longest: Signal<In, Bits<16>>,
    /// These six join the merger.
    pub two_lanes: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub first_byte: Signal<In, Bits<8>>,
    pub word: Signal<In, Bits<16>>,
    pub word_valid: Signal<In, Bit>,
    pub hold: Signal<Out, Bit>,
    pub events: Signal<Out, Events>,
    pub identifier: Signal<Out, Bits<8>>,
    pub word_count: Signal<Out, Bits<16>>,
    pub picture: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<16>>,
    pub data_valid: Signal<Out, Bits<2>>,
    limits_clean_headers: Parameter<1>,
    excess_bits: Parameter<16>,
    early_kind: Kind,
    kind: Kind,
    header: Header,
    payload: Payload,
    /// The steps of a packet, of which at most one is high.
    awaiting_first: DFF<Bit>,
    awaiting_second: DFF<Bit>,
    repairing: DFF<Bit>,
    sorting: DFF<Bit>,
    judging: DFF<Bit>,
    in_payload: DFF<Bit>,
    /// The clocks after a packet, as a shift register.
    resting: DFF<Bits<3>>,
    holding: DFF<Bit>,
    /// Three words and their valid flags, which wait here for the header's verdict.
    waiting: DFF<Bits<48>>,
    waiting_valid: DFF<Bits<3>>,
    has_trail: DFF<Bit>,
    good_short: DFF<Bit>,
    good_long: DFF<Bit>,
    too_long: DFF<Bit>,
    is_picture: DFF<Bit>,
    is_unexpected: DFF<Bit>,
    starts_frame: DFF<Bit>,
    ends_frame: DFF<Bit>,
    other_number: DFF<Bit>,
    frame_number: DFF<Bits<8>>,
    accepted: DFF<Bit>,
    repaired: DFF<Bit>,
    refused: DFF<Bit>,
    surprised: DFF<Bit>,
    sound_short: Signal<Local, Bit>,
    takes_long: Signal<Local, Bit>,
    takes: Signal<Local, Bit>,
    count: Signal<Local, Bits<16>>,
    count_high: Signal<Local, Bits<8>>,
}

impl Parser {
    /// A parser for counts of so many bits, which applies `longest` to every header, or only to repaired ones.
    pub fn new(count_bits: u32, limits_clean_headers: bool) -> Self {
        Self {
            limits_clean_headers: Parameter::new(limits_clean_headers.into()),
            excess_bits: Parameter::new(0xFFFF >> count_bits << count_bits),
            payload: Payload::new(count_bits),
            ..Self::default()
        }
    }
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, awaiting_first, awaiting_second, repairing, sorting, judging, in_payload, resting);
        dff_setup!(self, clock, holding, waiting, waiting_valid, has_trail, good_short, good_long, too_long);
        dff_setup!(self, clock, is_picture, is_unexpected, starts_frame, ends_frame, other_number, frame_number);
        dff_setup!(self, clock, accepted, repaired, refused, surprised);
        clock!(self, clock, header, payload);
        self.early_kind.identifier.next = self.first_byte.val();
        self.early_kind.channel.next = self.channel.val();
        self.early_kind.picture_type.next = self.picture_type.val();
        self.kind.identifier.next = self.header.identifier.val();
        self.kind.channel.next = self.channel.val();
        self.kind.picture_type.next = self.picture_type.val();
        self.header.word.next = self.word.val();
        self.header.word_before.next = self.waiting.q.val().get_bits::<16>(16);
        if self.two_lanes.val() {
            self.header.word_before.next = self.waiting.q.val().get_bits::<16>(0);
        }
        self.header.repair.next = self.repairing.q.val();
        self.count.next = self.header.count.val();
        self.waiting.d.next = (self.waiting.q.val() << 16) | bit_cast::<48, 16>(self.word.val());
        self.waiting_valid.d.next = (self.waiting_valid.q.val() << 1).replace_bit(0, self.word_valid.val());
        self.payload.count.next = self.count.val();
        self.payload.prepare.next = self.judging.q.val();
        self.payload.run.next = self.in_payload.q.val();
        self.payload.word.next = self.waiting.q.val().get_bits::<16>(32);
        self.payload.word_valid.next = self.waiting_valid.q.val().get_bit(2);

        // Repairing. The ECC's last bit is zero, so the trail on its lane is ones.
        self.has_trail.d.next = self.word.val().get_bits::<8>(8).all();

        // Sorting.
        self.sound_short.next = self.sorting.q.val() & self.header.usable.val() & self.has_trail.q.val();
        self.good_short.d.next = self.sound_short.val() & !self.kind.long.val();
        self.good_long.d.next = self.sorting.q.val()
            & self.kind.long.val()
            & (self.header.clean.val() | (self.header.usable.val() & self.kind.familiar.val()))
            & !(self.count.val() & self.excess_bits.val()).any();
        // Byte by byte, so that a limit's constant bits cost nothing.
        self.count_high.next = self.count.val().get_bits::<8>(8) & !self.excess_bits.val().get_bits::<8>(8);
        self.too_long.d.next = (self.count_high.val() > self.longest.val().get_bits::<8>(8))
            | ((self.count_high.val() == self.longest.val().get_bits::<8>(8))
                & (self.count.val().get_bits::<8>(0) > self.longest.val().get_bits::<8>(0)));
        self.is_picture.d.next = self.kind.picture.val();
        self.is_unexpected.d.next = self.kind.unexpected.val();
        self.starts_frame.d.next = self.sound_short.val() & self.kind.frame_start.val();
        self.ends_frame.d.next = self.sound_short.val() & self.kind.frame_end.val();
        self.other_number.d.next = self.count.val().get_bits::<8>(0) != self.frame_number.q.val();

        // Judging.
        if self.starts_frame.q.val() {
            self.frame_number.d.next = self.count.val().get_bits::<8>(0);
        }
        self.takes_long.next = self.good_long.q.val()
            & !(self.too_long.q.val() & (self.limits_clean_headers.val().any() | !self.header.clean.val()));
        self.takes.next = self.takes_long.val() | self.good_short.q.val();
        self.accepted.d.next = self.takes.val();
        self.repaired.d.next = self.takes.val() & !self.header.clean.val();
        self.surprised.d.next = self.takes.val() & self.is_unexpected.q.val();
        self.refused.d.next = self.judging.q.val() & !self.takes.val();

        self.awaiting_first.d.next = self.awaiting_first.q.val() & !self.word_valid.val();
        if self.word_valid.val() {
            self.awaiting_second.d.next = self.awaiting_first.q.val();
        }
        self.repairing.d.next = self.awaiting_second.q.val() & self.word_valid.val();
        self.sorting.d.next = self.repairing.q.val();
        self.judging.d.next = self.sorting.q.val();
        self.in_payload.d.next = self.takes_long.val() | (self.in_payload.q.val() & !self.payload.last_word.val());
        self.resting.d.next =
            (self.resting.q.val() << 1).replace_bit(0, self.good_short.q.val() | self.payload.last_word.val());
        if self.judging.q.val() {
            self.holding.d.next = self.takes.val();
        } else if self.resting.q.val().get_bit(2) {
            self.holding.d.next = false;
        }

        // A sync byte that is already on its way when a packet is accepted can only spoil that packet's CRC.
        if self.start.val() & !self.in_payload.q.val() & !self.takes_long.val() {
            self.awaiting_first.d.next = true;
            self.holding.d.next = self.early_kind.familiar.val();
        }
        if self.start.val() | self.reset.val() {
            self.awaiting_second.d.next = false;
            self.repairing.d.next = false;
            self.sorting.d.next = false;
            self.judging.d.next = false;
            self.good_short.d.next = false;
            self.good_long.d.next = false;
        }
        if self.reset.val() {
            self.awaiting_first.d.next = false;
            self.in_payload.d.next = false;
            self.holding.d.next = false;
        }

        self.hold.next = self.holding.q.val();
        self.identifier.next = self.header.identifier.val();
        self.word_count.next = self.count.val();
        self.picture.next = self.is_picture.q.val();
        self.data.next = self.payload.data.val();
        self.data_valid.next = self.payload.data_valid.val();
        self.events.next.packet = self.accepted.q.val();
        self.events.next.corrected = self.repaired.q.val();
        self.events.next.uncorrectable = self.refused.q.val();
        self.events.next.unexpected_type = self.surprised.q.val();
        self.events.next.frame_start = self.starts_frame.q.val();
        self.events.next.frame_end = self.ends_frame.q.val();
        self.events.next.wrong_frame = self.ends_frame.q.val() & self.other_number.q.val();
        self.events.next.payload_end = self.payload.done.val();
        self.events.next.crc_error = self.payload.crc_error.val();
    }
}
