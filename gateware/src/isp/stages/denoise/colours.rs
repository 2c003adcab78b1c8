//! Between roots of red, green and blue, and luma and chroma, by JPEG 2000's reversible transform.
//!
//! The second form has three channels of ten bits: luma lowest, then blue less green and red less green, each plus 512.

use rust_hdl::prelude::*;

use crate::isp::stages::parts::Clip;
use crate::primitives::Named;

const NEUTRAL: u64 = 512;

/// To luma and chroma. One clock.
#[derive(LogicBlock, Default)]
pub struct Separate {
    pub clock: Signal<In, Clock>,
    pub roots: Signal<In, Bits<27>>,
    pub pixel: Signal<Out, Bits<30>>,
    neutral: Named<11, NEUTRAL>,
    blue: Signal<Local, Bits<11>>,
    green: Signal<Local, Bits<11>>,
    red: Signal<Local, Bits<11>>,
    luma: DFF<Bits<11>>,
    blueness: DFF<Bits<11>>,
    redness: DFF<Bits<11>>,
}

impl Logic for Separate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, luma, blueness, redness);
        self.blue.next = bit_cast::<11, 9>(self.roots.val().get_bits::<9>(0));
        self.green.next = bit_cast::<11, 9>(self.roots.val().get_bits::<9>(9));
        self.red.next = bit_cast::<11, 9>(self.roots.val().get_bits::<9>(18));
        self.luma.d.next = self.red.val() + self.blue.val() + (self.green.val() << 1);
        self.blueness.d.next = (self.blue.val() | self.neutral.val()) - self.green.val();
        self.redness.d.next = (self.red.val() | self.neutral.val()) - self.green.val();
        self.pixel.next = (bit_cast::<30, 10>(self.redness.q.val().get_bits::<10>(0)) << 20)
            | (bit_cast::<30, 10>(self.blueness.q.val().get_bits::<10>(0)) << 10)
            | bit_cast::<30, 9>(self.luma.q.val().get_bits::<9>(2));
    }
}

/// The clocks that [`Combine`] takes.
pub const COMBINE_CLOCKS: usize = 2;

/// Back to roots, clipped.
#[derive(LogicBlock, Default)]
pub struct Combine {
    pub clock: Signal<In, Clock>,
    pub pixel: Signal<In, Bits<30>>,
    pub roots: Signal<Out, Bits<27>>,
    neutral: Named<12, NEUTRAL>,
    chroma_sum: Signal<Local, Bits<12>>,
    /// In two's complement.
    green: DFF<Bits<12>>,
    chroma: DFF<Bits<20>>,
    clips: [Clip<12, 0, 9>; 3],
    result: DFF<Bits<27>>,
}

impl Logic for Combine {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, green, chroma, result);
        self.chroma_sum.next = bit_cast::<12, 10>(self.pixel.val().get_bits::<10>(10))
            + bit_cast::<12, 10>(self.pixel.val().get_bits::<10>(20));
        self.green.d.next = bit_cast::<12, 9>(self.pixel.val().get_bits::<9>(0)) + (self.neutral.val() >> 1)
            - (self.chroma_sum.val() >> 2);
        self.chroma.d.next = self.pixel.val().get_bits::<20>(10);
        self.clips[1].wide.next = self.green.q.val();
        self.clips[0].wide.next =
            self.green.q.val() + bit_cast::<12, 10>(self.chroma.q.val().get_bits::<10>(0)) - self.neutral.val();
        self.clips[2].wide.next =
            self.green.q.val() + bit_cast::<12, 10>(self.chroma.q.val().get_bits::<10>(10)) - self.neutral.val();
        self.result.d.next = (bit_cast::<27, 9>(self.clips[2].clipped.val()) << 18)
            | (bit_cast::<27, 9>(self.clips[1].clipped.val()) << 9)
            | bit_cast::<27, 9>(self.clips[0].clipped.val());
        self.roots.next = self.result.q.val();
    }
}
