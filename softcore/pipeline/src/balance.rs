//! Automatic white balance, as pure functions.
//!
//! It looks for greys: many patches of one colour that grey could have under some glowing light, best at many levels
//! of brightness. A red wall has no say. Samples are taken before the gains, so the estimate has no feedback.

use crate::maths::{STOP, exp2, log2, scale};

/// Bins by warmth, from about 9000 K to 2600 K.
const BINS: usize = 44;
const BIN_WIDTH: i32 = STOP / 16;
/// The warmth at the first bin's lower edge.
const COOLEST: i32 = -7 * BIN_WIDTH;
/// How far towards green or magenta a grey may lie in daylight. The band widens with warmth.
const TINT_LIMIT: i32 = STOP / 12;
/// Fewer greys than one patch in this many are chance.
const LEAST_SHARE: u32 = 30;
/// A scene's highlights are about as warm as its light, or up to this much warmer.
const HIGHLIGHTS_WARMER: i32 = STOP * 3 / 2;
const HIGHLIGHTS_COOLER: i32 = STOP / 6;
const HIGHLIGHTS_USUALLY_WARMER: i32 = STOP / 2;
/// The warmth of 6500 K is 0, and this is that of 1 / temperature, by Wien's law at 610, 545 and 465 nm.
const WARMTH_KELVIN: u32 = 10_611 * STOP as u32;
const DAYLIGHT_KELVIN: u32 = 6500;

#[derive(Clone, Copy, Debug)]
struct Bin {
    patches: u16,
    /// A bit for each half stop of brightness that occurs.
    shades: u16,
    colour: [u32; 3],
}

/// The votes of a frame's patches.
#[derive(Clone, Debug)]
pub struct Votes {
    /// The logarithms of the gains that balance red and blue under daylight.
    daylight: (i32, i32),
    bins: [Bin; BINS],
}

impl Votes {
    pub const NONE: Self = Self { daylight: (0, 0), bins: [Bin { patches: 0, shades: 0, colour: [0; 3] }; BINS] };

    pub fn set_daylight(&mut self, red: u32, blue: u32) {
        self.daylight = (log2(red) - log2(1000), log2(blue) - log2(1000));
    }

    /// The logarithm of red over blue, the distance from a grey of that warmth, and the logarithm of green.
    #[inline(never)]
    fn warmth_and_tint(&self, colour: &[u32; 3]) -> (i32, i32, i32) {
        let green = log2(colour[1]);
        let (red, blue) = (log2(colour[0]) + self.daylight.0 - green, log2(colour[2]) + self.daylight.1 - green);
        // Warm light loses more blue than it gains red.
        (red - blue, (red + blue + ((red - blue) >> 2)).abs(), green)
    }

    /// Counts a patch's red, green and blue.
    pub fn add(&mut self, colour: &[u32; 3]) {
        let (warmth, tint, level) = self.warmth_and_tint(colour);
        let could_be_grey = tint <= TINT_LIMIT + (warmth >> 5);
        if let Some(bin) = self.bins.get_mut((warmth - COOLEST) as usize / BIN_WIDTH as usize).filter(|_| could_be_grey)
        {
            bin.patches += 1;
            bin.shades |= 1 << (level as u32 / (STOP as u32 / 2) % u16::BITS);
            for (total, value) in bin.colour.iter_mut().zip(colour) {
                *total += value;
            }
        }
    }

    /// The gains for red and blue, in thousandths, or None if the frame gives no reason to leave those in use.
    ///
    /// `highlights` has each colour's highest level, or is None if the scene is flat and so has none.
    #[inline(never)]
    pub fn gains(
        &self,
        patches: u32,
        highlights: Option<[u32; 3]>,
        daylight: (u32, u32),
        in_use: (u32, u32),
    ) -> Option<(u32, u32)> {
        let highlights = highlights.map(|colour| self.warmth_and_tint(&colour));
        let suits = |light: i32| {
            highlights.is_none_or(|(warmth, ..)| (-HIGHLIGHTS_COOLER..=HIGHLIGHTS_WARMER).contains(&(warmth - light)))
        };
        let (mut best, mut winners, mut warmth) = (0, None, COOLEST);
        for pair in self.bins.windows(2) {
            warmth += BIN_WIDTH;
            let (votes, mut shades, mut bits) =
                (u32::from(pair[0].patches + pair[1].patches), 0, pair[0].shades | pair[1].shades);
            while bits != 0 {
                (shades, bits) = (shades + 1, bits & (bits - 1));
            }
            if votes != 0
                && (votes + shades - 1) * LEAST_SHARE > patches
                && votes * shades * shades > best
                && suits(warmth)
            {
                (best, winners) = (votes * shades * shades, Some(pair));
            }
        }
        if let Some([first, second]) = winners {
            let gain = |channel: usize| {
                scale(first.colour[1] + second.colour[1], 1000, first.colour[channel] + second.colour[channel])
            };
            return Some((gain(0), gain(2)));
        }

        // With no greys, only highlights that cannot go with the gains in use move them.
        let (warmth, tint, _) = highlights?;
        let light = (warmth - HIGHLIGHTS_USUALLY_WARMER).max(0);
        let is_plausible = tint < STOP && light < COOLEST + BINS as i32 * BIN_WIDTH + HIGHLIGHTS_USUALLY_WARMER;
        let is_wrong = !suits(self.warmth_and_tint(&[in_use.1, 1000, in_use.0]).0);
        (is_plausible && is_wrong).then(|| for_warmth(light, daylight))
    }
}

/// The gains for light of this warmth, from those for daylight. Red makes up 3/8 of it.
#[inline(never)]
fn for_warmth(warmth: i32, (red, blue): (u32, u32)) -> (u32, u32) {
    let reds_part = (3 * warmth) >> 3;
    ((red * exp2(12 * STOP - reds_part)) >> 12, (blue * exp2(12 * STOP + warmth - reds_part)) >> 12)
}

/// The gains for light of this colour temperature, from those for daylight.
pub fn for_temperature(kelvin: u32, daylight: (u32, u32)) -> (u32, u32) {
    for_warmth((WARMTH_KELVIN / kelvin.max(1)) as i32 - (WARMTH_KELVIN / DAYLIGHT_KELVIN) as i32, daylight)
}
