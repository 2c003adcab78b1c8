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

impl Picture {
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
