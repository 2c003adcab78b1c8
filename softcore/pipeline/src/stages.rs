//! From a stream and the controls to the stages' registers.

use camgate_abi::controls::Control;
use camgate_abi::names::Format;
use camgate_registers::Registers;
use camgate_registers::isp::*;

use crate::controls::Values;
use crate::maths::scale;
use crate::stream::SAMPLE_BITS;
use crate::{Kind, Raw, Stream};

const HIGHEST_SAMPLE: u32 = (1 << SAMPLE_BITS) - 1;
/// Detail that shows in one pixel alone seldom stands out this far, and a stuck pixel usually does.
const USUAL_DEFECT_MARGIN: u16 = 40;
/// [`SHARPNESS`] at 100%.
const MOST_SHARPNESS: u32 = 24;

/// The registers that choose the pixels' path.
#[inline(never)]
pub fn write_route(registers: &mut impl Registers, is_full: bool, stream: &Stream, values: &Values) {
    let (is_mosaic, wants_rgb) = (stream.format == Format::Raw, stream.format == Format::Rgb);
    let sharpness = if is_full && !is_mosaic { values.get(Control::Sharpness) as u32 } else { 0 };
    let source = match stream.kind {
        Kind::Raw(_) if is_mosaic => source::MOSAIC,
        Kind::Raw(_) => source::RAW,
        Kind::Rgb => source::RGB,
        Kind::Yuv | Kind::LimitedYuv => source::YUV,
    };
    // The way to YCbCr and back rounds twice, so RGB only takes it when there is something to do there.
    let stays_rgb = wants_rgb && source != source::YUV && sharpness == 0 && values.is_neutral();
    registers.write(SOURCE, source);
    registers.write(TO_YCBCR, (!is_mosaic && source != source::YUV && !stays_rgb).into());
    registers.write(DOWNSCALE, (stream.downscale / 2).into());
    registers.write(TO_RGB, (wants_rgb && !stays_rgb).into());
    registers.write(TO_YUYV, stream.has_shared_chroma().into());
    registers.write(SHARPNESS, (sharpness * MOST_SHARPNESS).div_ceil(100) as u16);
    registers.write(CORING, 0);
}

/// The registers of the stages for raw samples that do not follow the light.
#[inline(never)]
pub fn write_raw(registers: &mut impl Registers, is_full: bool, raw: &Raw, values: &Values) {
    registers.write(BAYER, raw.bayer.code().into());
    registers.write(RAW_PADDING, ((SAMPLE_BITS - raw.bits) / 2).into());
    registers.write(BLACK_LEVEL, raw.black() as u16);
    if !is_full {
        return;
    }
    let margin = if values.is_on(Control::DefectCorrection) { USUAL_DEFECT_MARGIN } else { u16::MAX };
    registers.write(DEFECT_MARGIN, margin);
    registers.write(SKIP_DEMOSAIC, 0);
}

/// The colour matrix, from thousandths.
#[inline(never)]
pub fn write_matrix(registers: &mut impl Registers, matrix: &[[i16; 3]; 3]) {
    for (row, (shares, places)) in matrix.iter().zip(&MATRIX).enumerate() {
        // The diagonal takes up the rounding, so that white stays white.
        let mut own = ONE;
        for (column, (&share, &place)) in shares.iter().zip(places).enumerate() {
            if column != row {
                // 256 / 1000 is 131 / 512.
                let share = ((i32::from(share) * 131 + 256) >> 9) as u16;
                own = own.wrapping_sub(share);
                registers.write(place, share);
            }
        }
        registers.write(places[row % 3], own);
    }
}

/// The gains in units of 1 / [`ONE`]. The lowest takes the highest sample to full scale, so what is clipped is white.
#[inline(never)]
pub fn gains(raw: &Raw, (red, blue): (u32, u32)) -> [u32; 3] {
    let lowest = red.min(blue).min(1000);
    let stretch = (HIGHEST_SAMPLE * u32::from(ONE)).div_ceil(raw.span().max(1));
    let gain = |thousandths| scale(thousandths, stretch, lowest).min((1 << RED_GAIN.bits) - 1);
    [gain(red), gain(1000), gain(blue)]
}
