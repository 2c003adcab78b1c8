//! Sharpening.

use rust_hdl::prelude::*;

use super::parts::{Bypass, Clip};
use crate::isp::settings::settings;
use crate::isp::window::{Delay, MarkDelay, Window};
use crate::primitives::{MultiplyAdd, Named};
use crate::soc::bus::Access;
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// Clocks from the window to the new Y.
const CLOCKS: usize = 4;

/// The arithmetic of [`Sharpen`].
#[derive(LogicBlock, Default)]
struct Unsharp {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub amount: Signal<In, Bits<6>>,
    pub coring: Signal<In, Bits<9>>,
    pub taps: [Signal<In, Bits<24>>; 9],
    pub tap_marks: Signal<In, Marks>,
    pub outgoing: PixelsOut<24>,
    half: Named<20, 128>,
    chroma: Named<24, 0xFF_FF00>,
    y: Named<24, 0xFF>,
    ys: [Signal<Local, Bits<24>>; 9],
    corners: DFF<Bits<24>>,
    sides: DFF<Bits<24>>,
    centre: DFF<Bits<24>>,
    /// Y less its blur, in sixteenths.
    detail: DFF<Bits<24>>,
    /// The detail moved towards 0 by the coring, which may have taken it past.
    reduced: Signal<Local, Bits<13>>,
    cored: DFF<Bits<13>>,
    late_centre: Delay<Bits<8>>,
    product: MultiplyAdd<13, 7, 20>,
    clip: Clip<20, 8, 8>,
    pixel: Delay<Bits<24>>,
    marks: MarkDelay,
}

impl Logic for Unsharp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, corners, sides, centre, detail, cored);
        clock!(self, clock, late_centre, product, pixel, marks);
        for tap in 0..9 {
            self.ys[tap].next = self.taps[tap].val() & self.y.val();
        }
        self.corners.d.next = self.ys[0].val() + self.ys[2].val() + self.ys[6].val() + self.ys[8].val();
        self.sides.d.next = self.ys[1].val() + self.ys[3].val() + self.ys[5].val() + self.ys[7].val();
        self.centre.d.next = self.ys[4].val();
        self.detail.d.next =
            (self.centre.q.val() << 3) + (self.centre.q.val() << 2) - (self.sides.q.val() << 1) - self.corners.q.val();
        self.late_centre.d.next = self.centre.q.val().get_bits::<8>(0);
        if self.detail.q.val().get_bit(12) {
            self.reduced.next = self.detail.q.val().get_bits::<13>(0) + bit_cast::<13, 9>(self.coring.val());
        } else {
            self.reduced.next = self.detail.q.val().get_bits::<13>(0) - bit_cast::<13, 9>(self.coring.val());
        }
        self.cored.d.next = self.reduced.val();
        if self.reduced.val().get_bit(12) != self.detail.q.val().get_bit(12) {
            self.cored.d.next = 0.into();
        }
        self.product.enable.next = true;
        self.product.a.next = self.cored.q.val();
        self.product.b.next = bit_cast::<7, 6>(self.amount.val());
        self.product.addend.next = (bit_cast::<20, 8>(self.late_centre.q.val()) << 8) | self.half.val();
        self.clip.wide.next = self.product.result.val();

        self.pixel.d.next = self.taps[4].val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.tap_marks.val();
        self.outgoing.data.next = (self.pixel.q.val() & self.chroma.val()) | bit_cast::<24, 8>(self.clip.clipped.val());
        self.outgoing.marks.next = self.marks.q.val();
    }
}

settings! {
    struct SharpenSettings {
        numbers: sharpness, coring;
    }
}

/// Adds to Y `SHARPNESS` sixteenths of its difference from a (1 2 1) blur, less the `CORING` that is noise. One line
/// late, or one clock with an amount of 0.
#[derive(LogicBlock, Default)]
pub struct Sharpen {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    settings: SharpenSettings,
    window: Window<24, 3>,
    unsharp: Unsharp,
    bypass: Bypass<24>,
}

impl Sharpen {
    pub fn new(max_width: usize) -> Self {
        let (late_centre, pixel, marks) = (Delay::new(2), Delay::new(CLOCKS), MarkDelay::new(CLOCKS));
        let unsharp = Unsharp { late_centre, pixel, marks, ..Unsharp::default() };
        Self { window: Window::tapered(max_width, 8), unsharp, ..Self::default() }
    }
}

impl Logic for Sharpen {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, window, unsharp, bypass);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.window.reset.next = self.reset.val() | !self.settings.sharpness.val().any();
        self.window.pixels.data.next = self.incoming.data.val();
        self.window.pixels.marks.next = self.incoming.marks.val();
        self.unsharp.reset.next = self.reset.val();
        self.unsharp.amount.next = self.settings.sharpness.val();
        self.unsharp.coring.next = self.settings.coring.val();
        self.unsharp.tap_marks.next = self.window.marks.val();
        for tap in 0..9 {
            self.unsharp.taps[tap].next = self.window.taps[tap].val();
        }
        self.bypass.reset.next = self.reset.val();
        self.bypass.skip.next = !self.settings.sharpness.val().any();
        PixelsIn::<24>::link(&mut self.incoming, &mut self.bypass.original);
        PixelsOut::<24>::join(&mut self.unsharp.outgoing, &mut self.bypass.changed);
        PixelsOut::<24>::link(&mut self.outgoing, &mut self.bypass.outgoing);
    }
}
