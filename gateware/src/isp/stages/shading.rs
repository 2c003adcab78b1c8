//! Lens shading.

use rust_hdl::prelude::*;

use super::parts::{Clip, Position};
use crate::isp::settings::settings;
use crate::isp::window::{Delay, MarkDelay};
use crate::primitives::{MultiplyAdd, Named};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// Clocks from a pixel's position to its gain.
const GAIN_CLOCKS: usize = 4;

settings! {
    struct ShadingSettings {
        numbers: shading_x, shading_y, shading_strength;
    }
}

/// Multiplies each sample by 1 + `SHADING_STRENGTH` * radius² / 2^28, which stays under 9. Five clocks.
#[derive(LogicBlock, Default)]
pub struct Shading {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<12>,
    settings: ShadingSettings,
    half: Named<29, { 1 << 11 }>,
    position: Position<12, 14>,
    x_squared: MultiplyAdd<12, 12, 28>,
    y_squared: MultiplyAdd<14, 14, 28>,
    /// In units of 64, so that one multiplier takes it.
    radius_clip: Clip<28, 6, 17>,
    radius_squared: DFF<Bits<17>>,
    scaled: MultiplyAdd<18, 17, 34>,
    /// The gain less one, in 4096ths.
    extra_clip: Clip<34, 10, 15>,
    extra: DFF<Bits<15>>,
    sample: Delay<Bits<12>>,
    product: MultiplyAdd<13, 16, 29>,
    clip: Clip<29, 12, 12>,
    marks: MarkDelay,
}

impl Shading {
    pub fn new() -> Self {
        Self { sample: Delay::new(GAIN_CLOCKS), marks: MarkDelay::new(GAIN_CLOCKS + 1), ..Self::default() }
    }
}

impl Logic for Shading {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, radius_squared, extra);
        clock!(self, clock, settings, position, x_squared, y_squared, scaled, sample, product, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.position.marks.next = self.incoming.marks.val();
        self.position.first_x.next = !bit_cast::<12, 11>(self.settings.shading_x.val()) + 1;
        self.position.first_y.next = !bit_cast::<14, 13>(self.settings.shading_y.val()) + 1;
        self.x_squared.enable.next = self.incoming.marks.val().valid;
        self.x_squared.a.next = self.position.x.val();
        self.x_squared.b.next = self.position.x.val();
        self.x_squared.addend.next = 0.into();
        self.y_squared.enable.next = self.incoming.marks.val().valid;
        self.y_squared.a.next = self.position.y.val();
        self.y_squared.b.next = self.position.y.val();
        self.y_squared.addend.next = 0.into();
        self.radius_clip.wide.next = self.x_squared.result.val() + self.y_squared.result.val();
        self.radius_squared.d.next = self.radius_clip.clipped.val();

        self.scaled.enable.next = true;
        self.scaled.a.next = bit_cast::<18, 17>(self.radius_squared.q.val());
        self.scaled.b.next = bit_cast::<17, 16>(self.settings.shading_strength.val());
        self.scaled.addend.next = 0.into();
        self.extra_clip.wide.next = self.scaled.result.val();
        self.extra.d.next = self.extra_clip.clipped.val();

        self.sample.d.next = self.incoming.data.val();
        self.product.enable.next = true;
        self.product.a.next = bit_cast::<13, 12>(self.sample.q.val());
        self.product.b.next = bit_cast::<16, 15>(self.extra.q.val());
        self.product.addend.next = (bit_cast::<29, 12>(self.sample.q.val()) << 12) | self.half.val();
        self.clip.wide.next = self.product.result.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.clip.clipped.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
