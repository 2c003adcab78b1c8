//! Finds where one lane's bytes begin.
//!
//! With no low-power inputs, only the zeros and the sync byte show that a burst has begun. D-PHY guarantees
//! 60 ns + 4 bit times of zeros, which is 15 bits at the lowest rate, so all 15 are asked for.

use rust_hdl::prelude::*;

use crate::primitives::Named;

const SYNC: u64 = 0xB8;

/// Hunts for the sync byte at all eight offsets. A byte reaches `aligned` three clocks after its last bit came in.
#[derive(LogicBlock, Default)]
pub struct Lane {
    pub clock: Signal<In, Clock>,
    /// Eight bits, the earliest in bit 0.
    pub unaligned: Signal<In, Bits<8>>,
    /// Keep the offset, whatever comes.
    pub hold: Signal<In, Bit>,
    /// A sync byte was found. The byte after it is on `aligned` in the next clock.
    pub found: Signal<Out, Bit>,
    /// `found`, a clock later.
    pub found_before: Signal<Out, Bit>,
    pub aligned: Signal<Out, Bits<8>>,
    /// The last zero and the sync byte.
    opening: Named<9, { SYNC << 1 }>,
    /// The last three bytes, the newest on top.
    history: DFF<Bits<24>>,
    /// Entry n of these two is about a sync byte that ends with bit n of a byte. The first 14 zeros are checked a
    /// clock before the rest.
    quiet: [DFF<Bit>; 8],
    matched: [DFF<Bit>; 8],
    offset: DFF<Bits<3>>,
    has_found: DFF<Bit>,
    had_found: DFF<Bit>,
    shifted: DFF<Bits<8>>,
    any_match: Signal<Local, Bit>,
    matching_offset: Signal<Local, Bits<3>>,
    window: Signal<Local, Bits<15>>,
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, history, offset, has_found, had_found, shifted);
        self.history.d.next = (self.history.q.val() >> 8) | (bit_cast::<24, 8>(self.unaligned.val()) << 16);
        for end in 0..8 {
            self.quiet[end].clock.next = self.clock.val();
            self.matched[end].clock.next = self.clock.val();
            self.quiet[end].d.next = !self.history.q.val().get_bits::<14>(end + 2).any();
            self.matched[end].d.next =
                self.quiet[end].q.val() & (self.history.q.val().get_bits::<9>(end + 8) == self.opening.val());
        }

        self.any_match.next = false;
        self.matching_offset.next = 0.into();
        for end in 0..8 {
            // At most one offset matches, since the pattern cannot overlap itself.
            if self.matched[end].q.val() {
                self.any_match.next = true;
                self.matching_offset.next = self.matching_offset.val() | end.to_bits();
            }
        }
        // The parser's `hold` cannot answer a sync byte at once.
        self.has_found.d.next = false;
        if self.any_match.val() & !self.hold.val() & !self.had_found.q.val() {
            self.has_found.d.next = true;
            self.offset.d.next = self.matching_offset.val();
        }
        self.had_found.d.next = self.has_found.q.val();
        self.window.next = self.history.q.val().get_bits::<15>(1);
        self.shifted.d.next = self.window.val().get_bits::<8>(self.offset.q.val().index());

        self.found.next = self.has_found.q.val();
        self.found_before.next = self.had_found.q.val();
        self.aligned.next = self.shifted.q.val();
    }
}
