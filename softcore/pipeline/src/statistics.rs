//! Reads the patches of a frame while it passes, and boils them down for the two loops.

use camgate_registers::Registers;
use camgate_registers::isp::{FULL, PATCH_ADDRESS, PATCH_SUM, PATCH_SUMS, PATCH_WIDTH};

use crate::Raw;
use crate::exposure::Light;
use crate::maths::scale;

/// Samples in a sum.
const SAMPLES: u32 = 4;
/// One patch in this many may be brighter than "the highlights".
const OUTLIER_SHARE: usize = 48;
/// Highlights below this sum, a fortieth of full scale, are too dim to judge the light by.
const DIMMEST: u32 = 400;
/// Below this sum of green, four of a 10-bit sensor's steps, rounding and noise hide a colour.
const DARKEST_COLOUR: u32 = 64;
const RANKS: usize = FULL.patches as usize / OUTLIER_SHARE + 1;

/// Where the patches lie.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grid {
    pub pitch: u16,
    across: u16,
    patches: u16,
}

impl Grid {
    /// The finest grid whose sums all fit.
    #[inline(never)]
    pub fn new(width: u16, height: u16, most_patches: u16) -> Self {
        let (width, height, patch_width) = (u32::from(width), u32::from(height), u32::from(PATCH_WIDTH));
        let mut pitch = patch_width;
        loop {
            let across = (width + pitch - patch_width) / pitch;
            let patches = across * ((height + pitch - 2) / pitch);
            // A patch that lacks only its last column would leave a sum without a partner.
            let is_ragged = across * pitch + patch_width - 1 == width;
            if across == 0 || (patches <= most_patches.into() && !is_ragged) {
                return Self { pitch: pitch as u16, across: across as u16, patches: patches as u16 };
            }
            pitch += 2;
        }
    }
}

/// The highest few of the values so far, highest first.
#[derive(Clone, Copy, Debug)]
struct Ranking([u16; RANKS]);

impl Ranking {
    #[inline(always)]
    fn enter(&mut self, value: u16) {
        if value > self.0[RANKS - 1] {
            self.insert(value);
        }
    }

    #[inline(never)]
    fn insert(&mut self, mut value: u16) {
        for place in &mut self.0 {
            if value > *place {
                core::mem::swap(place, &mut value);
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    total: u32,
    brightest: Ranking,
}

/// What the patches read so far have shown.
#[derive(Clone, Debug)]
pub struct Statistics {
    seen: u16,
    column: u16,
    address: u16,
    clipped: u32,
    blown: u32,
    /// Of each patch's weakest colour.
    grey_total: u32,
    channels: [Channel; 3],
}

impl Statistics {
    pub const EMPTY: Self = Self {
        seen: 0,
        column: 0,
        address: 0,
        clipped: 0,
        blown: 0,
        grey_total: 0,
        channels: [Channel { total: 0, brightest: Ranking([0; RANKS]) }; 3],
    };

    pub fn is_complete(&self, grid: &Grid) -> bool {
        self.seen >= grid.patches
    }

    /// Takes in the next patch, if the frame has come that far, and hands its colour on if it shows one.
    #[inline(always)]
    pub fn read_patch(
        &mut self,
        registers: &mut impl Registers,
        grid: &Grid,
        raw: &Raw,
        has_black: bool,
        take_colour: impl FnOnce(&[u32; 3]),
    ) -> bool {
        let line = 2 * grid.across;
        if self.is_complete(grid) || registers.read(PATCH_SUMS) < self.address + line + 2 {
            return false;
        }
        let black = if has_black { raw.black() * SAMPLES } else { 0 };
        // Red, green beside red, green beside blue, blue.
        let mut sums = [0; 4];
        for place in 0..4 {
            registers.write(PATCH_ADDRESS, self.address + (place & 1) + if place < 2 { 0 } else { line });
            let sum = u32::from(registers.read(PATCH_SUM)).saturating_sub(black);
            sums[usize::from(place ^ u16::from(raw.bayer.code())) % 4] = sum;
        }
        (self.seen, self.column, self.address) = (self.seen + 1, self.column + 1, self.address + 2);
        if self.column == grid.across {
            (self.column, self.address) = (0, self.address + line);
        }

        let colour = [sums[0], (sums[1] + sums[2]) / 2, sums[3]];
        for (channel, &value) in self.channels.iter_mut().zip(&colour) {
            channel.total += value;
            channel.brightest.enter(value as u16);
        }
        self.grey_total += colour[0].min(colour[1]).min(colour[2]);
        let full = raw.span() * SAMPLES;
        let ceiling = full - full / 64;
        let is_blown = colour[0] >= ceiling || colour[2] >= ceiling;
        self.blown += u32::from(is_blown);
        self.clipped += u32::from(is_blown || colour[1] >= ceiling);
        if !is_blown && (DARKEST_COLOUR..ceiling).contains(&colour[1]) {
            take_colour(&colour);
        }
        true
    }

    fn rank(&self) -> usize {
        (usize::from(self.seen) / OUTLIER_SHARE).min(RANKS - 1)
    }

    /// Each colour's highest level, unless the frame is too bright or too dark to judge the light by.
    pub fn highlights(&self) -> Option<[u32; 3]> {
        let (rank, [red, green, blue]) = (self.rank() / 2, &self.channels);
        let highlights = [red.brightest.0[rank].into(), green.brightest.0[rank].into(), blue.brightest.0[rank].into()];
        (self.blown * 4 <= self.seen.into() && highlights[1] >= DIMMEST).then_some(highlights)
    }

    /// The frame's light as it would be after these gains.
    #[inline(never)]
    pub fn light(&self, gains: &[u32; 3]) -> Light {
        let (patches, rank) = (u32::from(self.seen).max(1), self.rank());
        let share = |count: u32| if count > rank as u32 { scale(count, Light::ALL, patches) } else { 0 };
        let mut light =
            Light { highlights: 0, mean: 0, grey: 0, clipped: share(self.clipped), blown: share(self.blown) };
        let grey = self.grey_total / patches;
        for (channel, &gain) in self.channels.iter().zip(gains) {
            let balanced = |sum: u32| (sum * gain) >> 8;
            light.highlights = light.highlights.max(balanced(channel.brightest.0[rank].into()));
            light.mean = light.mean.max(balanced(channel.total / patches));
            // A grey's weakest colour is the one with the highest gain.
            light.grey = light.grey.max(balanced(grey));
        }
        light
    }
}
