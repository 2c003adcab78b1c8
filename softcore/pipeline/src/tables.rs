//! The gamma table and the tone tables, written a few rows at a time.

use camgate_abi::controls::Control;
use camgate_abi::names::Format;
use camgate_registers::Registers;
use camgate_registers::isp::{GAMMA_HIGH, GAMMA_LOW, TONE_CB, TONE_CR, TONE_Y, gamma_input};

use crate::controls::{SRGB_GAMMA, Values, effect};
use crate::maths::{exp2, log2, scale};
use crate::{Kind, Stream};

const ROWS: usize = 256;
/// The fractional bits of a ramp.
const FRACTION: u32 = 16;
const HALF: i32 = 1 << (FRACTION - 1);
/// The exponent that leaves the sRGB curve as it is.
const PLAIN_EXPONENT: u32 = 256;
/// Cb and Cr of a brown print, from neutral.
const SEPIA_TINT: [i32; 2] = [-18, 14];

/// Whether `linear` is encoded as `encoded` or more, by IEC 61966-2-1. Both run from 0 to 1.
const fn reaches(linear: f64, encoded: f64) -> bool {
    if encoded <= 0.04045 {
        return linear >= encoded / 12.92;
    }
    // The power of 2.4, with both sides raised to the fifth.
    let base = (encoded + 0.055) / 1.055;
    let fourth = base * base * base * base;
    linear * linear * linear * linear * linear >= fourth * fourth * fourth
}

/// The sRGB curve at the middle of each entry's samples, but with black at 0.
static SRGB: [[u8; ROWS]; 2] = {
    let mut table = [[0; ROWS]; 2];
    let mut entry = 1;
    while entry < 2 * ROWS {
        let (first, count) = gamma_input(entry as u16);
        let linear = (first as f64 + (count - 1) as f64 / 2.0) / 4095.0;
        let mut code = 0;
        while code < u8::MAX && reaches(linear, (code as f64 + 0.5) / 255.0) {
            code += 1;
        }
        table[entry / ROWS][entry % ROWS] = code;
        entry += 1;
    }
    table
};

/// The codes that a channel uses.
#[derive(Clone, Copy)]
struct Codes {
    lowest: u8,
    highest: u8,
    /// Twice the code that contrast or saturation leaves alone.
    twice_middle: u16,
}

/// For Y and for chroma, by ITU-T T.871 and by ITU-R BT.601.
static FULL_RANGE: [Codes; 2] =
    [Codes { lowest: 0, highest: 255, twice_middle: 255 }, Codes { lowest: 0, highest: 255, twice_middle: 256 }];
static LIMITED_RANGE: [Codes; 2] =
    [Codes { lowest: 16, highest: 235, twice_middle: 251 }, Codes { lowest: 16, highest: 240, twice_middle: 256 }];

/// A straight line through a table, which takes no multiplication to follow.
#[derive(Clone, Copy, Debug, Default)]
struct Ramp {
    value: i32,
    slope: i32,
    lowest: u8,
    highest: u8,
}

impl Ramp {
    /// `gain` is in percent, and `offset` in 256ths of the range.
    #[inline(never)]
    fn new(from: &Codes, to: &Codes, gain: i32, offset: i32) -> Self {
        let span = |codes: &Codes| u32::from(codes.highest - codes.lowest);
        let steepness = scale(span(to) << FRACTION, gain.unsigned_abs(), 100 * span(from)) as i32;
        let slope = if gain < 0 { -steepness } else { steepness };
        let middle = i32::from(to.twice_middle) * HALF + ((offset * span(to) as i32) << (FRACTION - 8));
        let value = middle - ((slope * i32::from(from.twice_middle)) >> 1) + HALF;
        Self { value, slope, lowest: to.lowest, highest: to.highest }
    }

    #[inline(always)]
    fn next(&mut self) -> u16 {
        let code = self.value >> FRACTION;
        self.value += self.slope;
        code.max(self.lowest.into()).min(self.highest.into()) as u16
    }
}

/// How far the writing of the tables has come.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    row: usize,
    exponent: u32,
    tones: [Ramp; 3],
}

impl Tables {
    #[inline(never)]
    pub fn new(stream: &Stream, values: &Values) -> Self {
        let (comes_limited, goes_limited) = (matches!(stream.kind, Kind::LimitedYuv), stream.format == Format::Yuyv);
        let [mut from, mut to] = [comes_limited, goes_limited].map(|is| if is { &LIMITED_RANGE } else { &FULL_RANGE });
        let (mut contrast, mut saturation, mut offsets) = (100, 100, [0; 3]);
        if stream.format != Format::Raw && !values.is_neutral() {
            (contrast, saturation) = (values.get(Control::Contrast), values.get(Control::Saturation));
            // 100% is half of the range.
            offsets[0] = (values.get(Control::Brightness) * 328) >> 8;
            match values.get(Control::Effect) {
                effect::MONO => saturation = 0,
                effect::NEGATIVE => (contrast, saturation) = (-contrast, -saturation),
                effect::SEPIA => (saturation, [offsets[1], offsets[2]]) = (0, SEPIA_TINT),
                _ => {}
            }
        } else if comes_limited == goes_limited {
            // Even codes outside the range stay as they are.
            (from, to) = (&FULL_RANGE, &FULL_RANGE);
        }
        let chroma = |offset| Ramp::new(&from[1], &to[1], saturation, offset);
        Self {
            row: 0,
            exponent: scale(PLAIN_EXPONENT, SRGB_GAMMA as u32, values.get(Control::Gamma) as u32),
            tones: [Ramp::new(&from[0], &to[0], contrast, offsets[0]), chroma(offsets[1]), chroma(offsets[2])],
        }
    }

    pub fn is_written(&self) -> bool {
        self.row >= ROWS
    }

    #[inline(never)]
    pub fn write_some(&mut self, registers: &mut impl Registers) {
        const ROWS_AT_ONCE: usize = 16;
        while self.row < ROWS {
            let index = (self.row as u16) << 8;
            let (mut low, mut high) = (SRGB[0][self.row], SRGB[1][self.row]);
            let is_slow = self.exponent != PLAIN_EXPONENT;
            if is_slow {
                (low, high) = (raise(low, self.exponent), raise(high, self.exponent));
            }
            registers.write(GAMMA_LOW, index | u16::from(low));
            registers.write(GAMMA_HIGH, index | u16::from(high));
            registers.write(TONE_Y, index | self.tones[0].next());
            registers.write(TONE_CB, index | self.tones[1].next());
            registers.write(TONE_CR, index | self.tones[2].next());
            self.row += 1;
            if self.row.is_multiple_of(ROWS_AT_ONCE) || (is_slow && self.row.is_multiple_of(2)) {
                break;
            }
        }
    }
}

/// `255 * (code / 255) ^ exponent`.
#[inline(never)]
fn raise(code: u8, exponent: u32) -> u8 {
    let white = log2(255);
    let darkness = (white - log2(code.into())) as u32 * exponent / PLAIN_EXPONENT;
    if code == 0 { 0 } else { exp2(white - darkness as i32) as u8 }
}
