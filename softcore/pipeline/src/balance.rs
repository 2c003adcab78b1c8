//! Automatic white balance, as pure functions.
//!
//! A patch votes only if it could be grey under some glowing light, so a red wall has no say. Bright patches count
//! most. The samples are taken before the gains, so the estimate does not feed back on itself.

use crate::maths::{STOP, exp2, log2, scale};

/// Bins along the line from blue sky to candle light, by the logarithm of red over blue.
const BINS: usize = 32;
const BIN_WIDTH: i32 = STOP / 8;
const DAYLIGHT_BIN: usize = 5;
/// How far towards green or magenta a grey may lie.
const TINT_LIMIT: i32 = STOP * 3 / 8;
/// Below this sum of four samples, noise and rounding hide the colour.
const DARKEST: u32 = 256;

#[derive(Clone, Copy, Debug, Default)]
struct Bin {
    weight: u32,
    colour: [u32; 3],
}

/// The votes of a frame's patches.
#[derive(Clone, Debug, Default)]
pub struct Votes {
    /// The logarithms of the gains that balance red and blue under daylight.
    daylight: (i32, i32),
    bins: [Bin; BINS],
}

impl Votes {
    pub fn set_daylight(&mut self, red: u32, blue: u32) {
        self.daylight = (log2(red) - log2(1000), log2(blue) - log2(1000));
    }

    /// Counts a patch's red, green and blue.
    #[inline(never)]
    pub fn add(&mut self, colour: &[u32; 3]) {
        let green = log2(colour[1]);
        let (red, blue) = (log2(colour[0]) + self.daylight.0 - green, log2(colour[2]) + self.daylight.1 - green);
        let warmth = red - blue;
        // Warm light loses more blue than it gains red.
        let tint = red + blue + (warmth >> 2);
        let place = (warmth + DAYLIGHT_BIN as i32 * BIN_WIDTH + BIN_WIDTH / 2) as usize / BIN_WIDTH as usize;
        if let Some(bin) = self.bins.get_mut(place).filter(|_| tint.abs() <= TINT_LIMIT && colour[1] >= DARKEST) {
            bin.weight += (colour[1] >> 8) * (colour[1] >> 8);
            for (total, value) in bin.colour.iter_mut().zip(colour) {
                *total += value;
            }
        }
    }

    /// The gains for red and blue, in thousandths, that make the winners grey. None if nothing could be grey.
    #[inline(never)]
    pub fn gains(&self) -> Option<(u32, u32)> {
        let (mut best, mut winners) = (0, &self.bins[..0]);
        for (before, three) in self.bins.windows(3).enumerate() {
            let mut score = three[0].weight + 2 * three[1].weight + three[2].weight;
            if before + 1 == DAYLIGHT_BIN {
                score *= 2;
            }
            if score > best {
                (best, winners) = (score, three);
            }
        }
        let total = |channel: usize| winners.iter().map(|bin| bin.colour[channel]).sum();
        (best != 0).then(|| (scale(total(1), 1000, total(0)), scale(total(1), 1000, total(2))))
    }
}

/// The gains for light of this colour temperature, from those for daylight.
///
/// By Wien's law at 610, 550 and 465 nm, each gain's logarithm is a straight line in 1 / temperature.
#[inline(never)]
pub fn for_temperature(kelvin: u32, (red, blue): (u32, u32)) -> (u32, u32) {
    const DAYLIGHT_KELVIN: u32 = 6500;
    let shifted = |gain, stops_kelvin: u32, sign: i32| {
        let at = |kelvin: u32| (stops_kelvin * STOP as u32 / kelvin.max(1)) as i32;
        (gain * exp2(12 * STOP + sign * (at(kelvin) - at(DAYLIGHT_KELVIN)))) >> 12
    };
    (shifted(red, 3712, -1), shifted(blue, 6899, 1))
}
