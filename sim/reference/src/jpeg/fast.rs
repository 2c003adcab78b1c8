//! The fast encoder, with its rate control as `docs/jpeg.md` states it.

use super::file::File;
use super::picture::Picture;
use super::steps::steps;
use super::transform::Quantiser;

/// What limits a file's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// Sixteenths of a byte for each MCU. The highest value keeps the credit full.
    pub share: u16,
    /// The most credit, in KB.
    pub room: u8,
}

impl Budget {
    /// No limit.
    pub const NONE: Self = Self { share: u16::MAX, room: 127 };
}

/// What an encoder made of a frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Encoded {
    /// The file, which has no EOI if it is damaged.
    pub bytes: Vec<u8>,
    /// The frame must not be used.
    pub damaged: bool,
    /// The AC levels other than zero that were shed.
    pub dropped: usize,
}

/// An encoder, which carries its credit from frame to frame.
pub struct Encoder {
    budget: Budget,
    /// In bytes.
    credit: f64,
}

impl Encoder {
    /// An encoder with a full credit.
    pub fn new(budget: Budget) -> Self {
        Self { budget, credit: 1024.0 * f64::from(budget.room) }
    }

    /// Encodes the next frame.
    pub fn encode(&mut self, picture: &Picture, scale: u16) -> Encoded {
        let steps = steps(scale);
        let quantisers = steps.each_ref().map(Quantiser::new);
        let mut file = File::new(picture.width, picture.height, &steps);
        let header = file.bytes().len();
        let (mut result, mut sent_dc) = (Encoded::default(), [0; 3]);
        let (mut bits, mut words, mut charged, mut backlog) = (0, 0, header, 0_usize);
        // A block is judged before the one ahead of it has been charged.
        let mut verdicts = [self.kept(0); 2];
        for (block, samples) in picture.mcus().flatten().enumerate() {
            let component = (block % 4).saturating_sub(1);
            let mut levels = quantisers[component.min(1)].levels(&samples);
            let kept = verdicts[block % 2];
            result.dropped += levels[kept.max(1)..].iter().filter(|&&level| level != 0).count();
            levels[kept..].fill(0);
            if kept == 0 {
                (levels[0], result.damaged) = (sent_dc[component], true);
            }
            sent_dc[component] = levels[0];
            bits += file.block(&levels);

            let mut clocks = 0;
            while 24 * (words + 1) < bits {
                let start = charged;
                (0..3).for_each(|_| charged += if file.bytes()[charged] == 0xFF { 2 } else { 1 });
                clocks += (charged - start).div_ceil(3);
                words += 1;
            }
            self.add(f64::from(self.budget.share) / 64.0 - 3.0 * clocks as f64);
            backlog = (backlog + clocks).saturating_sub(32);
            verdicts[block % 2] = self.kept(backlog);
        }
        self.add(-(header as f64 + 8.0));
        result.bytes = file.finish();
        if result.damaged {
            result.bytes.truncate(result.bytes.len() - 2);
        }
        result
    }

    fn add(&mut self, bytes: f64) {
        if self.budget.share != u16::MAX {
            self.credit = (self.credit + bytes).clamp(0.0, 1024.0 * f64::from(self.budget.room));
        }
    }

    /// How many of a block's levels are sent, when the output is this many clocks behind.
    fn kept(&self, backlog: usize) -> usize {
        let by_credit = match self.credit as usize {
            0..64 => 0,
            64..1024 => 1,
            bytes @ 1024..3072 => 1 + (bytes - 1024) / 64,
            bytes @ 3072..4096 => 33 + (bytes - 3072) / 64 * 2,
            _ => 64,
        };
        let by_time = match backlog {
            0..32 => 64,
            32..48 => 32,
            _ => 1,
        };
        by_credit.min(by_time)
    }
}
