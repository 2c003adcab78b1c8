//! How true a decoded picture is.

use camgate_reference::jpeg::picture::luma;
use image::RgbImage;

/// Over red, green and blue, in decibels.
pub fn psnr(first: &RgbImage, second: &RgbImage) -> f64 {
    let errors = first.iter().zip(second.iter()).map(|(first, second)| f64::from(first.abs_diff(*second)).powi(2));
    10.0 * (255.0 * 255.0 * first.len() as f64 / errors.sum::<f64>()).log10()
}

/// The structural similarity of luma after Wang, Bovik, Sheikh and Simoncelli (2004), with their window and constants.
pub fn ssim(first: &RgbImage, second: &RgbImage) -> f64 {
    const SIDE: usize = 11;
    let bell: [f64; SIDE] = std::array::from_fn(|at| (-(at as f64 - 5.0).powi(2) / (2.0 * 1.5 * 1.5)).exp());
    let weights = bell.map(|height| height / bell.iter().sum::<f64>());
    let blur = |values: &[[f64; 4]], stride: usize| -> [f64; 4] {
        std::array::from_fn(|moment| (0..SIDE).map(|at| weights[at] * values[at * stride][moment]).sum())
    };
    let moments = |(x, y): (f64, f64)| [x, y, x * x + y * y, x * y];
    let pixels: Vec<_> = first.chunks(3).map(luma).zip(second.chunks(3).map(luma)).map(moments).collect();
    let lines = pixels.chunks(first.width() as usize);
    let across: Vec<_> = lines.flat_map(|line| line.windows(SIDE).map(|window| blur(window, 1))).collect();
    let stride = first.width() as usize + 1 - SIDE;
    let windows = across.len() - (SIDE - 1) * stride;
    let [c1, c2] = [0.01_f64, 0.03].map(|share| (255.0 * share).powi(2));
    let similarity = |at: usize| {
        let [x, y, squares, product] = blur(&across[at..], stride);
        (2.0 * x * y + c1) * (2.0 * (product - x * y) + c2) / ((x * x + y * y + c1) * (squares - x * x - y * y + c2))
    };
    (0..windows).map(similarity).sum::<f64>() / windows as f64
}
