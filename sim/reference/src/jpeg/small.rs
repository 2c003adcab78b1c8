//! The small encoder, as `docs/jpeg-small.md` describes it, behind a FIFO whose room does not change.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use super::annex_k::{AC, DC, Table};
use super::file::{File, zigzag};
use super::picture::Picture;
use super::steps::steps;

/// What becomes of a picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coded {
    /// The file.
    pub bytes: Vec<u8>,
    /// The coefficients that were shed.
    pub dropped: usize,
    /// The MCUs that were held to a few coefficients to save time.
    pub hurried: usize,
}

/// An encoder, whose credit lasts from frame to frame.
#[derive(Clone, Debug)]
pub struct Encoder {
    /// In 16ths of a byte, as is the credit.
    cap: usize,
    credit: usize,
}

impl Encoder {
    /// An encoder with all the credit that `room` KB allow. There must be some.
    pub fn new(room: u8) -> Self {
        assert!(room > 0);
        let cap = usize::from(room) * 1024 * 16;
        Self { cap, credit: cap }
    }

    /// Codes a frame. Each MCU earns `share` 16ths of a byte.
    pub fn encode(&mut self, picture: &Picture, scale: u16, share: u16) -> Coded {
        let steps = steps(scale);
        let mut file = File::new(picture.width, picture.height, &steps);
        self.spend(file.bytes().len());
        let (mut dropped, mut hurried, mut debt) = (0, 0, 0_usize);
        let mut predictions = [0; 3];
        for mcu in picture.mcus() {
            let (before, is_late) = (file.bytes().len(), debt >= 256);
            let limit = ((self.credit / 16).saturating_sub(1024) / 64).min(if is_late { 7 } else { 63 });
            let mut overtime = 0;
            for (block, component) in mcu.iter().zip([0, 0, 1, 2]) {
                let table = component.min(1);
                let mut levels = quantise(&transform(block), &steps[table]);
                for level in levels[1..].iter_mut().filter(|level| **level != 0).skip(limit) {
                    (*level, dropped) = (0, dropped + 1);
                }
                file.block(&levels);
                levels[0] -= std::mem::replace(&mut predictions[component], levels[0]);
                overtime += long_parts(&levels, table);
            }
            let written = &file.bytes()[before..];
            overtime += written.iter().filter(|&&byte| byte == 0xFF).count();
            debt = (debt + if is_late { 0 } else { overtime }).saturating_sub(64);
            hurried += usize::from(is_late);
            self.spend(written.len());
            self.credit = (self.credit + usize::from(share)).min(self.cap);
        }
        let scanned = file.bytes().len();
        let bytes = file.finish();
        self.spend(bytes.len() - scanned);
        Coded { bytes, dropped, hurried }
    }

    /// Bytes that the credit cannot cover are forgiven.
    fn spend(&mut self, bytes: usize) {
        self.credit -= 16 * bytes.min(self.credit / 16);
    }
}

/// Eight times T.81's DCT, row by row. Cosines have 11 bits after the point, and the rows' results have three.
fn transform(block: &[u8; 64]) -> [i32; 64] {
    let cosines: [[i32; 8]; 8] = from_fn(|frequency| {
        let weight = if frequency == 0 { 0.5 } else { FRAC_1_SQRT_2 };
        from_fn(|place| (2048.0 * weight * ((place as f64 + 0.5) * frequency as f64 * PI / 8.0).cos()).round() as i32)
    });
    let weigh = |line: [i32; 8], frequency: usize, shift: u32| {
        let sum: i32 = line.iter().zip(cosines[frequency]).map(|(value, cosine)| value * cosine).sum();
        (sum + (1 << (shift - 1))) >> shift
    };
    let rows: [i32; 64] = from_fn(|place| weigh(from_fn(|x| i32::from(block[place / 8 * 8 + x]) - 128), place % 8, 8));
    from_fn(|place| weigh(from_fn(|y| rows[y * 8 + place % 8]), place / 8, 12))
}

/// In the order of the scan. Reciprocals have 14 bits after the point, and an AC magnitude is rounded up from 5/8.
fn quantise(coefficients: &[i32; 64], steps: &[u8; 64]) -> [i32; 64] {
    const ONE: i32 = 8 << 14;
    zigzag().map(|place| {
        let quotient = coefficients[place] * (16384.0 / f64::from(steps[place])).round() as i32;
        match place {
            0 => (quotient + ONE / 2).div_euclid(ONE),
            _ => quotient.signum() * ((quotient.abs() + ONE * 3 / 8) / ONE),
        }
    })
}

/// How many of a block's codes and amplitudes have more than eight bits. Its first level is a difference.
fn long_parts(levels: &[i32; 64], table: usize) -> usize {
    let count = |table: &Table, run: usize, level: i32| {
        let size = i32::BITS - level.abs().leading_zeros();
        let short = &table.symbols[..table.counts[..8].iter().map(|&count| usize::from(count)).sum()];
        usize::from(!short.contains(&(run as u8 * 16 + size as u8))) + usize::from(size > 8)
    };
    let (mut parts, mut last) = (count(&DC[table], 0, levels[0]), 0);
    for place in (1..64).filter(|&place| levels[place] != 0) {
        let run = place - std::mem::replace(&mut last, place) - 1;
        parts += run / 16 * count(&AC[table], 15, 0) + count(&AC[table], run % 16, levels[place]);
    }
    parts
}
