//! From quantised coefficients to runs and sizes.

use rust_hdl::prelude::*;

use super::quantiser::Tag;
use crate::jpeg::tables::{EOB, ZRL};
use crate::primitives::Named;

/// No AC symbol has this size, so a DC symbol takes it and puts its own size in place of the run.
pub const DC_MARK: u8 = 0x0F;

/// Counts zeros and names each symbol, in one stage. A block's AC coefficients past the `limit`th count as zeros.
#[derive(LogicBlock, Default)]
pub struct Symbols {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// How many AC coefficients that are not zero a block may keep.
    pub limit: Signal<In, Bits<6>>,
    pub tag: Signal<In, Tag>,
    pub value: Signal<In, Bits<12>>,
    /// `tag` and `value` are taken.
    pub advance: Signal<Out, Bit>,
    /// The outputs below are taken.
    pub take: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub is_chroma: Signal<Out, Bit>,
    pub symbol: Signal<Out, Bits<8>>,
    /// The low `size` bits of `amplitude` follow the symbol's code.
    pub size: Signal<Out, Bits<4>>,
    pub amplitude: Signal<Out, Bits<11>>,
    /// A coefficient was shed in the previous clock.
    pub dropped: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    end_of_block: Named<8, { EOB as u64 }>,
    sixteen_zeros: Named<8, { ZRL as u64 }>,
    dc_mark: Named<8, { DC_MARK as u64 }>,
    held: DFF<Tag>,
    /// In ones' complement.
    number: DFF<Bits<12>>,
    /// It is an AC coefficient to be coded.
    kept: DFF<Bit>,
    shed: DFF<Bit>,
    allowance: DFF<Bits<6>>,
    run: DFF<Bits<6>>,
    is_wanted: Signal<Local, Bit>,
    run_is_long: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
    magnitude: Signal<Local, Bits<11>>,
    length: Signal<Local, Bits<4>>,
}

impl Logic for Symbols {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, number, kept, shed, allowance, run);
        self.run_is_long.next = self.kept.q.val() & self.run.q.val().get_bits::<2>(4).any();
        self.moves.next = self.take.val() & !self.run_is_long.val();
        self.is_wanted.next = self.tag.val().valid & !self.tag.val().is_dc & self.value.val().any();
        self.shed.d.next = self.moves.val() & self.is_wanted.val() & !self.allowance.q.val().any();
        if self.moves.val() {
            self.held.d.next = self.tag.val();
            self.number.d.next = self.value.val() - bit_cast::<12, 1>(self.value.val().get_bits::<1>(11));
            self.kept.d.next = self.is_wanted.val() & self.allowance.q.val().any();
            if self.tag.val().is_dc {
                self.allowance.d.next = self.limit.val();
            } else if self.is_wanted.val() & self.allowance.q.val().any() {
                self.allowance.d.next = self.allowance.q.val() - 1;
            }
            // Nothing stops inside a block, so the stage is empty only ahead of a DC.
            self.run.d.next = self.run.q.val() + 1;
            if self.kept.q.val() | self.held.q.val().is_dc {
                self.run.d.next = 0.into();
            }
        } else if self.take.val() {
            self.run.d.next = self.run.q.val() - 16;
        }
        if self.clear.val() {
            self.held.d.next.valid = false;
            self.kept.d.next = false;
        }

        self.magnitude.next = self.number.q.val().get_bits::<11>(0);
        if self.number.q.val().get_bit(11) {
            self.magnitude.next = self.number.q.val().get_bits::<11>(0) ^ 0x7FF;
        }
        self.length.next = 0.into();
        for place in 0..11 {
            if self.magnitude.val().get_bit(place) {
                self.length.next = (place + 1).to_bits();
            }
        }
        self.size.next = self.length.val();
        self.symbol.next =
            (bit_cast::<8, 4>(self.run.q.val().get_bits::<4>(0)) << 4) | bit_cast::<8, 4>(self.length.val());
        if self.held.q.val().is_dc {
            self.symbol.next = (bit_cast::<8, 4>(self.length.val()) << 4) | self.dc_mark.val();
        } else if self.run_is_long.val() {
            self.size.next = 0.into();
            self.symbol.next = self.sixteen_zeros.val();
        } else if !self.kept.q.val() {
            self.size.next = 0.into();
            self.symbol.next = self.end_of_block.val();
        }
        self.valid.next =
            self.kept.q.val() | (self.held.q.val().valid & (self.held.q.val().is_dc | self.held.q.val().is_last));
        self.is_chroma.next = self.held.q.val().is_chroma;
        self.amplitude.next = self.number.q.val().get_bits::<11>(0);
        self.advance.next = self.moves.val();
        self.dropped.next = self.shed.q.val();
        self.busy.next = self.held.q.val().valid;
    }
}
