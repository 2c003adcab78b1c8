//! From a quality to the quantiser's steps.

use super::annex_k;

/// Luma's steps and chroma's, row by row.
pub type Steps = [[u8; 64]; 2];

/// The scale for a quality of 1 to 100, by libjpeg's law. At quality 50 it is 256.
pub fn scale(quality: u8) -> u16 {
    let quality = u16::from(quality);
    if quality < 50 { 12800 / quality } else { (100 - quality) * 512 / 100 }
}

/// The standard's tables, flattened and then multiplied by `scale` / 256.
pub fn steps(scale: u16) -> Steps {
    const FLATTENING: f64 = 0.625;
    annex_k::STEPS.map(|table| {
        table.map(|standard| {
            let base = (16.0 * (f64::from(standard) / 16.0).powf(FLATTENING)).round() as u32;
            ((base * u32::from(scale) + 128) >> 8).clamp(1, 255) as u8
        })
    })
}
