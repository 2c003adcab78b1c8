//! Colours as places along a camera's grey curve and beside it. Such places mean much the same on every camera.

use camgate_abi::tuning::{RATIO_ONE, Tuning};

use crate::maths::{STOP, exp2, log2};
use crate::tuning::{DAYLIGHT_KELVIN, Gains, gains_at, on_curve, warmth};

/// The unit of places. Daylight is at 0, and a filament lamp [`STEPS_TO_LAMP`] of these warmer.
pub const STEP: i32 = 16;
const STEPS_TO_LAMP: i32 = 12;
const LAMP_KELVIN: u32 = 2900;
/// The lights that are considered, a step apart, from about 9000 K to 2450 K.
pub const LIGHTS: usize = 20;
/// The warmth of the first.
pub const COOLEST: i32 = -3 * STEP;
/// The warmth of the last.
pub const WARMEST: i32 = COOLEST + (LIGHTS as i32 - 1) * STEP;
/// With no curve the steps are long, so that every sensor's colours fit a [`Patch`](super::Patch).
const SPAN_WITHOUT_CURVE: i32 = 6 * STOP;

/// A colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// From blue to red.
    pub warmth: i32,
    /// From green to magenta. It is 0 on the curve.
    pub tint: i32,
}

/// A camera's grey curve.
#[derive(Clone, Debug, Default)]
pub struct Locus {
    pub(crate) is_known: bool,
    /// The logarithm of red over blue in daylight, and how much more it is under the lamp.
    origin: i32,
    span: i32,
    /// From logarithms to places, in 256ths.
    scale: i32,
    /// The logarithm of red times blue over green squared, for each light.
    tints: [i16; LIGHTS],
}

impl Locus {
    /// That of a tuning, which may have none.
    #[inline(never)]
    pub fn new(tuning: &Tuning) -> Self {
        let at = |kelvin| {
            let (red, blue) = gains_at(tuning, kelvin);
            warmth(blue, red)
        };
        let (is_known, origin) = (tuning.greys[0].kelvin != 0, at(DAYLIGHT_KELVIN));
        let span = if is_known { (at(LAMP_KELVIN) - origin).max(STOP / 4) } else { SPAN_WITHOUT_CURVE };
        let scale = (256 * STEPS_TO_LAMP * STEP + span / 2) / span;
        let mut locus = Self { is_known, origin, span, scale, tints: [0; _] };
        let tint = |at: usize| {
            log2(tuning.greys[at].red.into()) + log2(tuning.greys[at].blue.into()) - 2 * log2(RATIO_ONE.into())
        };
        for light in 0..LIGHTS {
            let place = on_curve(tuning, origin + locus.logarithm(COOLEST + light as i32 * STEP));
            locus.tints[light] = place.map_or(0, |place| place.mix(&tint)) as i16;
        }
        locus
    }

    #[inline(never)]
    fn logarithm(&self, distance: i32) -> i32 {
        distance * self.span / (STEPS_TO_LAMP * STEP)
    }

    #[inline(never)]
    fn tint_at(&self, warmth: i32) -> i32 {
        let along = (warmth.clamp(COOLEST, WARMEST - 1) - COOLEST) as usize;
        let [before, after] = [0, 1].map(|next| i32::from(self.tints[along / STEP as usize + next]));
        before + (((after - before) * (along % STEP as usize) as i32) >> STEP.ilog2())
    }

    /// The place of a colour, from the logarithms of its red, green and blue.
    #[inline(never)]
    pub(super) fn place(&self, [red, green, blue]: [i32; 3]) -> Place {
        let warmth = ((red - blue - self.origin) * self.scale + 128) >> 8;
        Place { warmth, tint: ((red + blue - 2 * green - self.tint_at(warmth)) * self.scale + 128) >> 8 }
    }

    /// The place of the light that these gains balance.
    pub fn light(&self, (red, blue): Gains) -> Place {
        self.place([red, 1000, blue].map(|gain| -log2(gain)))
    }

    /// The gains that make a colour grey, within what the registers hold.
    #[inline(never)]
    pub(crate) fn gains(&self, place: Place) -> Gains {
        let warmth = self.origin + self.logarithm(place.warmth);
        let tint = self.tint_at(place.warmth) + self.logarithm(place.tint);
        let gain = |twice: i32| exp2(log2(1000) - (twice / 2).clamp(-3 * STOP + 8, 2 * STOP));
        (gain(tint + warmth), gain(tint - warmth))
    }
}
