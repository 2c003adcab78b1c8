//! What a tuning says for one light.

use camgate_abi::tuning::{Grey, RATIO_ONE, Tuning};

use crate::maths::{Between, STOP, exp2, log2, scale};

pub const DAYLIGHT_KELVIN: u32 = 6500;
/// What Raspberry Pi's software takes the light to be when there is no curve.
const UNKNOWN_KELVIN: u32 = 4500;
/// The logarithm of a black body's red over blue is this over its temperature, by Wien's law at 610 and 465 nm.
const WARMTH_KELVIN: u32 = 10_611 * STOP as u32;
/// Unconfirmed: the noise of a sensor that nobody has measured. Measured ones lie between 2.5 and 5.4.
const TYPICAL_NOISE_SLOPE: u16 = 4000;

/// The gains of red and blue against green, in thousandths.
pub type Gains = (u32, u32);

/// The gain for a ratio, or the ratio for a gain.
#[inline(never)]
fn reciprocal(value: u32) -> u32 {
    1000 * u32::from(RATIO_ONE) / value.max(1)
}

/// What an ideal sensor with these gains for daylight sees of a black body.
#[inline(never)]
fn black_body(kelvin: u16, (red, blue): Gains) -> Grey {
    let warmth = (WARMTH_KELVIN / u32::from(kelvin).max(1)) as i32 - (WARMTH_KELVIN / DAYLIGHT_KELVIN) as i32;
    // Warm light loses more blue than it gains red.
    let reds_part = (3 * warmth) >> 3;
    let ratio = |gain, change| ((reciprocal(gain) * exp2(12 * STOP + change)) >> 12).min(u16::MAX.into()) as u16;
    Grey { kelvin, red: ratio(red, reds_part), blue: ratio(blue, reds_part - warmth) }
}

/// A tuning for a sensor of which only the gains for daylight are known.
#[inline(never)]
pub fn typical(daylight: Gains) -> Tuning {
    const KELVINS: [u16; 11] = [2500, 2700, 2900, 3200, 3600, 4000, 4600, 5400, 6500, 7500, 8500];
    let mut tuning = Tuning { noise_slope: TYPICAL_NOISE_SLOPE, ..Tuning::default() };
    tuning.greys.iter_mut().zip(&KELVINS).for_each(|(grey, &kelvin)| *grey = black_body(kelvin, daylight));
    tuning
}

/// The key of an entry, unless the list has ended before it.
pub fn key(kelvin: u16) -> Option<i32> {
    (kelvin != 0).then_some(kelvin.into())
}

/// The logarithm of red over blue.
pub fn warmth(red: u32, blue: u32) -> i32 {
    log2(red) - log2(blue)
}

/// The place on the grey curve with this warmth.
#[inline(never)]
pub fn on_curve(tuning: &Tuning, wanted: i32) -> Option<Between> {
    let coolness = |grey: &Grey| key(grey.kelvin).map(|_| warmth(grey.blue.into(), grey.red.into()));
    Between::find(-wanted, &|at| tuning.greys.get(at).and_then(coolness))
}

/// The gains for light of this colour temperature.
#[inline(never)]
pub fn gains_at(tuning: &Tuning, kelvin: u32) -> Gains {
    let greys = &tuning.greys;
    let (red, blue) = match Between::find(kelvin as i32, &|at| key(greys.get(at)?.kelvin)) {
        Some(place) => (place.mix(&|at| greys[at].red.into()), place.mix(&|at| greys[at].blue.into())),
        None => {
            let grey = black_body(kelvin as u16, (1000, 1000));
            (grey.red.into(), grey.blue.into())
        }
    };
    (reciprocal(red as u32), reciprocal(blue as u32))
}

/// The colour temperature of the light that these gains balance.
#[inline(never)]
pub fn kelvin_of(tuning: &Tuning, (red, blue): Gains) -> u32 {
    let place = on_curve(tuning, warmth(blue, red));
    place.map_or(UNKNOWN_KELVIN, |place| place.mix(&|at| tuning.greys[at].kelvin.into()) as u32)
}

/// The colour matrix in thousandths. Its diagonal makes each row add up to one, so that white stays white.
#[inline(never)]
pub fn matrix_at(tuning: &Tuning, kelvin: u32) -> [[i16; 3]; 3] {
    let place = Between::find(kelvin as i32, &|at| key(tuning.matrices.get(at)?.kelvin));
    let mut rows = [[0_i16; 3]; 3];
    for (row, shares) in rows.iter_mut().enumerate() {
        shares[row] = 1000;
        for column in (0..3).filter(|&column| column != row) {
            let share = place.map_or(0, |place| place.mix(&|at| tuning.matrices[at].rows[row][column].into()));
            (shares[column], shares[row]) = (share as i16, shares[row].wrapping_sub(share as i16));
        }
    }
    rows
}

/// The slope and the constant of the noise in one mode. Binning averages four pixels, which halves it.
pub fn noise_figures(tuning: &Tuning, is_binned: bool) -> [u16; 2] {
    [tuning.noise_slope >> u8::from(is_binned), tuning.noise_constant >> u8::from(is_binned)]
}

/// One slope that stands for both figures at an eighth of full scale, where the level's root is 90.
pub fn noise_slope(tuning: &Tuning, is_binned: bool) -> u32 {
    let [slope, constant] = noise_figures(tuning, is_binned);
    u32::from(slope) + scale(constant.into(), 100, 90)
}
