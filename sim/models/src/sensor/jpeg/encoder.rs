//! Baseline JPEG in 4:2:2, with the segments and the tables that real OV2640 files have.

use std::array::from_fn;
use std::f32::consts::PI;

use super::tables::{END_OF_BLOCK, Huffman, SIXTEEN_ZEROS, STEPS, zigzag};

pub const MCU_WIDTH: usize = 16;
pub const MCU_HEIGHT: usize = 8;
pub const START_OF_IMAGE: [u8; 2] = [0xFF, 0xD8];
pub const END_OF_IMAGE: [u8; 2] = [0xFF, 0xD9];
const APP0: u8 = 0xE0;
const DQT: u8 = 0xDB;
const DHT: u8 = 0xC4;
const SOF0: u8 = 0xC0;
const SOS: u8 = 0xDA;
/// The quantiser register's value that leaves the standard's steps as they are.
const UNIT_QUANTISER: usize = 16;
/// The most that the Huffman tables have a size for.
const LARGEST_COEFFICIENT: f32 = 1023.0;

type Block = [[f32; 8]; 8];

pub struct File {
    pub bytes: Vec<u8>,
    /// The file's length after each MCU. The last takes in the end marker.
    pub mcu_ends: Vec<usize>,
    pub mcus_across: usize,
}

/// What codes luma, or chroma.
struct Tables {
    /// In zigzag order.
    steps: [u8; 64],
    dc: Huffman,
    ac: Huffman,
}

struct Writer {
    bytes: Vec<u8>,
    /// Bits that do not yet fill a byte, and how many.
    pending: (u64, u32),
}

/// Takes the samples for YUYV, whatever they are.
pub fn encode(samples: &[u16], width: usize, quantiser: usize) -> File {
    let (height, order) = (samples.len() / (2 * width), zigzag());
    let step = |base: u8| ((usize::from(base) * quantiser + UNIT_QUANTISER / 2) / UNIT_QUANTISER).clamp(1, 255) as u8;
    let tables = [0, 1].map(|table| Tables {
        steps: order.map(|place| step(STEPS[table][place])),
        dc: Huffman::dc(table),
        ac: Huffman::ac(table),
    });
    let basis: Block = from_fn(|place| {
        let weight = |frequency| if frequency == 0 { 0.125_f32.sqrt() } else { 0.5 };
        from_fn(|frequency| weight(frequency) * (((2 * place + 1) * frequency) as f32 * PI / 16.0).cos())
    });

    let mut writer = Writer { bytes: START_OF_IMAGE.to_vec(), pending: (0, 0) };
    writer.header(&tables, width as u16, height as u16);
    let (mut mcu_ends, mut predictions) = (Vec::new(), [0; 3]);
    for top in (0..height).step_by(MCU_HEIGHT) {
        let lines: [&[u16]; 8] = from_fn(|y| &samples[(top + y).min(height - 1) * 2 * width..][..2 * width]);
        for left in (0..width).step_by(MCU_WIDTH) {
            // Each block's component, its first byte in the MCU's line, and the bytes from one sample to the next.
            for (component, first, stride) in [(0, 0, 2), (0, 16, 2), (1, 1, 4), (2, 3, 4)] {
                let last = 2 * width - stride + first % stride;
                let block =
                    lines.map(|line| from_fn(|x| f32::from(line[(2 * left + first + x * stride).min(last)]) - 128.0));
                let (spectrum, tables) = (transform(&block, &basis), &tables[component.min(1)]);
                let levels: [i32; 64] = from_fn(|index| {
                    let level = spectrum.as_flattened()[order[index]] / f32::from(tables.steps[index]);
                    (level + 0.5_f32.copysign(level)).clamp(-LARGEST_COEFFICIENT, LARGEST_COEFFICIENT) as i32
                });
                writer.block(&levels, std::mem::replace(&mut predictions[component], levels[0]), tables);
            }
            mcu_ends.push(writer.bytes.len());
        }
    }
    let spare_bits = (8 - writer.pending.1) % 8;
    writer.put(((1 << spare_bits) - 1, spare_bits));
    writer.bytes.extend(END_OF_IMAGE);
    mcu_ends.pop();
    mcu_ends.push(writer.bytes.len());
    File { bytes: writer.bytes, mcu_ends, mcus_across: width.div_ceil(MCU_WIDTH) }
}

/// The two-dimensional DCT. The basis has a row for each place, and a column for each frequency.
fn transform(block: &Block, basis: &Block) -> Block {
    let add = |sum: &mut [f32; 8], weight: f32, row: &[f32; 8]| (0..8).for_each(|at| sum[at] += weight * row[at]);
    let mut spectrum = [[0.0; 8]; 8];
    for (line, weights) in block.iter().zip(basis) {
        let mut across = [0.0; 8];
        line.iter().zip(basis).for_each(|(&sample, row)| add(&mut across, sample, row));
        spectrum.iter_mut().zip(weights).for_each(|(sum, &weight)| add(sum, weight, &across));
    }
    spectrum
}

impl Writer {
    fn header(&mut self, tables: &[Tables; 2], width: u16, height: u16) {
        const AC_CLASS: u8 = 0x10;
        self.segment(APP0, &[b"JFIF\0", &[1, 1, 1, 0, 0, 0, 0, 0, 0]]);
        for (number, tables) in (0..).zip(tables) {
            self.segment(DQT, &[&[number], &tables.steps]);
        }
        for (number, tables) in (0..).zip(tables) {
            self.segment(DHT, &[&[number], &tables.dc.counts, &tables.dc.symbols]);
            self.segment(DHT, &[&[AC_CLASS | number], &tables.ac.counts, &tables.ac.symbols]);
        }
        // Three components, each with its number, its sampling and its steps.
        let components = [3, 1, 0x21, 0, 2, 0x11, 1, 3, 0x11, 1];
        self.segment(SOF0, &[&[8], &height.to_be_bytes(), &width.to_be_bytes(), &components]);
        // The same with their Huffman tables, then the whole spectrum at once.
        self.segment(SOS, &[&[3, 1, 0x00, 2, 0x11, 3, 0x11], &[0, 63, 0]]);
    }

    fn segment(&mut self, marker: u8, parts: &[&[u8]]) {
        let body = parts.concat();
        self.bytes.extend([0xFF, marker]);
        self.bytes.extend((body.len() as u16 + 2).to_be_bytes());
        self.bytes.extend(body);
    }

    fn block(&mut self, levels: &[i32; 64], prediction: i32, tables: &Tables) {
        self.level(&tables.dc, 0, levels[0] - prediction);
        let mut zeros = 0;
        for &level in &levels[1..] {
            if level == 0 {
                zeros += 1;
                continue;
            }
            (0..zeros / 16).for_each(|_| self.put(tables.ac.codes[usize::from(SIXTEEN_ZEROS)]));
            self.level(&tables.ac, std::mem::take(&mut zeros) % 16, level);
        }
        if zeros > 0 {
            self.put(tables.ac.codes[usize::from(END_OF_BLOCK)]);
        }
    }

    fn level(&mut self, table: &Huffman, zeros: u32, level: i32) {
        let size = i32::BITS - level.abs().leading_zeros();
        self.put(table.codes[(zeros << 4 | size) as usize]);
        self.put(((level - i32::from(level < 0)) as u32 & ((1 << size) - 1), size));
    }

    fn put(&mut self, (code, length): (u32, u32)) {
        let (bits, mut count) = (self.pending.0 << length | u64::from(code), self.pending.1 + length);
        while count >= 8 {
            count -= 8;
            let byte = (bits >> count) as u8;
            self.bytes.push(byte);
            if byte == 0xFF {
                self.bytes.push(0);
            }
        }
        self.pending = (bits, count);
    }
}
