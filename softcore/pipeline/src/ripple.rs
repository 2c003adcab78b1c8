//! Light that swings from frame to frame, as a lamp on the mains does in a short exposure. Following it would only add
//! to the swing, so exposure then goes by the mean of many frames.

use crate::exposure::{Exposure, Light};
use crate::maths::{STOP, log2};

/// Whole turns of the usual beats, which take three frames or five.
const FRAMES_TO_AVERAGE: u32 = 15;
/// A smaller change is noise, and a greater one is another light.
const SWING: core::ops::Range<u32> = STOP as u32 / 16..2 * STOP as u32;
/// Each turn from rising to falling, or back, adds this much unrest, and each frame takes one away.
const UNREST_OF_A_TURN: u8 = 8;
const UNREST_TO_AVERAGE: u8 = 10;
const MOST_UNREST: u8 = 32;

#[derive(Clone, Debug, Default)]
pub struct Ripple {
    /// The logarithm of the scene's last brightness.
    level: Option<i32>,
    was_rising: Option<bool>,
    unrest: u8,
    frames: u32,
    /// The sums of the means, and the highest of the others.
    gathered: Light,
}

impl Ripple {
    /// The light to set the exposure by, unless more frames are needed.
    #[inline(never)]
    pub fn smooth(&mut self, light: &Light, used: Exposure) -> Option<Light> {
        let level = log2(light.mean) - log2(used.time_us) - log2(used.gain);
        let change = level - self.level.replace(level).unwrap_or(level);
        if change.unsigned_abs() >= SWING.end {
            (self.was_rising, self.unrest) = (None, 0);
        } else if change.unsigned_abs() >= SWING.start && self.was_rising.replace(change > 0) == Some(change < 0) {
            self.unrest = (self.unrest + UNREST_OF_A_TURN).min(MOST_UNREST);
        }
        self.unrest = self.unrest.saturating_sub(1);
        if self.unrest < UNREST_TO_AVERAGE {
            self.frames = 0;
            return Some(*light);
        }

        let so_far = if self.frames == 0 { Light::default() } else { self.gathered };
        self.gathered = Light {
            highlights: so_far.highlights.max(light.highlights),
            mean: so_far.mean + light.mean,
            grey: so_far.grey + light.grey,
            clipped: so_far.clipped.max(light.clipped),
            blown: so_far.blown.max(light.blown),
        };
        self.frames = (self.frames + 1) % FRAMES_TO_AVERAGE;
        let Light { mean, grey, .. } = self.gathered;
        let average = || Light { mean: mean / FRAMES_TO_AVERAGE, grey: grey / FRAMES_TO_AVERAGE, ..self.gathered };
        (self.frames == 0).then(average)
    }
}
