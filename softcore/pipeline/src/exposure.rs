//! Automatic exposure, as pure functions.
//!
//! It aims the highlights at just under white, so that a picture of one pure colour keeps its brightness. Two rules
//! override that: the picture's grey content stays below mid grey on average, and
//! a small lamp may not darken all the rest.

use crate::maths::{is_near, scale};

/// A sensor's exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exposure {
    /// The time.
    pub time_us: u32,
    /// The gain, in thousandths.
    pub gain: u32,
}

/// What a sensor can do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// The shortest time.
    pub shortest_us: u32,
    /// The longest time at this frame rate.
    pub longest_us: u32,
    /// The time's step.
    pub line_ns: u32,
    /// The highest gain, in thousandths. The lowest is 1.
    pub highest_gain: u32,
    /// An exposure set during frame n is in full effect from frame n plus this, which is at most 3.
    pub delay_frames: u8,
}

/// A frame's light, linear and white balanced.
#[derive(Clone, Copy, Debug, Default)]
pub struct Light {
    /// The brightest colour's level in the brightest patches, where [`WHITE`] is white.
    pub highlights: u32,
    /// The brightest colour's mean.
    pub mean: u32,
    /// The mean of each patch's darkest colour.
    pub grey: u32,
    /// The share of patches with a colour at the sensor's limit, or 0 if they are few.
    pub clipped: u32,
    /// The same for red or blue alone. They are weaker than green, so they only clip above white.
    pub blown: u32,
}

impl Light {
    /// A share of one.
    pub const ALL: u32 = 256;
}

/// What the loop remembers from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The stream is new. A picture that is good enough is left alone, since each correction costs frames.
    FirstLook,
    /// On the way to the target.
    Moving,
    /// At rest until the picture's mean leaves this one.
    Holding(u32),
}

const WHITE: u32 = 1 << 14;
const fn percent(share: u32) -> u32 {
    WHITE * share / 100
}
const HIGHLIGHTS: u32 = percent(94);
const MID_GREY: u32 = percent(20);
const LOWEST_MEAN: u32 = percent(6);
/// An excess of 1: the picture is on target.
const ON_TARGET: u32 = 1 << 12;
const LARGEST_RISE: u32 = 32;
const LARGEST_FALL: u32 = 16;
/// These keep the arithmetic within 32 bits.
const LONGEST_US: u32 = 1 << 20;
const HIGHEST_GAIN: u32 = 30_000;

/// How many times too bright the picture is.
fn excess(light: &Light, phase: Phase) -> u32 {
    let mut by_highlights = scale(light.highlights, ON_TARGET, HIGHLIGHTS);
    if light.clipped != 0 {
        // Clipping hides the answer. In photographs, the excess is about 1.5 + 5 s + 16 s² for a clipped share s.
        let share = light.clipped * (ON_TARGET / Light::ALL);
        by_highlights = ON_TARGET * 3 / 2 + 5 * share + light.clipped * light.clipped;
        if let Phase::Holding(before) = phase {
            let rise = scale(light.mean, 64, before).min(64 * LARGEST_FALL);
            by_highlights = by_highlights.min((rise * rise).max(ON_TARGET * 9 / 8));
        }
    }
    let by_mean = scale(light.mean, ON_TARGET, LOWEST_MEAN);
    let excess = by_highlights.min(if light.blown > Light::ALL / 8 { u32::MAX } else { by_mean });
    excess.max(scale(light.grey, ON_TARGET, MID_GREY)).clamp(ON_TARGET / LARGEST_RISE, ON_TARGET * LARGEST_FALL)
}

fn is_good_enough(light: &Light) -> bool {
    light.blown == 0 && light.mean >= if light.highlights >= percent(30) { percent(7) } else { percent(15) }
}

/// Shares out time × gain, in quarters of a microsecond. Time comes first, as gain adds noise.
fn split(total: u32, limits: &Limits, flicker_us: u32) -> Exposure {
    let line_ns = limits.line_ns.max(1);
    let mut time_ns = (total / 4).min(limits.longest_us).min(LONGEST_US) * 1000;
    if let Some(periods @ 1..) = time_ns.checked_div(flicker_us * 1000) {
        time_ns = periods * flicker_us * 1000 + line_ns / 2;
    }
    let time_us = (time_ns / line_ns * line_ns).div_ceil(1000).min(limits.longest_us).max(limits.shortest_us);
    Exposure { time_us, gain: scale(total, 1000 / 4, time_us).min(limits.highest_gain).max(1000) }
}

/// Whether every line sees the same share of the lamps' flicker, or the time is too short for that.
fn avoids_flicker(time_us: u32, limits: &Limits, flicker_us: u32) -> bool {
    let slack_us = limits.line_ns / 1000 + 1;
    time_us < flicker_us || (time_us + slack_us).checked_rem(flicker_us).is_none_or(|rest| rest <= 2 * slack_us)
}

/// The loop's step for a frame taken with `used`. `flicker_us` is the lamps' period, or 0.
#[inline(never)]
pub fn step(
    phase: Phase,
    light: &Light,
    used: Exposure,
    limits: &Limits,
    flicker_us: u32,
) -> (Phase, Option<Exposure>) {
    let excess = excess(light, phase);
    let is_content = excess.abs_diff(ON_TARGET) <= ON_TARGET / 16
        || match phase {
            Phase::FirstLook => is_good_enough(light),
            Phase::Moving => false,
            Phase::Holding(mean) => is_near(light.mean, mean, 3),
        };
    let mut total = scale(used.time_us.min(LONGEST_US) * 4, used.gain.min(HIGHEST_GAIN), 1000);
    if !is_content {
        total = scale(total, ON_TARGET, excess);
    }
    let wanted = split(total, limits, flicker_us);
    match phase {
        _ if wanted != used && !is_content => (Phase::Moving, Some(wanted)),
        _ if wanted != used && !avoids_flicker(used.time_us, limits, flicker_us) => (phase, Some(wanted)),
        // The mean to compare with stays, or a slow drift would never be noticed.
        Phase::Holding(mean) if is_near(light.mean, mean, 3) => (phase, None),
        _ => (Phase::Holding(light.mean), None),
    }
}
