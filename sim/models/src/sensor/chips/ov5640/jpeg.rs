//! The OV5640's JPEG block.

use super::super::ov564x::map::HTS;
use super::super::registers::Registers;
use super::map::*;
use crate::sensor::jpeg::{Compressor, Framing};
use crate::sensor::record::{Problem, Rule, require};

/// Unconfirmed: the datasheet gives no size.
const FIFO_BYTES: usize = 8192;
/// A line has room for its length, or a footer, and more.
const SHORTEST_LINE: usize = 8;
/// A fixed count of lines is padded out whole, so this bounds the memory.
const MOST_FIXED_BYTES: usize = 16 << 20;

/// The block, if it is switched on.
pub fn compressor(registers: &Registers) -> Result<Option<Compressor>, Problem> {
    if !registers.is_set(JPEG) {
        return Ok(None);
    }
    require!(!registers.is_set(JPEG_RESETS), Setting, "0x3002 holds JPEG or its FIFOs in reset");
    require!(JPEG_CLOCKS.iter().all(|&clock| registers.is_set(clock)), Setting, "0x3006 gives JPEG no clock");
    let (width, count) = (registers.get(JPEG_WIDTH), registers.get(JPEG_HEIGHT));
    let framing = match registers.get(JPEG_MODE) {
        1 => Framing::Gated,
        2 => Framing::PaddedLines {
            width,
            count: registers.is_set(FIXED_JPEG_HEIGHT).then_some(count),
            has_footer: !registers.is_set(NO_JPEG_FOOTER),
        },
        3 => Framing::Lines { width },
        4 => Framing::CountedLines { width, count },
        mode => return Err(Problem(Rule::Setting, format!("JPEG mode {mode} is not modelled"))),
    };
    let fits = framing == Framing::Gated || (SHORTEST_LINE..=FIFO_BYTES).contains(&width);
    require!(fits, Setting, "lines of JPEG have {width} bytes; the range is {SHORTEST_LINE} to {FIFO_BYTES}");
    let is_fixed = matches!(framing, Framing::PaddedLines { count: Some(_), .. } | Framing::CountedLines { .. });
    let is_bounded = !is_fixed || (1..=MOST_FIXED_BYTES).contains(&(width * count));
    require!(is_bounded, Setting, "{count} lines of JPEG are not modelled");
    // Unconfirmed: the quantiser's unit is the OV2640's.
    let (quantiser, row_pixels) = (registers.get(QUANTISER), registers.get(HTS));
    Ok(Some(Compressor { quantiser, framing, fifo_bytes: FIFO_BYTES, row_pixels }))
}
