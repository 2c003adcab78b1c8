//! ITU-R BT.656: timing codes inside the byte stream of a parallel bus.

use super::parallel::Span;

/// The first three bytes of every timing code.
pub const PREAMBLE: [u8; 3] = [0xFF, 0x00, 0x00];
/// Chroma and luma during blanking.
pub const BLANK: [u8; 2] = [0x80, 0x10];

/// A timing code's last byte, from its F, V and H bits.
pub fn code(second_field: bool, blanking: bool, end_of_line: bool) -> u8 {
    let [f, v, h] = [second_field, blanking, end_of_line].map(u8::from);
    0x80 | f << 6 | v << 5 | h << 4 | (v ^ h) << 3 | (f ^ h) << 2 | (f ^ v) << 1 | (f ^ v ^ h)
}

/// Lines that share their F and V bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// The F bit.
    pub second_field: bool,
    /// The V bit.
    pub blanking: bool,
    /// How many lines.
    pub lines: usize,
}

/// The shape of a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raster {
    /// Picture bytes in a line: two a pixel.
    pub active_bytes: usize,
    /// Bytes between EAV and SAV.
    pub blanking_bytes: usize,
    /// The frame's lines, in order.
    pub runs: Vec<Run>,
}

impl Raster {
    /// 525 lines, with 244 and 243 active.
    pub fn lines_525() -> Self {
        Self::from_table(720, 268, &[(1, 1, 3), (0, 1, 16), (0, 0, 244), (0, 1, 2), (1, 1, 17), (1, 0, 243)])
    }

    /// 625 lines, with 288 active in each field.
    pub fn lines_625() -> Self {
        Self::from_table(720, 280, &[(0, 1, 22), (0, 0, 288), (0, 1, 2), (1, 1, 23), (1, 0, 288), (1, 1, 2)])
    }

    /// Two fields of any size, each with a blank line before and after it and 8 bytes of line blanking.
    pub fn interlaced(width: usize, [first, second]: [usize; 2]) -> Self {
        Self::from_table(width, 8, &[(0, 1, 1), (0, 0, first), (0, 1, 1), (1, 1, 1), (1, 0, second), (1, 1, 1)])
    }

    /// One field of any size, with the same short blanking.
    pub fn progressive(width: usize, height: usize) -> Self {
        Self::from_table(width, 8, &[(0, 1, 1), (0, 0, height), (0, 1, 1)])
    }

    /// A raster from rows of F, V and a number of lines.
    pub fn from_table(width: usize, blanking_bytes: usize, table: &[(u8, u8, usize)]) -> Self {
        let runs = table.iter().map(|&(f, v, lines)| Run { second_field: f == 1, blanking: v == 1, lines }).collect();
        Self { active_bytes: 2 * width, blanking_bytes, runs }
    }

    /// Where SAV's last byte is in a line. EAV's is at 3.
    pub fn sav_index(&self) -> usize {
        self.blanking_bytes + 7
    }

    /// Every line of a frame, each as EAV, blanking, SAV and picture.
    ///
    /// The fields' lines are in the order Cb Y Cr Y. What they leave of the raster is black, and the reserved values
    /// 00 and FF become 01 and FE. A progressive raster ignores the second field.
    pub fn lines(&self, first_field: &[Vec<u8>], second_field: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let mut fields = [first_field.iter(), second_field.iter()];
        let mut lines = Vec::new();
        for run in self.runs.iter().flat_map(|run| std::iter::repeat_n(run, run.lines)) {
            let picture = if run.blanking { None } else { fields[usize::from(run.second_field)].next() };
            let mut line = Vec::with_capacity(self.blanking_bytes + self.active_bytes + 8);
            line.extend(PREAMBLE);
            line.push(code(run.second_field, run.blanking, true));
            line.extend(BLANK.iter().cycle().take(self.blanking_bytes));
            line.extend(PREAMBLE);
            line.push(code(run.second_field, run.blanking, false));
            line.extend((0..self.active_bytes).map(|index| {
                picture.and_then(|bytes| bytes.get(index)).map_or(BLANK[index % 2], |byte| (*byte).clamp(0x01, 0xFE))
            }));
            lines.push(line);
        }
        lines
    }

    /// The same for a [`super::parallel::Bus`], one span a line. A line's closing EAV opens the next span.
    pub fn frame(&self, first_field: &[Vec<u8>], second_field: &[Vec<u8>]) -> Vec<Span> {
        self.lines(first_field, second_field).into_iter().map(Span::unframed).collect()
    }
}
