//! The loop around [`balance`](crate::balance): when the gains follow what a frame shows.

use crate::balance::{self, Colours, Locus, Place, Table};
use crate::maths::is_near;
use crate::tuning::Gains;

/// Once at rest, the gains move when this many frames in a row ask for quite different ones.
const DOUBTS_TO_MOVE: u32 = 3;
/// A smaller difference must show in the mean of this many.
const FRAMES_TO_AVERAGE: u32 = 16;
/// From this gain of the sensor's on, noise alone moves a frame's answer twice as far.
const NOISY_GAIN: u32 = 3000;

/// What some frames have asked for.
#[derive(Clone, Copy, Debug, Default)]
struct Asked {
    frames: u32,
    sum: Gains,
}

impl Asked {
    /// Adds a frame's gains, and returns the mean once there are enough.
    #[inline(never)]
    fn add(&mut self, (red, blue): Gains, enough: u32) -> Option<Gains> {
        *self = Self { frames: self.frames + 1, sum: (self.sum.0 + red, self.sum.1 + blue) };
        (self.frames >= enough)
            .then(|| core::mem::take(self))
            .map(|all| (all.sum.0 / all.frames, all.sum.1 / all.frames))
    }
}

/// How far the judging of a frame has come. Each step is short enough to keep USB waiting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judging {
    Begun,
    Guessed(Place),
    Found(Place, Place),
    Done(Option<Place>),
}

#[derive(Clone, Debug)]
pub struct WhiteBalance {
    pub table: &'static Table,
    pub locus: Locus,
    pub colours: Colours,
    pub found: Option<Gains>,
    doubts: Asked,
    recent: Asked,
}

/// Whether two pairs of gains differ by at most 2 to the power of minus `bits`.
#[inline(never)]
pub fn are_near(new: Gains, in_use: Gains, bits: u32) -> bool {
    is_near(new.0, in_use.0, bits) && is_near(new.1, in_use.1, bits)
}

impl WhiteBalance {
    #[inline(always)]
    pub fn new() -> Self {
        let (table, locus, colours) = (&balance::FITTED, Locus::default(), Colours::NONE);
        Self { table, locus, colours, found: None, doubts: Asked::default(), recent: Asked::default() }
    }

    #[inline(never)]
    pub fn judge(&self, so_far: Judging, highlights: Option<[u32; 3]>) -> Judging {
        let patches = self.colours.patches();
        match so_far {
            Judging::Begun => match highlights.and_then(|highlights| self.colours.guess(&self.locus, highlights)) {
                Some(guess) if self.locus.is_known => Judging::Guessed(guess),
                light => Judging::Done(light),
            },
            Judging::Guessed(guess) => balance::find_greys(patches, guess)
                .map_or(Judging::Done(Some(guess)), |greys| Judging::Found(guess, greys)),
            Judging::Found(guess, greys) => Judging::Done(Some(balance::weigh_greys(patches, guess, greys))),
            done => done,
        }
    }

    /// Takes a frame's light, and returns whether the gains have changed.
    pub fn follow(&mut self, light: Option<Place>, in_use: Gains, is_at_rest: bool, sensor_gain: u32) -> bool {
        let Some(gains) = light.map(|light| self.locus.gains(light)) else { return false };
        let differs = |bits| move |gains: &Gains| !are_near(*gains, in_use, bits);
        let mut better = Some(gains).filter(differs(7));
        // Noise should not make the colours shimmer, nor one odd frame make them jump.
        if is_at_rest {
            let bits = if sensor_gain < NOISY_GAIN { 4 } else { 3 };
            if are_near(gains, in_use, bits) {
                self.doubts = Asked::default();
            }
            let quick = better.filter(differs(bits)).and_then(|gains| self.doubts.add(gains, DOUBTS_TO_MOVE));
            better =
                quick.filter(differs(bits)).or(self.recent.add(gains, FRAMES_TO_AVERAGE).filter(differs(bits + 1)));
        }
        if better.is_some() {
            (self.found, self.doubts, self.recent) = (better, Asked::default(), Asked::default());
        }
        better.is_some()
    }
}
