//! What comes before and after the scan.

use rust_hdl::prelude::*;

use crate::jpeg::tables::{EOI, HEADER_BYTES, SIZE_AT, STEPS_AT, header};
use crate::primitives::{MultiplyAdd, Rom};

/// A word's byte is a base step, to be scaled.
const STEP: u64 = 1 << 8;
/// A word's byte says which of the size's four bytes belongs here.
const SIZE: u64 = 1 << 9;
/// A word ends the header or the trailer.
const LAST: u64 = 1 << 10;

fn words() -> Vec<u64> {
    let mut words: Vec<u64> = header().into_iter().chain([0xFF, EOI]).map(u64::from).collect();
    STEPS_AT.into_iter().flat_map(|start| start..start + 64).for_each(|place| words[place] |= STEP);
    (0..4).for_each(|byte| words[SIZE_AT + byte] = SIZE | byte as u64);
    words[HEADER_BYTES - 1] |= LAST;
    words[HEADER_BYTES + 1] |= LAST;
    // yosys 0.71 corrupts an iCE40 block RAM whose words have bits that are undefined, or that never change.
    words.resize(1024, 0xFFF);
    words
}

/// Sends the header at a frame's first `send` and EOI at its second, a byte a clock, and scales the steps on the way.
#[derive(LogicBlock)]
pub struct Header {
    pub clock: Signal<In, Clock>,
    /// A frame begins, with this `scale`.
    pub clear: Signal<In, Bit>,
    pub scale: Signal<In, Bits<14>>,
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    pub send: Signal<In, Bit>,
    /// From the clock after `send` until the one before the last byte.
    pub busy: Signal<Out, Bit>,
    pub valid: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    /// `data` is a step.
    pub has_step: Signal<Out, Bit>,
    rom: Rom<12, 10>,
    scaler: MultiplyAdd<9, 15, 21>,
    held_scale: DFF<Bits<14>>,
    address: DFF<Bits<10>>,
    running: DFF<Bit>,
    fetched: DFF<Bit>,
    sending: DFF<Bit>,
    is_step: DFF<Bit>,
    plain: DFF<Bits<8>>,
    fetching: Signal<Local, Bit>,
    length: Signal<Local, Bits<12>>,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            scale: Signal::default(),
            width: Signal::default(),
            height: Signal::default(),
            send: Signal::default(),
            busy: Signal::default(),
            valid: Signal::default(),
            data: Signal::default(),
            has_step: Signal::default(),
            rom: Rom::block(words()),
            scaler: MultiplyAdd::default(),
            held_scale: DFF::default(),
            address: DFF::default(),
            running: DFF::default(),
            fetched: DFF::default(),
            sending: DFF::default(),
            is_step: DFF::default(),
            plain: DFF::default(),
            fetching: Signal::default(),
            length: Signal::default(),
        }
    }
}

impl Logic for Header {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_scale, address, running, fetched, sending, is_step, plain);
        clock!(self, clock, rom, scaler);
        self.fetching.next = self.running.q.val() & !(self.fetched.q.val() & self.rom.data.val().get_bit(10));
        self.running.d.next = self.fetching.val() | self.send.val();
        self.rom.read.next = self.fetching.val();
        self.rom.address.next = self.address.q.val();
        if self.fetching.val() {
            self.address.d.next = self.address.q.val() + 1;
        }
        self.fetched.d.next = self.fetching.val();
        self.sending.d.next = self.fetched.q.val();
        self.is_step.d.next = self.fetched.q.val() & self.rom.data.val().get_bit(8);
        if self.clear.val() {
            self.held_scale.d.next = self.scale.val();
            self.address.d.next = 0.into();
            self.running.d.next = false;
            self.fetched.d.next = false;
            self.sending.d.next = false;
            self.is_step.d.next = false;
        }

        self.length.next = self.height.val();
        if self.rom.data.val().get_bit(1) {
            self.length.next = self.width.val();
        }
        if !self.rom.data.val().get_bit(9) {
            self.plain.d.next = self.rom.data.val().get_bits::<8>(0);
        } else if self.rom.data.val().get_bit(0) {
            self.plain.d.next = self.length.val().get_bits::<8>(0);
        } else {
            self.plain.d.next = bit_cast::<8, 4>(self.length.val().get_bits::<4>(8));
        }
        self.scaler.enable.next = true;
        self.scaler.a.next = bit_cast::<9, 8>(self.rom.data.val().get_bits::<8>(0));
        self.scaler.b.next = bit_cast::<15, 14>(self.held_scale.q.val());
        self.scaler.addend.next = 128.into();

        if !self.is_step.q.val() {
            self.data.next = self.plain.q.val();
        } else if self.scaler.result.val().get_bits::<5>(16).any() {
            self.data.next = 255.into();
        } else if self.scaler.result.val().get_bits::<7>(9).any() {
            self.data.next = self.scaler.result.val().get_bits::<8>(8);
        } else {
            self.data.next = self.scaler.result.val().get_bits::<8>(8) | 1;
        }
        self.valid.next = self.sending.q.val();
        self.has_step.next = self.is_step.q.val();
        self.busy.next = self.running.q.val();
    }
}
