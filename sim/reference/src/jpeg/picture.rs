//! What an encoder takes in.

/// A picture in full-range 4:2:2, of even width.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Pixels in a line.
    pub width: usize,
    /// Lines.
    pub height: usize,
    /// Each pixel's Y, and then Cb in even columns or Cr in odd ones.
    pub pixels: Vec<[u8; 2]>,
}

/// BT.601's Y of red, green and blue.
pub fn luma(rgb: &[u8]) -> f64 {
    rgb.iter().zip([0.299, 0.587, 0.114]).map(|(&value, weight)| f64::from(value) * weight).sum()
}

impl Picture {
    /// JFIF's YCbCr of red, green and blue bytes, with the mean chroma of each two pixels.
    pub fn from_rgb(width: usize, rgb: &[u8]) -> Self {
        let pair = |rgb: &[u8]| {
            let lumas = [luma(&rgb[..3]), luma(&rgb[3..])];
            let excess =
                |channel: usize| (f64::from(rgb[channel]) + f64::from(rgb[3 + channel]) - lumas[0] - lumas[1]) / 2.0;
            [[lumas[0], 128.0 + excess(2) / 1.772], [lumas[1], 128.0 + excess(0) / 1.402]]
        };
        let pixels = rgb.chunks(6).flat_map(pair).map(|pixel| pixel.map(|value| value.round() as u8));
        Self { width, height: rgb.len() / 3 / width, pixels: pixels.collect() }
    }

    /// Each MCU's blocks Y, Y, Cb and Cr, row by row. Each component's last column and line repeat past the edge.
    pub fn mcus(&self) -> impl Iterator<Item = [[u8; 64]; 4]> {
        let across = self.width.div_ceil(16);
        (0..across * self.height.div_ceil(8)).map(move |mcu| {
            let (left, top) = (mcu % across * 16, mcu / across * 8);
            [0, 1, 2, 3].map(|block| {
                std::array::from_fn(|place| {
                    let line = &self.pixels[(top + place / 8).min(self.height - 1) * self.width..];
                    match block {
                        0 | 1 => line[(left + 8 * block + place % 8).min(self.width - 1)][0],
                        _ => line[(left + 2 * (place % 8)).min(self.width - 2) + block - 2][1],
                    }
                })
            })
        })
    }
}
