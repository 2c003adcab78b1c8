//! A raw sensor's measured colour, shading and noise, as the camera holds them.
//!
//! Each list is in order of rising colour temperature, and ends early at a `kelvin` of 0. Between two entries the camera
//! interpolates, and beyond the ends it takes the nearest. An empty list means that its stage does nothing.

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use crate::protocol::record;

/// Names this layout of [`Tuning`]. Another layout would get another number.
pub const LAYOUT: u8 = 1;
/// The unit of places on the sensor's array: its whole width, or its whole height.
pub const ARRAY_SIDE: i32 = 4096;
/// The gains in a shading profile. They lie in equal steps of the radius squared, from the axis to [`Lens::reach`].
pub const PROFILE_POINTS: usize = 9;
/// A [`Grey`] ratio of one.
pub const RATIO_ONE: u16 = 10_000;

record! {
    /// What the sensor sees of grey on the lens's axis, under one light.
    Grey {
        /// The light's colour temperature.
        kelvin: u16,
        /// Red over green, in units of 1 / [`RATIO_ONE`].
        red: u16,
        /// Blue over green.
        blue: u16,
    }
}

record! {
    /// The colour correction matrix (CCM) for one light.
    Matrix {
        /// The light's colour temperature.
        kelvin: u16,
        /// From white-balanced sensor colours to linear sRGB, in thousandths.
        rows: [[i16; 3]; 3],
    }
}

record! {
    /// The lens's loss of brightness. It is the same all round an ellipse.
    Lens {
        /// The ellipses' centre, right of and below the middle of the upright picture, in units of 1 / [`ARRAY_SIDE`].
        axis: [i16; 2],
        /// Half the width and half the height of the ellipse through the furthest corner. 0 for no shading at all.
        reach: [u16; 2],
        /// The gain for all colours, in thousandths.
        gains: [u16; PROFILE_POINTS],
    }
}

record! {
    /// The lens's colour shading under one light.
    Cast {
        /// The light's colour temperature.
        kelvin: u16,
        /// The further gain for red, in thousandths.
        red: [u16; PROFILE_POINTS],
        /// The same for blue.
        blue: [u16; PROFILE_POINTS],
    }
}

record! {
    /// All that is known of a sensor's picture. The default knows nothing.
    Tuning {
        /// 1 if `black_level` takes the place of the driver's.
        has_black_level: u16,
        /// The sample that means black, on a scale of 16 bits.
        black_level: u16,
        /// On that scale, noise has a standard deviation of (constant + slope × √level) × √gain. In thousandths.
        noise_slope: u16,
        /// That constant, in tenths.
        noise_constant: u16,
        /// The curve on which white balance looks for the light. Red over blue falls along it.
        greys: [Grey; 12],
        /// The matrices.
        matrices: [Matrix; 8],
        /// Shading of brightness.
        lens: Lens,
        /// Shading of colour.
        casts: [Cast; 3],
        /// Zero.
        reserved: [u16; 2],
    }
}

impl Grey {
    /// Ends the list, and fills what is left of it.
    pub const END: Self = Self { kelvin: 0, red: 0, blue: 0 };
}

impl Matrix {
    /// Ends the list, and fills what is left of it.
    pub const END: Self = Self { kelvin: 0, rows: [[0; 3]; 3] };
}

impl Tuning {
    /// From 0, for each byte in turn: rotate left by 5 bits and add the byte, in 32 bits.
    pub fn checksum(&self) -> u32 {
        self.as_bytes().iter().fold(0, |sum: u32, &byte| sum.rotate_left(5).wrapping_add(byte.into()))
    }
}

const _: () = assert!(size_of::<Tuning>() == 384, "the layout is part of the protocol");
