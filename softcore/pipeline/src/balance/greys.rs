//! Finding a real grey: patches on the curve that agree more closely than a scene's colours usually do.

use super::{COOLEST, LIGHTS, Patch, Place, STEP, mean};
use crate::maths::ones;

const HALF_STEP: i32 = STEP / 2;
/// How far from the curve a grey may lie, on a sensor that is a few percent from its tuning.
const MOST_TINT: i32 = STEP * 5 / 4;
/// How far noise and what is left of the shading scatter a grey's patches.
const SCATTER: i32 = STEP * 3 / 4;
/// How far from the first guess it may lie. At `DOUBTFUL` its votes count half.
const REACH: i32 = 6 * STEP;
const DOUBTFUL: i32 = 2 * STEP;
/// Fewer greys than one patch in this many are chance.
const LEAST_SHARE: usize = 50;
/// Below this level, a fiftieth of full scale, noise hides a grey.
const DARKEST: u8 = 133;
/// A stop lower, it can still show that it has one more shade.
const DARKEST_SHADE: u8 = DARKEST - 16;

/// Some patches' number, and a bit for each half stop of brightness among them.
#[derive(Clone, Copy, Default)]
struct Votes {
    patches: u16,
    shades: u16,
}

impl Votes {
    #[inline(always)]
    fn add(&mut self, patch: &Patch) {
        self.patches += 1;
        self.shades |= 1 << (patch.level / 8 % 16);
    }

    fn shade_count(self) -> i32 {
        ones(self.shades.into()) as i32
    }
}

/// Bright patches have the least noise, so a patch counts by the root of its light.
fn power(patch: &Patch) -> u8 {
    patch.level.saturating_sub(DARKEST) / 32
}

/// The colour on the curve that the most patches have, at the most levels of brightness.
#[inline(never)]
pub fn find_greys(patches: &[Patch], guess: Place) -> Option<Place> {
    const FIRST: i32 = COOLEST - HALF_STEP;
    let could_be_grey = |patch: &Patch| patch.level >= DARKEST && patch.place().tint.abs() <= MOST_TINT;
    let mut bins = [Votes::default(); 2 * LIGHTS];
    for patch in patches.iter().filter(|patch| could_be_grey(patch)) {
        bins.get_mut((patch.place().warmth - FIRST) as usize / HALF_STEP as usize)
            .into_iter()
            .for_each(|bin| bin.add(patch));
    }
    let (mut best, mut found, mut warmth) = (0, None, FIRST);
    for pair in bins.windows(2) {
        warmth += HALF_STEP;
        let votes = Votes { patches: pair[0].patches + pair[1].patches, shades: pair[0].shades | pair[1].shades };
        let away = (warmth - guess.warmth).abs();
        if usize::from(votes.patches) * LEAST_SHARE > patches.len() && away <= REACH {
            let weight = (i32::from(votes.patches) * votes.shade_count().pow(3)) << 10;
            let score = weight / (DOUBTFUL * DOUBTFUL + away * away);
            if score > best {
                (best, found) = (score, Some(Place { warmth, tint: 0 }));
            }
        }
    }
    [MOST_TINT, SCATTER].into_iter().try_fold(found?, |centre, most| {
        let is_close =
            |place: Place| (place.warmth - centre.warmth).abs().max((place.tint - centre.tint).abs()) <= most;
        mean(patches, &|patch| (could_be_grey(patch) && is_close(patch.place())).then(|| power(patch)))
    })
}

/// The light: the guess, moved to the greys as far as they stand out from the colours beside them.
#[inline(never)]
pub fn weigh_greys(patches: &[Patch], guess: Place, greys: Place) -> Place {
    let (mut inside, mut around, mut columns) = (0, 1, [Votes::default(); 3]);
    for patch in patches.iter().filter(|patch| patch.level >= DARKEST_SHADE) {
        let (along, aside) = (patch.place().warmth - greys.warmth, (patch.place().tint - greys.tint).abs());
        let (away, weight) = (along.abs().max(aside), 1 << power(patch));
        if away < 3 * SCATTER && patch.level >= DARKEST {
            around += weight;
            inside += if away <= SCATTER { weight } else { 0 };
        }
        let column = columns.get_mut((along + 3 * HALF_STEP) as usize / STEP as usize);
        column.filter(|_| aside <= HALF_STEP).into_iter().for_each(|votes| votes.add(patch));
    }
    // Trust is in 256ths. It grows from a quarter as their share of the patches around goes from a half to three quarters, or as
    // they have from two to four shades more than their neighbours.
    let by_share = 1024 * inside / around - 512;
    let by_shades = 128 * (columns[1].shade_count() - columns[0].shade_count().max(columns[2].shade_count()) - 2);
    guess.towards(greys, by_share.max(by_shades).clamp(64, 256))
}
