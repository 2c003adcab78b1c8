//! Rate control within a frame: how much of each block there are bytes and time for.

use rust_hdl::prelude::*;

use super::Slot;
use crate::jpeg::tables::HEADER_BYTES;
use crate::primitives::{Named, Rom};

/// The credit is counted in 64ths of a byte, so that each of an MCU's four blocks adds `share` to it.
const BYTE: u64 = 64;
const CREDIT_BITS: usize = 25;
/// The header, the last word with its stuffing, and EOI.
const FILE_BYTES: u64 = HEADER_BYTES as u64 + 6 + 2;

/// What a block may send.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Allowance {
    /// The last place in the scan that is kept.
    pub last_place: Bits<6>,
    /// Not even DC: the previous block's is repeated.
    pub frozen: Bit,
}

/// The last place that is kept with this many times 64 bytes of credit, below 4 KB.
fn last_place(credit: u64) -> u64 {
    match credit {
        ..16 => 0,
        16..48 => credit - 16,
        _ => 2 * credit - 64,
    }
}

/// Keeps two accounts, and settles both after each block: the credit of bytes, and the clocks that the output is behind.
///
/// Its verdict on a block must be ready within 32 clocks of that block's passing the shedder.
#[derive(LogicBlock, Default)]
pub struct Budget {
    pub clock: Signal<In, Clock>,
    /// No scan is being written.
    pub clear: Signal<In, Bit>,
    pub share: Signal<In, Bits<16>>,
    pub room: Signal<In, Bits<7>>,
    pub refill: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    /// The output's clocks for the words that the slot completed. Each is charged as three bytes.
    pub cost: Signal<In, Bits<3>>,
    /// A pulse: charge what a file holds besides its blocks. A frame that is cut short thus starves no other.
    pub file_ends: Signal<In, Bit>,
    pub allowance: Signal<Out, Allowance>,
    file_charge: Named<18, { (1 << 18) - FILE_BYTES * BYTE }>,
    extension: Named<CREDIT_BITS, { 0x7F << 18 }>,
    block_clocks: Named<9, 32>,
    // With these two, the queue cannot overflow before the verdict takes effect.
    half_backlog: Named<8, 32>,
    most_backlog: Named<8, 48>,
    half_block: Named<6, 31>,
    held_share: DFF<Bits<16>>,
    held_room: DFF<Bits<7>>,
    is_running: DFF<Bit>,
    refilling: DFF<Bit>,
    /// A block's end, in each stage of its settling.
    ends: DFF<Bits<2>>,
    clocks: DFF<Bits<8>>,
    bytes: DFF<Bits<10>>,
    change: DFF<Bits<18>>,
    changing: DFF<Bit>,
    /// Briefly negative, or above its cap, after a change.
    credit: DFF<Bits<CREDIT_BITS>>,
    is_over: DFF<Bit>,
    excess: DFF<Bits<9>>,
    backlog: DFF<Bits<9>>,
    is_behind: DFF<Bit>,
    is_far_behind: DFF<Bit>,
    is_ample: DFF<Bit>,
    last_places: Rom<7, 6>,
    verdict: DFF<Allowance>,
    wide_change: Signal<Local, Bits<CREDIT_BITS>>,
    earlier_clocks: Signal<Local, Bits<8>>,
}

impl Budget {
    pub fn new() -> Self {
        let verdict = |credit| last_place(credit) | u64::from(credit == 0) << 6;
        Self { last_places: Rom::logic((0..64).map(verdict)), ..Self::default() }
    }
}

impl Logic for Budget {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_share, held_room, is_running, refilling, ends, clocks, bytes, change, changing);
        dff_setup!(self, clock, credit, is_over, excess, backlog, is_behind, is_far_behind, is_ample, verdict);
        clock!(self, clock, last_places);
        self.held_share.d.next = self.share.val();
        self.held_room.d.next = self.room.val();
        self.is_running.d.next = true;
        self.refilling.d.next = self.refill.val() | self.held_share.q.val().all() | !self.is_running.q.val();

        self.earlier_clocks.next = self.clocks.q.val();
        if self.slot.val().first {
            self.earlier_clocks.next = 0.into();
        }
        self.clocks.d.next = self.earlier_clocks.val() + bit_cast::<8, 3>(self.cost.val());
        self.ends.d.next = self.ends.q.val() << 1;
        if self.slot.val().last & !self.clear.val() {
            self.ends.d.next = (self.ends.q.val() << 1) | 1;
        }
        self.bytes.d.next = (bit_cast::<10, 8>(self.clocks.q.val()) << 1) + bit_cast::<10, 8>(self.clocks.q.val());
        self.change.d.next =
            bit_cast::<18, 16>(self.held_share.q.val()) - (bit_cast::<18, 10>(self.bytes.q.val()) << 6);
        if self.file_ends.val() {
            self.change.d.next = self.file_charge.val();
        }
        self.changing.d.next = self.ends.q.val().get_bit(1) | self.file_ends.val();
        self.wide_change.next = bit_cast::<CREDIT_BITS, 18>(self.change.q.val());
        if self.change.q.val().get_bit(17) {
            self.wide_change.next = bit_cast::<CREDIT_BITS, 18>(self.change.q.val()) | self.extension.val();
        }
        self.is_over.d.next = !self.changing.q.val()
            & !self.credit.q.val().get_bit(24)
            & (self.credit.q.val().get_bits::<8>(16) >= bit_cast::<8, 7>(self.held_room.q.val()));
        if self.refilling.q.val() | (self.is_over.q.val() & !self.changing.q.val()) {
            self.credit.d.next = bit_cast::<CREDIT_BITS, 7>(self.held_room.q.val()) << 16;
        } else if self.credit.q.val().get_bit(24) {
            self.credit.d.next = 0.into();
        } else if self.changing.q.val() {
            self.credit.d.next = self.credit.q.val() + self.wide_change.val();
        }

        self.excess.d.next = bit_cast::<9, 8>(self.clocks.q.val()) - self.block_clocks.val();
        if self.clear.val() | self.backlog.q.val().get_bit(8) {
            self.backlog.d.next = 0.into();
        } else if self.ends.q.val().get_bit(1) {
            self.backlog.d.next = self.backlog.q.val() + self.excess.q.val();
        }
        self.is_behind.d.next = self.backlog.q.val().get_bits::<8>(0) >= self.half_backlog.val();
        self.is_far_behind.d.next = self.backlog.q.val().get_bits::<8>(0) >= self.most_backlog.val();

        self.is_ample.d.next = self.credit.q.val().get_bits::<6>(18).any();
        self.last_places.read.next = true;
        self.last_places.address.next = self.credit.q.val().get_bits::<6>(12);
        self.verdict.d.next.frozen = self.last_places.data.val().get_bit(6) & !self.is_ample.q.val();
        self.verdict.d.next.last_place = self.last_places.data.val().get_bits::<6>(0);
        if self.is_far_behind.q.val() {
            self.verdict.d.next.last_place = 0.into();
        } else if self.is_behind.q.val() & (self.is_ample.q.val() | self.last_places.data.val().get_bit(5)) {
            self.verdict.d.next.last_place = self.half_block.val();
        } else if self.is_ample.q.val() {
            self.verdict.d.next.last_place = 63.into();
        }
        self.allowance.next = self.verdict.q.val();
    }
}
