//! Whether a design fits its part, worked out before synthesis. Block RAM is what runs out first.

use camgate_registers::isp::Stages;
use camgate_registers::memory::LOCAL_BYTES;

use crate::document::{Entry, Result};
use crate::{Board, Family};

/// What an ECP5's block RAM holds without its ninth bits, and with them.
const BLOCK_BYTES: u32 = 2048;
const BLOCK_BITS: u32 = 18 * 1024;
/// Bits for each column in the line buffers of defect correction, green, red and blue, and sharpening; and in one of the denoiser's.
const FULL_LINE_BITS: [u32; 4] = [4 * 9, 6 * 9, 4 * 19, 24 + 8];
const DENOISED_LINE_BITS: u32 = 3 * 9;
/// Bytes for each column in the JPEG encoder's eight lines.
const JPEG_STRIP_BYTES: u32 = 8 * 2;
/// The encoder's widths that a file may choose, widest first.
pub(crate) const JPEG_WIDTHS: [u16; 5] = [2048, 1280, 1024, 640, 0];

/// The block RAMs that an ECP5's design takes, by what they hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// The core's RAM, and its firmware or cache.
    pub core: u32,
    /// The video FIFO.
    pub fifo: u32,
    /// The image pipeline.
    pub pipeline: u32,
    /// The JPEG encoder.
    pub jpeg: u32,
    /// The receiver's FIFO and USB's packet buffers.
    pub others: u32,
}

impl Budget {
    /// All of them.
    pub fn total(&self) -> u32 {
        self.core + self.fifo + self.pipeline + self.jpeg + self.others
    }
}

impl Board {
    /// Words in the FIFO that leaves the sensor's clock. A CSI-2 line comes faster than the pipeline takes it.
    pub fn receiver_fifo_words(&self) -> usize {
        if self.pipeline.width > 1024 { 2048 } else { 512 }
    }

    /// None on the UP5K, where every choice that a file may make fits.
    pub fn budget(&self) -> Option<Budget> {
        const GAMMA_AND_STATISTICS: u32 = 3 + 1;
        const SMALL_PIPELINE: u32 = 4;
        const PACKET_BUFFERS: u32 = 2;
        const JPEG_TABLES: u32 = 5;
        let (memory, width) = (&self.memory, u32::from(self.pipeline.width));
        let denoiser = DENOISED_LINE_BITS * (self.pipeline.denoised_lines() as u32 - 1);
        let lines: u32 = FULL_LINE_BITS.iter().chain([&denoiser]).map(|bits| (bits * width).div_ceil(BLOCK_BITS)).sum();
        let downscale = width / 1024;
        let stages = if self.pipeline.is_full() { lines + downscale + GAMMA_AND_STATISTICS } else { SMALL_PIPELINE };
        let strip = (JPEG_STRIP_BYTES * u32::from(self.jpeg_width)).div_ceil(BLOCK_BYTES);
        (self.fpga.family == Family::Ecp5).then(|| Budget {
            core: (LOCAL_BYTES + memory.firmware.store_bytes()) / BLOCK_BYTES,
            fifo: memory.fifo_bytes / BLOCK_BYTES,
            pipeline: stages + if memory.has_tables_in_logic { 0 } else { 3 },
            jpeg: if self.jpeg_width == 0 { 0 } else { strip + JPEG_TABLES },
            others: (24 * self.receiver_fifo_words() as u32).div_ceil(BLOCK_BITS) + PACKET_BUFFERS,
        })
    }

    /// Gives the JPEG encoder the longest line that the pipeline has and the block RAM allows.
    pub(crate) fn fit_encoder(&mut self) {
        for width in JPEG_WIDTHS.into_iter().filter(|&width| width <= self.pipeline.width) {
            self.jpeg_width = width;
            match self.budget() {
                Some(budget) if budget.total() <= self.fpga.block_rams => return,
                None if self.pipeline.stages == Stages::None => return,
                _ => {}
            }
        }
    }

    pub(crate) fn check_budget(&self, top: &Entry) -> Result<()> {
        let (has, part) = (self.fpga.block_rams, &self.fpga.part);
        let Some(budget) = self.budget().filter(|budget| budget.total() > has) else { return Ok(()) };
        let fifo = top.required("memory")?.required("video_fifo_kb")?.place();
        let width = top.required("pipeline")?.required("max_width")?.place();
        let encoder = match top.required("pipeline")?.get("jpeg_width").filter(|_| budget.jpeg != 0) {
            Some(entry) => format!("\n  {} for jpeg_width ({})", budget.jpeg, entry.place()),
            None => String::new(),
        };
        Err(self.fpga.place.mistake(format!(
            "the design is too big for the {part}: it needs {} block RAMs, and the part has {has}. Make one of these smaller:
  {} for video_fifo_kb ({fifo})
  {} for the pipeline, whose max_width may be 1024 ({width})
  {} for the core, which needs 12 with firmware = \"flash\" and cache_kb = 8 ({}){encoder}",
            budget.total(),
            budget.fifo,
            budget.pipeline,
            budget.core,
            self.memory.firmware_place,
        )))
    }
}
