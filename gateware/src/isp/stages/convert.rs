//! Between RGB and YCbCr, both full range, with the weights of ITU-R BT.601. Factors are in 1024ths.

use rust_hdl::prelude::*;

use super::parts::{Bypass, Bytes, Clip};
use crate::isp::window::MarkDelay;
use crate::primitives::{MultiplyAdd, Named};
use crate::stream::{PixelsIn, PixelsOut};

const RED_WEIGHT: f64 = 0.299;
const BLUE_WEIGHT: f64 = 0.114;
const GREEN_WEIGHT: f64 = 1.0 - RED_WEIGHT - BLUE_WEIGHT;
/// B - Y over Cb, and R - Y over Cr.
const BLUE_SPAN: f64 = 2.0 * (1.0 - BLUE_WEIGHT);
const RED_SPAN: f64 = 2.0 * (1.0 - RED_WEIGHT);

/// In 12 bits of two's complement.
const fn factor(value: f64) -> u64 {
    (value * 1024.0 + 4096.5) as u64 % 4096
}

/// RGB to YCbCr, from red's and blue's differences to green, which takes four multipliers. Two clocks, or one when
/// `enable` is low.
#[derive(LogicBlock, Default)]
pub struct ToYcbcr {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    red_in_y: Named<12, { factor(RED_WEIGHT) }>,
    blue_in_y: Named<12, { factor(BLUE_WEIGHT) }>,
    red_in_cb: Named<12, { factor(-RED_WEIGHT / BLUE_SPAN) }>,
    blue_in_cr: Named<12, { factor(-BLUE_WEIGHT / RED_SPAN) }>,
    half: Named<18, 512>,
    /// Adds 128 and just under a half, so that 255.5 needs no clipping.
    chroma_offset: Named<18, { (128 << 10) + 511 }>,
    green: Signal<Local, Bits<9>>,
    red_excess: Signal<Local, Bits<9>>,
    blue_excess: Signal<Local, Bits<9>>,
    y_but_blue: MultiplyAdd<9, 12, 18>,
    y_of_blue: MultiplyAdd<9, 12, 18>,
    cb: MultiplyAdd<9, 12, 18>,
    cr: MultiplyAdd<9, 12, 18>,
    y: Signal<Local, Bits<18>>,
    bytes: Bytes,
    multiplied: MarkDelay,
    bypass: Bypass<24>,
}

impl Logic for ToYcbcr {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, y_but_blue, y_of_blue, cb, cr, multiplied, bypass);
        self.green.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(8));
        self.red_excess.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(16)) - self.green.val();
        self.blue_excess.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(0)) - self.green.val();

        self.y_but_blue.enable.next = self.incoming.marks.val().valid;
        self.y_but_blue.a.next = self.red_excess.val();
        self.y_but_blue.b.next = self.red_in_y.val();
        self.y_but_blue.addend.next = (bit_cast::<18, 9>(self.green.val()) << 10) | self.half.val();
        self.y_of_blue.enable.next = self.incoming.marks.val().valid;
        self.y_of_blue.a.next = self.blue_excess.val();
        self.y_of_blue.b.next = self.blue_in_y.val();
        self.y_of_blue.addend.next = 0.into();
        self.cb.enable.next = self.incoming.marks.val().valid;
        self.cb.a.next = self.red_excess.val();
        self.cb.b.next = self.red_in_cb.val();
        self.cb.addend.next = (bit_cast::<18, 9>(self.blue_excess.val()) << 9) ^ self.chroma_offset.val();
        self.cr.enable.next = self.incoming.marks.val().valid;
        self.cr.a.next = self.blue_excess.val();
        self.cr.b.next = self.blue_in_cr.val();
        self.cr.addend.next = (bit_cast::<18, 9>(self.red_excess.val()) << 9) ^ self.chroma_offset.val();
        self.multiplied.reset.next = self.reset.val();
        self.multiplied.d.next = self.incoming.marks.val();

        self.y.next = self.y_but_blue.result.val() + self.y_of_blue.result.val();
        self.bytes.low.next = self.y.val().get_bits::<8>(10);
        self.bytes.middle.next = self.cb.result.val().get_bits::<8>(10);
        self.bytes.high.next = self.cr.result.val().get_bits::<8>(10);
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = !self.enable.val();
        self.bypass.changed.data.next = self.bytes.all.val();
        self.bypass.changed.marks.next = self.multiplied.q.val();
        PixelsIn::<24>::link(&mut self.incoming, &mut self.bypass.original);
        PixelsOut::<24>::link(&mut self.outgoing, &mut self.bypass.outgoing);
    }
}

/// YCbCr to RGB. One clock, and the output does not come from registers.
///
/// Green loses 11/32 of Cb, which adders work out: the UP5K has only three multipliers left.
#[derive(LogicBlock, Default)]
pub struct ToRgb {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    cr_in_red: Named<12, { factor(RED_SPAN) }>,
    cr_in_green: Named<12, { factor(-RED_SPAN * RED_WEIGHT / GREEN_WEIGHT) }>,
    cb_in_blue: Named<12, { factor(BLUE_SPAN) }>,
    neutral: Named<8, 128>,
    /// A half, less the 11/32 of 127 that `lack` holds at neutral, in quarters.
    green_offset: Named<12, { 4096 - 172 }>,
    half: Named<20, 512>,
    y: Signal<Local, Bits<20>>,
    /// 255 - Cb, then 3/2 and 11/8 of that, rounded down.
    lack: Signal<Local, Bits<8>>,
    three_halves: Signal<Local, Bits<9>>,
    eleven_eighths: Signal<Local, Bits<9>>,
    offset_y: Signal<Local, Bits<12>>,
    green_but_cr: Signal<Local, Bits<12>>,
    red: MultiplyAdd<8, 12, 20>,
    green: MultiplyAdd<8, 12, 20>,
    blue: MultiplyAdd<8, 12, 20>,
    clips: [Clip<20, 10, 8>; 3],
    bytes: Bytes,
    multiplied: MarkDelay,
}

impl Logic for ToRgb {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, red, green, blue, multiplied);
        self.y.next = (bit_cast::<20, 8>(self.incoming.data.val().get_bits::<8>(0)) << 10) | self.half.val();
        self.lack.next = !self.incoming.data.val().get_bits::<8>(8);
        self.three_halves.next = bit_cast::<9, 8>(self.lack.val()) + bit_cast::<9, 7>(self.lack.val().get_bits::<7>(1));
        self.eleven_eighths.next =
            bit_cast::<9, 8>(self.lack.val()) + bit_cast::<9, 7>(self.three_halves.val().get_bits::<7>(2));
        self.offset_y.next =
            (bit_cast::<12, 8>(self.incoming.data.val().get_bits::<8>(0)) << 2) + self.green_offset.val();
        self.green_but_cr.next = self.offset_y.val() + bit_cast::<12, 9>(self.eleven_eighths.val());
        self.red.enable.next = self.incoming.marks.val().valid;
        self.red.a.next = self.incoming.data.val().get_bits::<8>(16) ^ self.neutral.val();
        self.red.b.next = self.cr_in_red.val();
        self.red.addend.next = self.y.val();
        self.green.enable.next = self.incoming.marks.val().valid;
        self.green.a.next = self.incoming.data.val().get_bits::<8>(16) ^ self.neutral.val();
        self.green.b.next = self.cr_in_green.val();
        self.green.addend.next = bit_cast::<20, 12>(self.green_but_cr.val()) << 8;
        self.blue.enable.next = self.incoming.marks.val().valid;
        self.blue.a.next = self.incoming.data.val().get_bits::<8>(8) ^ self.neutral.val();
        self.blue.b.next = self.cb_in_blue.val();
        self.blue.addend.next = self.y.val();
        self.multiplied.reset.next = self.reset.val();
        self.multiplied.d.next = self.incoming.marks.val();

        self.clips[0].wide.next = self.blue.result.val();
        self.clips[1].wide.next = self.green.result.val();
        self.clips[2].wide.next = self.red.result.val();
        self.bytes.low.next = self.clips[0].clipped.val();
        self.bytes.middle.next = self.clips[1].clipped.val();
        self.bytes.high.next = self.clips[2].clipped.val();
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.multiplied.q.val();
    }
}
