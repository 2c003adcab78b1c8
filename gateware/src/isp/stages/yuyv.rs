//! Between YUV 4:2:2 and a Cb and Cr for every pixel.

use rust_hdl::prelude::*;

use super::parts::Bytes;
use crate::isp::window::MarkDelay;
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// Times pixels that need their partner. The first of a pair leaves as the second comes, and that one a clock later.
#[derive(LogicBlock, Default)]
struct Pairs {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// While low, every pixel simply leaves a clock later.
    pub enable: Signal<In, Bit>,
    pub coming: Signal<In, Marks>,
    pub leaving: Signal<Out, Marks>,
    /// The first of a pair is waiting.
    pub is_second: Signal<Out, Bit>,
    waiting: DFF<Bit>,
    late: MarkDelay,
}

impl Logic for Pairs {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, waiting);
        clock!(self, clock, late);
        if self.reset.val() | self.coming.val().frame_start | self.coming.val().line_end {
            self.waiting.d.next = false;
        } else if self.coming.val().valid {
            self.waiting.d.next = self.enable.val() & !self.waiting.q.val();
        }
        self.late.reset.next = self.reset.val();
        self.late.d.next = self.coming.val();
        self.leaving.next = self.late.q.val();
        if self.waiting.q.val() {
            self.leaving.next.valid = self.coming.val().valid;
        }
        self.is_second.next = self.waiting.q.val();
    }
}

/// Gives both pixels of a pair its Cb and Cr. The output does not come from registers.
#[derive(LogicBlock, Default)]
pub struct FromYuyv {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// While low, a pixel leaves a clock later as it came.
    pub enable: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    pairs: Pairs,
    y: DFF<Bits<8>>,
    cb: DFF<Bits<8>>,
    cr: DFF<Bits<8>>,
    bytes: Bytes,
}

impl Logic for FromYuyv {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, y, cb, cr);
        clock!(self, clock, pairs);
        self.pairs.reset.next = self.reset.val();
        self.pairs.enable.next = self.enable.val();
        self.pairs.coming.next = self.incoming.marks.val();
        self.bytes.low.next = self.y.q.val();
        self.bytes.middle.next = self.cb.q.val();
        self.bytes.high.next = self.cr.q.val();
        self.cr.d.next = self.incoming.data.val().get_bits::<8>(16);
        if self.pairs.is_second.val() {
            self.bytes.high.next = self.incoming.data.val().get_bits::<8>(8);
            self.cr.d.next = self.incoming.data.val().get_bits::<8>(8);
        } else {
            self.cb.d.next = self.incoming.data.val().get_bits::<8>(8);
        }
        if self.incoming.marks.val().valid {
            self.y.d.next = self.incoming.data.val().get_bits::<8>(0);
        }
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.pairs.leaving.val();
    }
}

/// Gives the first pixel of a pair their mean Cb, and the second their mean Cr, rounded down. The width is even.
/// The output does not come from registers.
#[derive(LogicBlock, Default)]
pub struct ToYuyv {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// While low, a pixel leaves a clock later as it came.
    pub enable: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    pairs: Pairs,
    y: DFF<Bits<8>>,
    cb: DFF<Bits<8>>,
    cr: DFF<Bits<8>>,
    cb_sum: Signal<Local, Bits<9>>,
    cr_sum: Signal<Local, Bits<9>>,
    bytes: Bytes,
}

impl Logic for ToYuyv {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, y, cb, cr);
        clock!(self, clock, pairs);
        self.pairs.reset.next = self.reset.val();
        self.pairs.enable.next = self.enable.val();
        self.pairs.coming.next = self.incoming.marks.val();
        self.cb_sum.next =
            bit_cast::<9, 8>(self.cb.q.val()) + bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(8));
        self.cr_sum.next =
            bit_cast::<9, 8>(self.cr.q.val()) + bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(16));
        if self.incoming.marks.val().valid {
            self.y.d.next = self.incoming.data.val().get_bits::<8>(0);
            self.cb.d.next = self.incoming.data.val().get_bits::<8>(8);
            self.cr.d.next = self.incoming.data.val().get_bits::<8>(16);
            // The second pixel's chroma byte.
            if self.pairs.is_second.val() {
                self.cb.d.next = self.cr_sum.val().get_bits::<8>(1);
            }
        }
        self.bytes.low.next = self.y.q.val();
        self.bytes.middle.next = self.cb.q.val();
        self.bytes.high.next = self.cr.q.val();
        if self.pairs.is_second.val() {
            self.bytes.middle.next = self.cb_sum.val().get_bits::<8>(1);
        }
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.pairs.leaving.val();
    }
}
