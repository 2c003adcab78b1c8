//! The controls that the pipeline serves.

use camgate_abi::controls::{Control, Range};

/// Values of [`Control::Effect`].
pub mod effect {
    pub const NONE: i32 = 0;
    pub const MONO: i32 = 1;
    pub const NEGATIVE: i32 = 2;
    pub const SEPIA: i32 = 3;
}

/// The value of [`Control::Gamma`] that stands for the sRGB curve.
pub const SRGB_GAMMA: i32 = 2200;

const COUNT: usize = Control::ALL.len();
const NEEDS_RAW: u8 = 1;
const NEEDS_FULL: u8 = 2;

/// Each control with what it needs, and its lowest, highest and first value.
static SERVED: [(Control, u8, [i16; 3]); 16] = [
    (Control::AutoExposure, NEEDS_RAW, [0, 1, 1]),
    (Control::AutoWhiteBalance, NEEDS_RAW, [0, 1, 1]),
    (Control::WhiteBalance, NEEDS_RAW, [2800, 7500, 6500]),
    (Control::RedGain, NEEDS_RAW, [250, 7900, 1000]),
    (Control::BlueGain, NEEDS_RAW, [250, 7900, 1000]),
    (Control::Flicker, NEEDS_RAW, [0, 2, 0]),
    (Control::Brightness, 0, [-100, 100, 0]),
    (Control::Contrast, 0, [0, 200, 100]),
    (Control::Saturation, 0, [0, 200, 100]),
    (Control::Sharpness, NEEDS_FULL, [0, 100, 25]),
    (Control::Gamma, NEEDS_RAW, [1000, 3000, SRGB_GAMMA as i16]),
    (Control::Effect, 0, [0, effect::SEPIA as i16, 0]),
    (Control::DefectCorrection, NEEDS_RAW | NEEDS_FULL, [0, 1, 1]),
    (Control::LensShading, NEEDS_RAW | NEEDS_FULL, [0, 200, 0]),
    (Control::ShadingCorrection, NEEDS_RAW | NEEDS_FULL, [0, 1, 1]),
    (Control::Denoise, NEEDS_RAW | NEEDS_FULL, [0, 200, 100]),
];

#[inline(never)]
pub fn range(control: Control, is_raw: bool, is_full: bool) -> Option<Range> {
    let &(_, needs, [minimum, maximum, default]) = SERVED.iter().find(|served| served.0 == control)?;
    let lacks = if is_raw { 0 } else { NEEDS_RAW } | if is_full { 0 } else { NEEDS_FULL };
    // Other sources have been sharpened already.
    let default = if control == Control::Sharpness && !is_raw { 0 } else { default };
    (needs & lacks == 0).then_some(Range::new(minimum.into(), maximum.into(), default.into()))
}

/// The values of the controls.
#[derive(Clone, Debug)]
pub struct Values([i16; COUNT]);

impl Values {
    /// The defaults, which leave a source that is not raw as it is.
    pub const DEFAULT: Self = {
        let (mut values, mut rest) = ([0; COUNT], SERVED.as_slice());
        while let [(control, _, [.., default]), others @ ..] = rest {
            (values[*control as usize], rest) = (*default, others);
        }
        values[Control::Sharpness as usize] = 0;
        Self(values)
    };

    #[inline(always)]
    pub fn get(&self, control: Control) -> i32 {
        self.0.get(control as usize).map_or(0, |&value| value.into())
    }

    #[inline(always)]
    pub fn is_on(&self, control: Control) -> bool {
        self.get(control) != 0
    }

    pub fn set(&mut self, control: Control, value: i32) {
        if let Some(place) = self.0.get_mut(control as usize) {
            *place = value as i16;
        }
    }

    /// Whether the tone tables have nothing to do but change the range.
    pub fn is_neutral(&self) -> bool {
        use Control::*;
        (self.get(Brightness), self.get(Contrast), self.get(Saturation), self.get(Effect))
            == (0, 100, 100, effect::NONE)
    }
}
