//! Lens shading correction (LSC): where the frame lies behind the lens, and the table of gains.

use camgate_abi::tuning::{ARRAY_SIDE, PROFILE_POINTS, Tuning};
use camgate_registers::isp::*;
use camgate_registers::{Register, Registers};

use crate::maths::{Between, scale};
use crate::tuning::key;
use crate::{Stream, View};

const _: () = assert!(PROFILE_POINTS == SHADING_SEGMENTS + 1);
const PLACES: [[Register; 2]; 2] = [[LENS_X, LENS_X_STEP], [LENS_Y, LENS_Y_STEP]];
const HIGHEST_GAIN: u32 = (1 << SHADING_GAIN.bits) - 1;
const STEEPEST_RISE: i32 = (1 << (SHADING_RISE.bits - 1)) - 1;
/// With no lens to go by, the frame's longer side spans this, which keeps its corners inside the table.
const PLAIN_SPAN: u32 = LENS_RADIUS as u32 * 7 / 5;
/// A radius loses these bits before it is squared.
const COARSE_BITS: u32 = 10;
const TABLE_END: u32 = (LENS_RADIUS as u32 >> COARSE_BITS).pow(2);

/// Writes the frame's place, and returns the square of its furthest corner's radius.
fn place(registers: &mut impl Registers, stream: &Stream, tuning: &Tuning, view: Option<&[View; 2]>) -> u32 {
    let (sides, mut corner) = ([stream.width, stream.height].map(u32::from), 0);
    for (axis, [start, step]) in PLACES.into_iter().enumerate() {
        let (mut middle, mut pitch) = (0, PLAIN_SPAN / sides[0].max(sides[1]).max(1));
        if let Some(View { start, length, is_reversed }) = view.map(|view| view[axis]) {
            let unit = LENS_RADIUS * 16 / i32::from(tuning.lens.reach[axis]).max(ARRAY_SIDE / 2);
            let centre = i32::from(tuning.lens.axis[axis]);
            let from_axis = i32::from(start) + i32::from(length / 2) - if is_reversed { -centre } else { centre };
            (middle, pitch) =
                ((from_axis * unit) >> 4, (u32::from(length) * unit as u32 / sides[axis].max(1) + 8) >> 4);
        }
        let pitch = pitch.min(u16::MAX.into());
        let half = pitch * sides[axis] / 2;
        registers.write(start, ((middle - (half - pitch / 2) as i32) / LENS_START_UNIT) as u16);
        registers.write(step, pitch as u16);
        corner += ((middle.unsigned_abs() + half) >> COARSE_BITS).pow(2);
    }
    corner
}

/// Writes all of the stage's registers. With no `view` the tuning is left out. `extra` is in percent, for the corner.
#[inline(never)]
pub fn write(
    registers: &mut impl Registers,
    stream: &Stream,
    tuning: &Tuning,
    view: Option<&[View; 2]>,
    kelvin: u32,
    extra: u32,
) {
    let view = view.filter(|_| tuning.lens.reach[0] != 0);
    let corner = place(registers, stream, tuning, view);
    let extra_in_segment = extra * (u32::from(SHADING_ONE) * TABLE_END / 100 / SHADING_SEGMENTS as u32) / corner.max(1);
    let casts = Between::find(kelvin as i32, &|at| key(tuning.casts.get(at)?.kelvin)).filter(|_| view.is_some());

    let mut before = [0; 3];
    for point in 0..PROFILE_POINTS {
        let manual = (u32::from(SHADING_ONE) + extra_in_segment * point as u32).min(HIGHEST_GAIN);
        let times = |gain, thousandths| scale(gain, thousandths, 1000).min(HIGHEST_GAIN);
        // A gain under one would tint what the sensor has clipped.
        let green = if view.is_some() { times(manual, tuning.lens.gains[point].max(1000).into()) } else { manual };
        let mut gains = [green; 3];
        if let Some(place) = casts {
            gains[0] = times(green, place.mix(&|at| tuning.casts[at].red[point].into()) as u32);
            gains[2] = times(green, place.mix(&|at| tuning.casts[at].blue[point].into()) as u32);
        }
        for colour in (0..3).filter(|_| point != 0) {
            let rise = gains[colour] as i32 - before[colour] as i32;
            registers.write(SHADING_ENTRY, (colour * SHADING_SEGMENTS + point - 1) as u16);
            registers.write(SHADING_RISE, rise.clamp(-STEEPEST_RISE, STEEPEST_RISE) as u16);
            registers.write(SHADING_GAIN, before[colour] as u16);
        }
        before = gains;
    }
}
