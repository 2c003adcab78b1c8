//! How close two RGB pictures are.

/// The mean difference of their bytes.
pub fn distance(first: &[u8], second: &[u8]) -> f64 {
    assert_eq!(first.len(), second.len(), "the pictures differ in size");
    first.iter().zip(second).map(|(first, second)| f64::from(first.abs_diff(*second))).sum::<f64>() / first.len() as f64
}

/// The mean of red, of green and of blue.
pub fn mean_colour(rgb: &[u8]) -> [f64; 3] {
    [0, 1, 2].map(|channel| {
        rgb[channel..].iter().step_by(3).map(|&byte| f64::from(byte)).sum::<f64>() * 3.0 / rgb.len() as f64
    })
}
