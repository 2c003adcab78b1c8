//! Between RGB and YCbCr, both full range, with the weights of ITU-R BT.601. Factors are in 1024ths.

use rust_hdl::prelude::*;

use super::parts::{Bypass, Bytes, Clip};
use crate::isp::settings::settings;
use crate::isp::window::MarkDelay;
use crate::primitives::{Named, ScaleAdd, Scaler};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

const RED_WEIGHT: f64 = 0.299;
const BLUE_WEIGHT: f64 = 0.114;
const GREEN_WEIGHT: f64 = 1.0 - RED_WEIGHT - BLUE_WEIGHT;
/// B - Y over Cb, and R - Y over Cr.
const BLUE_SPAN: f64 = 2.0 * (1.0 - BLUE_WEIGHT);
const RED_SPAN: f64 = 2.0 * (1.0 - RED_WEIGHT);

fn scale<const A: usize, const BITS: usize>(scaler: Scaler, factor: f64) -> ScaleAdd<A, BITS> {
    ScaleAdd::new(scaler, (factor * 1024.0 + 0.5).floor() as i16)
}

settings! {
    struct ToYcbcrSettings {
        flags: to_ycbcr;
    }
}

/// RGB to YCbCr, from red's and blue's differences to green, which takes four multiplications. Two clocks, or one when
/// `TO_YCBCR` is low.
#[derive(LogicBlock, Default)]
pub struct ToYcbcr {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    settings: ToYcbcrSettings,
    half: Named<18, 512>,
    /// Adds 128 and just under a half, so that 255.5 needs no clipping.
    chroma_offset: Named<18, { (128 << 10) + 511 }>,
    green: Signal<Local, Bits<9>>,
    red_excess: Signal<Local, Bits<9>>,
    blue_excess: Signal<Local, Bits<9>>,
    y_but_blue: ScaleAdd<9, 18>,
    y_of_blue: ScaleAdd<9, 18>,
    cb: ScaleAdd<9, 18>,
    cr: ScaleAdd<9, 18>,
    y: Signal<Local, Bits<18>>,
    bytes: Bytes,
    multiplied: MarkDelay,
    bypass: Bypass<24>,
}

impl ToYcbcr {
    pub fn new(scaler: Scaler) -> Self {
        Self {
            y_but_blue: scale(scaler, RED_WEIGHT),
            y_of_blue: scale(scaler, BLUE_WEIGHT),
            cb: scale(scaler, -RED_WEIGHT / BLUE_SPAN),
            cr: scale(scaler, -BLUE_WEIGHT / RED_SPAN),
            ..Self::default()
        }
    }
}

impl Logic for ToYcbcr {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, y_but_blue, y_of_blue, cb, cr, multiplied, bypass);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.green.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(8));
        self.red_excess.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(16)) - self.green.val();
        self.blue_excess.next = bit_cast::<9, 8>(self.incoming.data.val().get_bits::<8>(0)) - self.green.val();

        self.y_but_blue.enable.next = self.incoming.marks.val().valid;
        self.y_but_blue.a.next = self.red_excess.val();
        self.y_but_blue.addend.next = (bit_cast::<18, 9>(self.green.val()) << 10) | self.half.val();
        self.y_of_blue.enable.next = self.incoming.marks.val().valid;
        self.y_of_blue.a.next = self.blue_excess.val();
        self.y_of_blue.addend.next = 0.into();
        self.cb.enable.next = self.incoming.marks.val().valid;
        self.cb.a.next = self.red_excess.val();
        self.cb.addend.next = (bit_cast::<18, 9>(self.blue_excess.val()) << 9) ^ self.chroma_offset.val();
        self.cr.enable.next = self.incoming.marks.val().valid;
        self.cr.a.next = self.blue_excess.val();
        self.cr.addend.next = (bit_cast::<18, 9>(self.red_excess.val()) << 9) ^ self.chroma_offset.val();
        self.multiplied.reset.next = self.reset.val();
        self.multiplied.d.next = self.incoming.marks.val();

        self.y.next = self.y_but_blue.result.val() + self.y_of_blue.result.val();
        self.bytes.low.next = self.y.val().get_bits::<8>(10);
        self.bytes.middle.next = self.cb.result.val().get_bits::<8>(10);
        self.bytes.high.next = self.cr.result.val().get_bits::<8>(10);
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = !self.settings.to_ycbcr.val();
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
    red: ScaleAdd<8, 20>,
    green: ScaleAdd<8, 20>,
    blue: ScaleAdd<8, 20>,
    clips: [Clip<20, 10, 8>; 3],
    bytes: Bytes,
    multiplied: MarkDelay,
}

impl ToRgb {
    pub fn new(scaler: Scaler) -> Self {
        Self {
            red: scale(scaler, RED_SPAN),
            green: scale(scaler, -RED_SPAN * RED_WEIGHT / GREEN_WEIGHT),
            blue: scale(scaler, BLUE_SPAN),
            ..Self::default()
        }
    }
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
        self.red.addend.next = self.y.val();
        self.green.enable.next = self.incoming.marks.val().valid;
        self.green.a.next = self.incoming.data.val().get_bits::<8>(16) ^ self.neutral.val();
        self.green.addend.next = bit_cast::<20, 12>(self.green_but_cr.val()) << 8;
        self.blue.enable.next = self.incoming.marks.val().valid;
        self.blue.a.next = self.incoming.data.val().get_bits::<8>(8) ^ self.neutral.val();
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
