//! A plain picture of a frame's samples, with no black level, white balance or gamma.

use camgate_abi::names::{Source, YuvOrder};
use camgate_reference::demosaic::bilinear;

use super::options::{ByteOrder, Input, Options};

/// Red, green and blue bytes for the contents of a `.raw` file.
pub fn rgb(bytes: &[u8], options: &Options) -> Vec<u8> {
    let serial = options.input == Input::Csi2;
    // Each colour's lowest bit and width.
    let fields = match options.source {
        Source::Raw => return from_bayer(bytes, options),
        Source::Grey => return bytes.iter().flat_map(|&level| [level; 3]).collect(),
        Source::Rgb565 => [(11, 5), (5, 6), (0, 5)],
        Source::Rgb555 if serial => [(11, 5), (6, 5), (0, 5)],
        Source::Rgb555 => [(10, 5), (5, 5), (0, 5)],
        Source::Rgb444 if serial => [(12, 4), (7, 4), (1, 4)],
        Source::Rgb444 => [(8, 4), (4, 4), (0, 4)],
        _ => return from_yuv(bytes, options),
    };
    let low_first = options.byte_order.map_or(serial, |order| order == ByteOrder::LowFirst);
    let word = if low_first { u16::from_le_bytes } else { u16::from_be_bytes };
    let words = bytes.as_chunks().0.iter().map(|&pair| word(pair));
    words.flat_map(|word| fields.map(|(lowest, bits)| to_byte(word >> lowest, bits))).collect()
}

/// Scales a value's low `bits` to 0 to 255.
fn to_byte(value: u16, bits: u8) -> u8 {
    let most = (1 << bits) - 1;
    (((u32::from(value) & most) * 255 + most / 2) / most) as u8
}

fn from_bayer(bytes: &[u8], options: &Options) -> Vec<u8> {
    let samples: Vec<u16> = match options.bits {
        8 => bytes.iter().map(|&sample| sample.into()).collect(),
        _ => bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect(),
    };
    let pixels = bilinear(&samples, options.size.0.into(), options.bayer);
    pixels.into_iter().flatten().map(|level| to_byte(level, options.bits)).collect()
}

/// BT.601, limited range.
fn from_yuv(bytes: &[u8], options: &Options) -> Vec<u8> {
    let usual = if options.input == Input::Dvp { YuvOrder::Yuyv } else { YuvOrder::Uyvy };
    let order = options.yuv_order.unwrap_or(usual);
    let pair = |&[a, b, c, d]: &[u8; 4]| {
        let (lumas, cb, cr) = match order {
            YuvOrder::Uyvy => ([b, d], a, c),
            YuvOrder::Yvyu => ([a, c], d, b),
            YuvOrder::Vyuy => ([b, d], c, a),
            _ => ([a, c], b, d),
        };
        let (cb, cr) = (f32::from(cb) - 128.0, f32::from(cr) - 128.0);
        let tints = [1.596 * cr, -0.392 * cb - 0.813 * cr, 2.017 * cb];
        lumas.map(|luma| tints.map(|tint| (1.164 * (f32::from(luma) - 16.0) + tint).round() as u8))
    };
    bytes.as_chunks().0.iter().flat_map(pair).flatten().collect()
}
