//! Rate control: how much each MCU may keep, so that neither the bytes nor the clocks run out.

use rust_hdl::prelude::*;

use crate::primitives::Named;

/// The credit counts 16ths of a byte.
const CREDIT: usize = 22;
const BYTE: u64 = 16;
/// The clocks of overtime that an MCU is allowed.
pub const OVERTIME: usize = 64;

/// Keeps a credit of bytes and a debt of clocks. Between MCUs, when nothing is in flight, it sets the next one's limit.
///
/// A block may keep one AC coefficient for every 64 bytes of credit above the first KB, which is kept for DCs and the
/// next header. While 256 clocks or more are owed it may keep seven at most, and so cannot fall further behind.
#[derive(LogicBlock, Default)]
pub struct Budget {
    pub clock: Signal<In, Clock>,
    /// A frame begins.
    pub clear: Signal<In, Bit>,
    /// The encoder's ports of the same names.
    pub share: Signal<In, Bits<16>>,
    pub room: Signal<In, Bits<7>>,
    pub refill: Signal<In, Bit>,
    /// A byte goes out.
    pub spend: Signal<In, Bit>,
    pub is_overtime: Signal<In, Bit>,
    /// An MCU's last byte has gone. Never with `spend`.
    pub earn: Signal<In, Bit>,
    /// An MCU begins, two or more clocks after `earn`.
    pub decide: Signal<In, Bit>,
    pub limit: Signal<Out, Bits<6>>,
    /// This frame, or one of its MCUs, began with less than a KB of room. Running out of credit only sheds detail.
    pub is_starved: Signal<Out, Bit>,
    minus_a_byte: Named<CREDIT, { (1 << CREDIT) - BYTE }>,
    overtime: Named<11, { OVERTIME as u64 }>,
    credit: DFF<Bits<CREDIT>>,
    debt: DFF<Bits<11>>,
    late: DFF<Bit>,
    allowed: DFF<Bits<6>>,
    starved: DFF<Bit>,
    kilobytes: Signal<Local, Bits<8>>,
    is_empty: Signal<Local, Bit>,
    change: Signal<Local, Bits<CREDIT>>,
    spare: Signal<Local, Bits<2>>,
    affordable: Signal<Local, Bits<6>>,
}

impl Logic for Budget {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, credit, debt, late, allowed, starved);
        self.kilobytes.next = self.credit.q.val().get_bits::<8>(14);
        self.is_empty.next = !self.credit.q.val().get_bits::<18>(4).any();
        self.change.next = self.minus_a_byte.val();
        if self.earn.val() {
            self.change.next = bit_cast::<CREDIT, 16>(self.share.val());
        }
        if self.refill.val()
            | (!self.earn.val() & !self.spend.val() & (self.kilobytes.val() >= bit_cast::<8, 7>(self.room.val())))
        {
            self.credit.d.next = bit_cast::<CREDIT, 7>(self.room.val()) << 14;
        } else if self.earn.val() | (self.spend.val() & !self.is_empty.val()) {
            self.credit.d.next = self.credit.q.val() + self.change.val();
        }

        if self.earn.val() {
            self.debt.d.next = 0.into();
            if self.debt.q.val() >= self.overtime.val() {
                self.debt.d.next = self.debt.q.val() - self.overtime.val();
            }
        } else if self.is_overtime.val() & !self.late.q.val() {
            self.debt.d.next = self.debt.q.val() + 1;
        }

        self.spare.next = self.kilobytes.val().get_bits::<2>(0) - 1;
        self.affordable.next =
            (bit_cast::<6, 2>(self.spare.val()) << 4) | bit_cast::<6, 4>(self.credit.q.val().get_bits::<4>(10));
        if !self.kilobytes.val().any() {
            self.affordable.next = 0.into();
        } else if self.kilobytes.val().get_bits::<5>(3).any()
            | (self.kilobytes.val().get_bit(2) & self.kilobytes.val().get_bits::<2>(0).any())
        {
            self.affordable.next = 63.into();
        }
        if self.decide.val() {
            self.late.d.next = self.debt.q.val().get_bits::<3>(8).any();
            self.allowed.d.next = self.affordable.val();
            self.starved.d.next = self.starved.q.val() | !self.room.val().any();
        }
        if self.clear.val() {
            self.debt.d.next = 0.into();
            self.starved.d.next = !self.room.val().any();
        }
        self.limit.next = self.allowed.q.val();
        if self.late.q.val() & self.allowed.q.val().get_bits::<3>(3).any() {
            self.limit.next = 7.into();
        }
        self.is_starved.next = self.starved.q.val();
    }
}
