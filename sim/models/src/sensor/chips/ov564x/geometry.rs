//! From the array to the output: the window, the increments, the margins and the scaler.

use std::ops::Range;

use super::super::registers::Registers;
use super::map::*;
use crate::sensor::picture::{Axis, World};
use crate::sensor::record::{Problem, require};

/// Where the picture lies in the array. Unconfirmed for the OV5640's rows, but the vendor's modes are centred on them.
const PICTURE: [Range<usize>; 2] = [16..2608, 6..1950];

/// How the columns, or the rows, are read.
pub struct Readout {
    pub axis: Axis,
    /// The array's pixels for each that is read.
    pub step: usize,
    /// Pixels that are read.
    pub read: usize,
    /// Those of them that the output is made from.
    pub used: usize,
    /// The first of those is an odd one, which moves the Bayer phase.
    pub starts_odd: bool,
}

impl Readout {
    /// The columns' and the rows', on a chip with this array and these increments.
    pub fn both(
        registers: &Registers,
        world: &World,
        array: [usize; 2],
        increments: &[usize],
        is_scaled: bool,
    ) -> Result<[Self; 2], Problem> {
        let along = |direction: usize| {
            let get = |fields: [_; 2]| registers.get(fields[direction]);
            let (first, last, margin, size) = (get(WINDOW_FIRST), get(WINDOW_LAST), get(MARGIN), get(OUTPUT_SIZE));
            require!(first < last && last < array[direction], Setting, "the window {first} to {last} leaves the array");
            let code = get(INCREMENTS);
            require!(increments.contains(&code), Setting, "the increments {code:#04x} are not known to work");
            let step = (code / 16 + code % 16) / 2;
            // Unconfirmed: no source bins without skipping.
            require!(step > 1 || get(BINNING) == 0, Setting, "binning is on, but the increments are 0x11");
            let read = (last - first + 1) / step;
            let room = read.saturating_sub(if is_scaled { 2 * margin } else { margin });
            require!((1..=room).contains(&size), Setting, "an output of {size} does not fit the window's {room}");

            let (used, is_reversed) = (if is_scaled { room } else { size }, get(REVERSED) == 1);
            let low = if is_reversed { last + 1 - (margin + used) * step } else { first + margin * step };
            // The array's first column sees the scene's right, which is why an upright picture needs the mirror.
            let is_backward = direction == 0;
            let low = if is_backward { array[direction] - low - used * step } else { low };
            let axis = world.view(PICTURE[direction].clone(), low..low + used * step, size, is_reversed != is_backward);
            let starts_odd = (if is_reversed { last } else { first } + margin) % 2 == 1;
            Ok(Self { axis, step, read, used, starts_odd })
        };
        let both = [along(0)?, along(1)?];
        let (length, columns) = (registers.get(HTS), both[0].read);
        require!(length > columns, Setting, "HTS is {length}, but {columns} columns are read");
        Ok(both)
    }
}
