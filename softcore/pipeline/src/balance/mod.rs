//! Automatic white balance (AWB), as pure functions. Samples are taken before the gains, so it has no feedback.
//!
//! A fitted table says how likely each light on the camera's grey curve is, from the patches' colours as they would
//! look under it. The brightest patches correct that guess, and a real grey in the scene overrules it.

mod greys;
mod locus;
mod table;

use camgate_registers::isp::FULL;

pub(crate) use greys::{find_greys, weigh_greys};
pub use locus::{COOLEST, LIGHTS, Locus, Place, STEP, WARMEST};
pub use table::FITTED;

use crate::maths::{STOP, exp2, log2, ones};

/// The table's rows, a step of tint apart.
pub const ROWS: usize = 12;
/// Its columns, a step of warmth apart.
pub const COLUMNS: usize = 21;
/// The row and the column of a patch that has the light's own colour.
const GREY_CELL: (i32, i32) = (7, 8);
/// A table's entry for a factor of two.
pub const DOUBLING: i32 = 4;

/// For a patch's colour against a light: the logarithm of how much that speaks for the light.
pub type Table = [[i8; COLUMNS]; ROWS];

/// The brightest patches are one in so many.
const BRIGHT_SHARE: usize = 12;
/// The table has nothing to go by unless one patch in so many could be nearly grey, or there are so many warmths.
const LEAST_SHARE_NEAR: usize = 32;
const LEAST_VARIETY: u32 = 7;
const NEAR_TINT: i32 = 3 * STEP / 2;

/// A patch's colour, kept small.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    warmth: i16,
    tint: i8,
    /// In sixteenths of a stop.
    level: u8,
}

impl Patch {
    /// The table's row for it, and its column under each light in turn.
    #[inline(always)]
    pub fn cells(&self) -> (usize, impl Iterator<Item = usize>) {
        let steps = |distance: i32| (distance + STEP / 2) >> STEP.ilog2();
        let row = (steps(self.tint.into()) + GREY_CELL.0).clamp(0, ROWS as i32 - 1);
        let first = steps(i32::from(self.warmth) - COOLEST) + GREY_CELL.1;
        (row as usize, (0..LIGHTS as i32).map(move |light| (first - light).clamp(0, COLUMNS as i32 - 1) as usize))
    }

    fn place(&self) -> Place {
        Place { warmth: self.warmth.into(), tint: self.tint.into() }
    }
}

impl Place {
    fn could_be_light(self) -> bool {
        (COOLEST - STEP..=WARMEST + STEP).contains(&self.warmth) && self.tint.abs() <= NEAR_TINT
    }

    /// So many 256ths of the way to another.
    #[inline(never)]
    fn towards(self, other: Self, share: i32) -> Self {
        let part = |from: i32, to: i32| from + (((to - from) * share + 128) >> 8);
        Self { warmth: part(self.warmth, other.warmth), tint: part(self.tint, other.tint) }
    }
}

/// The mean colour of some patches. Each has a weight of two to the power that `weigh` gives.
#[inline(never)]
fn mean(patches: &[Patch], weigh: &dyn Fn(&Patch) -> Option<u8>) -> Option<Place> {
    let (mut warmth, mut tint, mut total) = (0, 0, 0);
    for patch in patches {
        if let Some(power) = weigh(patch) {
            warmth += i32::from(patch.warmth) << power;
            tint += i32::from(patch.tint) << power;
            total += 1 << power;
        }
    }
    (total != 0).then(|| Place { warmth: warmth / total, tint: tint / total })
}

/// The colours of a frame's patches.
#[derive(Clone, Debug)]
pub(crate) struct Colours {
    count: usize,
    near_curve: usize,
    scores: [i16; LIGHTS],
    patches: [Patch; FULL.patches as usize],
}

impl Colours {
    pub const NONE: Self =
        Self { count: 0, near_curve: 0, scores: [0; _], patches: [Patch { warmth: 0, tint: 0, level: 0 }; _] };

    pub fn clear(&mut self) {
        (self.count, self.near_curve, self.scores) = (0, 0, [0; _]);
    }

    pub fn patches(&self) -> &[Patch] {
        self.patches.get(..self.count).unwrap_or_default()
    }

    /// Takes in a patch's red, green and blue.
    #[inline(never)]
    pub fn add(&mut self, colour: &[u32; 3], locus: &Locus, table: &Table) {
        let Some(kept) = self.patches.get_mut(self.count) else { return };
        let logarithms = [log2(colour[0]), log2(colour[1]), log2(colour[2])];
        let (place, level) = (locus.place(logarithms), (logarithms[0] + 2 * logarithms[1] + logarithms[2]) >> 6);
        let tint = place.tint.clamp(i8::MIN.into(), i8::MAX.into()) as i8;
        *kept = Patch { warmth: place.warmth as i16, tint, level: level as u8 };
        let (row, columns) = kept.cells();
        self.scores.iter_mut().zip(columns).for_each(|(score, column)| *score += i16::from(table[row][column]));
        self.near_curve += usize::from(place.could_be_light());
        self.count += 1;
    }

    fn brightest(&self) -> Option<Place> {
        let mut counts = [0_u8; 128];
        for patch in self.patches() {
            counts[usize::from(patch.level / 2)] = counts[usize::from(patch.level / 2)].saturating_add(1);
        }
        let mut so_far = 0;
        let lowest = counts.iter().rposition(|&count| {
            so_far += usize::from(count);
            so_far * BRIGHT_SHARE >= self.count
        })?;
        mean(self.patches(), &|patch| (usize::from(patch.level / 2) >= lowest).then_some(0))
    }

    /// How many steps of warmth occur.
    fn variety(&self) -> u32 {
        let step = |patch: &Patch| (patch.warmth >> STEP.ilog2()) as u32;
        ones(self.patches().iter().fold(0, |steps, patch| steps | 1_u32.wrapping_shl(step(patch))))
    }

    /// The mean of the lights' warmths, each weighted by how likely the table makes it.
    fn likely_warmth(&self) -> i32 {
        let best = self.scores.iter().fold(i16::MIN, |best, &score| best.max(score));
        let for_each_patch = 256 * STOP / DOUBLING / self.count.max(1) as i32;
        let (mut total, mut moment) = (0, 0);
        for &score in self.scores.iter().rev() {
            moment += total;
            total += exp2(12 * STOP - (((i32::from(best) - i32::from(score)) * for_each_patch) >> 8));
        }
        COOLEST + (moment * STEP as u32 / total.max(1)) as i32
    }

    /// A first guess at the light. `highlights` has each colour's highest level.
    #[inline(never)]
    pub fn guess(&self, locus: &Locus, highlights: [u32; 3]) -> Option<Place> {
        let (bright, highlights) = (self.brightest()?, locus.place(highlights.map(log2)));
        if !locus.is_known {
            return Some(bright.towards(highlights, 128));
        }
        if self.near_curve * LEAST_SHARE_NEAR < self.count && self.variety() < LEAST_VARIETY {
            // So a red wall has no say.
            return Some(highlights).filter(|light| light.could_be_light());
        }
        let bright =
            Place { warmth: bright.warmth.clamp(COOLEST, WARMEST), tint: bright.tint.clamp(-2 * STEP, 2 * STEP) };
        Some(Place { warmth: self.likely_warmth(), tint: 0 }.towards(bright, 64))
    }
}
