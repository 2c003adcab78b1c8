//! From quantised blocks to a file: the header, Huffman coding and byte stuffing of ITU-T T.81.

use super::annex_k::{AC, DC, Table};
use super::steps::Steps;

/// For each coefficient in the order of the scan, eight times its row plus its column.
pub fn zigzag() -> [usize; 64] {
    let mut places = std::array::from_fn(|place| place);
    places.sort_by_key(|place| {
        let (row, column) = (place / 8, place % 8);
        (row + column, if (row + column) % 2 == 1 { row } else { column })
    });
    places
}

/// A file as it is being written.
pub struct File {
    bytes: Vec<u8>,
    /// The bits that do not fill a byte yet, behind a leading one.
    partial: u16,
    blocks: usize,
    predictions: [i32; 3],
}

impl File {
    /// Writes the header.
    pub fn new(width: usize, height: usize, steps: &Steps) -> Self {
        let mut bytes = vec![0xFF, 0xD8];
        let mut segment = |marker: u8, body: Vec<u8>| {
            bytes.extend([0xFF, marker].into_iter().chain((body.len() as u16 + 2).to_be_bytes()).chain(body));
        };
        segment(0xE0, [&b"JFIF\0"[..], &[1, 1], &[0], &[0, 1, 0, 1], &[0, 0]].concat());
        let quantiser = |id: u8| [id].into_iter().chain(zigzag().map(|place| steps[usize::from(id)][place]));
        segment(0xDB, quantiser(0).chain(quantiser(1)).collect());
        let size = [height, width].map(|length| (length as u16).to_be_bytes()).concat();
        segment(0xC0, [&[8][..], &size, &[3], &[1, 0x21, 0], &[2, 0x11, 1], &[3, 0x11, 1]].concat());
        let tables = [(0x00, &DC[0]), (0x10, &AC[0]), (0x01, &DC[1]), (0x11, &AC[1])];
        segment(0xC4, tables.map(|(id, table)| [&[id][..], &table.counts, table.symbols].concat()).concat());
        segment(0xDA, [&[3][..], &[1, 0x00], &[2, 0x11], &[3, 0x11], &[0, 63, 0]].concat());
        Self { bytes, partial: 1, blocks: 0, predictions: [0; 3] }
    }

    /// The whole bytes so far.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Adds the next block of Y, Y, Cb and Cr in turn, in the order of the scan. Returns its bits, before stuffing.
    pub fn block(&mut self, coefficients: &[i32; 64]) -> usize {
        let component = (self.blocks % 4).saturating_sub(1);
        let (dc, ac) = (&DC[component.min(1)], &AC[component.min(1)]);
        self.blocks += 1;
        let prediction = std::mem::replace(&mut self.predictions[component], coefficients[0]);
        let (mut bits, mut run) = (self.code(dc, 0, coefficients[0] - prediction), 0);
        for &coefficient in &coefficients[1..] {
            if coefficient == 0 {
                run += 1;
                continue;
            }
            for _ in 0..run / 16 {
                bits += self.code(ac, 15, 0);
            }
            bits += self.code(ac, run % 16, coefficient);
            run = 0;
        }
        if run > 0 {
            bits += self.code(ac, 0, 0);
        }
        bits
    }

    /// Fills the last byte with ones, and adds EOI.
    pub fn finish(mut self) -> Vec<u8> {
        while self.partial != 1 {
            self.put(1, 1);
        }
        self.bytes.extend([0xFF, 0xD9]);
        self.bytes
    }

    fn code(&mut self, table: &Table, run: u8, value: i32) -> usize {
        let size = (i32::BITS - value.abs().leading_zeros()) as usize;
        let symbol = run << 4 | size as u8;
        let mut rank = table.symbols.iter().position(|&known| known == symbol).expect("a value is out of range");
        let (mut first, mut length) = (0, 1);
        while rank >= usize::from(table.counts[length - 1]) {
            let count = usize::from(table.counts[length - 1]);
            (rank, first, length) = (rank - count, (first + count) << 1, length + 1);
        }
        self.put((first + rank) as i32, length);
        self.put(if value < 0 { value - 1 } else { value }, size);
        length + size
    }

    fn put(&mut self, bits: i32, count: usize) {
        for place in (0..count).rev() {
            self.partial = self.partial << 1 | (bits >> place & 1) as u16;
            if self.partial > 0xFF {
                let byte = std::mem::replace(&mut self.partial, 1) as u8;
                self.bytes.push(byte);
                if byte == 0xFF {
                    self.bytes.push(0);
                }
            }
        }
    }
}
