//! The encoder for the ECP5, which takes a pixel in every clock.
//!
//! Only the strip can wait. Once an MCU has left it, every stage takes 128 clocks for it, at a fixed delay. That keeps
//! the stages free of handshakes, and makes what is shed depend on the picture alone.

mod budget;
mod coder;
mod header;
mod intake;
mod output;
mod quantiser;
mod reciprocals;
mod sequencer;
mod strip;
mod sweep;
mod transform;
mod widen;

use rust_hdl::prelude::*;

use crate::stream::{PixelsIn, PixelsOut};
use budget::Budget;
use coder::{Codebook, Shedder, Symbols};
use header::Header;
use intake::Intake;
use output::{Packer, Queue, Stuffer};
use quantiser::Quantiser;
use reciprocals::Reciprocals;
use sequencer::Sequencer;
use strip::Strip;
use transform::{Transform, Zigzag};

/// The longest line that an [`Encoder`] can be built for.
pub const MAX_WIDTH: usize = 2048;
/// The most lines in a frame.
pub const MAX_HEIGHT: usize = 4094;
/// The `share` that sets no budget.
pub const NO_BUDGET: u16 = 0xFFFF;

/// Two neighbours in a block's scan, which pass the coder in the same clock.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
struct Slot {
    valid: Bit,
    /// The block's first, with its DC. Never high without `valid`.
    first: Bit,
    /// The block's last. Never high without `valid`.
    last: Bit,
    /// The block is Cb or Cr.
    chroma: Bit,
    /// The block is the second of luma, or Cr.
    second: Bit,
    /// Half the place in the scan.
    pair: Bits<5>,
}

/// A quantised coefficient.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
struct Level {
    magnitude: Bits<11>,
    negative: Bit,
}

/// Baseline JPEG in 4:2:2, with a byte budget. `docs/jpeg.md` has the timing that a source must keep.
#[derive(LogicBlock, Default)]
pub struct Encoder {
    pub clock: Signal<In, Clock>,
    /// Abandon any frame, with no `frame_end`, and fill the credit.
    pub reset: Signal<In, Bit>,
    /// Full-range Y in 7:0. In 15:8, Cb on even pixels and Cr on odd ones.
    pub incoming: PixelsIn<16>,
    /// Even, and taken at `frame_start`. A frame of another size is damaged.
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    /// The quantiser's steps in 256ths of those at quality 50, taken at `frame_start`.
    pub scale: Signal<In, Bits<14>>,
    /// What each MCU adds to the credit, in 16ths of a byte. [`NO_BUDGET`] acts as `refill`.
    pub share: Signal<In, Bits<16>>,
    /// The free KB behind the encoder, which cap the credit. Below 4, detail is shed.
    pub room: Signal<In, Bits<7>>,
    /// Hold the credit at its cap.
    pub refill: Signal<In, Bit>,
    /// The file, first byte in 7:0. It has EOI unless its `frame_end` is damaged.
    pub outgoing: PixelsOut<24>,
    /// The bytes in `outgoing`: 0 unless it is valid.
    pub count: Signal<Out, Bits<2>>,
    /// The coefficients other than zero that were shed in this clock.
    pub dropped: Signal<Out, Bits<2>>,
    /// A source that can wait must stop within 32 clocks of its fall. It is low from the clock after a whole frame's
    /// end until that frame has left, and no frame may start then.
    pub ready: Signal<Out, Bit>,
    intake: Intake,
    strip: Strip,
    transform: Transform,
    zigzag: Zigzag,
    quantiser: Quantiser,
    shedder: Shedder,
    symbols: Symbols,
    codebook: Codebook,
    packer: Packer,
    queue: Queue,
    stuffer: Stuffer,
    budget: Budget,
    header: Header,
    reciprocals: Reciprocals,
    sequencer: Sequencer,
}

impl Encoder {
    /// An encoder for lines of at most this many pixels.
    pub fn new(max_width: usize) -> Self {
        assert!((2..=MAX_WIDTH).contains(&max_width));
        Self {
            intake: Intake::new(max_width),
            strip: Strip::new(max_width),
            transform: Transform::new(),
            zigzag: Zigzag::new(),
            quantiser: Quantiser::new(),
            symbols: Symbols::new(),
            codebook: Codebook::new(),
            packer: Packer::new(),
            queue: Queue::new(),
            stuffer: Stuffer::new(),
            budget: Budget::new(),
            header: Header::new(),
            reciprocals: Reciprocals::new(),
            ..Self::default()
        }
    }
}

impl Logic for Encoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, strip, transform, zigzag, quantiser, shedder, symbols, codebook);
        clock!(self, clock, packer, queue, stuffer, budget, header, reciprocals, sequencer);
        self.intake.reset.next = self.reset.val();
        self.intake.incoming.data.next = self.incoming.data.val();
        self.intake.incoming.marks.next = self.incoming.marks.val();
        self.intake.width.next = self.width.val();
        self.intake.height.next = self.height.val();
        self.intake.scale.next = self.scale.val();
        self.intake.is_idle.next = self.sequencer.is_idle.val();

        self.header.run.next = self.sequencer.wants_header.val();
        self.header.settings.next = self.intake.settings.val();
        self.header.word.next = self.codebook.header_word.val();
        self.reciprocals.run.next = self.sequencer.wants_header.val();
        self.reciprocals.step.next = self.header.data.val();
        self.reciprocals.is_step.next = self.header.is_step.val();
        self.reciprocals.slot.next = self.zigzag.slot.val();

        self.strip.begun.next = self.intake.begun.val();
        self.strip.settings.next = self.intake.settings.val();
        self.strip.pixel.next = self.intake.pixel.val();
        self.strip.place.next = self.intake.place.val();
        self.strip.clear.next = self.sequencer.clear.val();
        self.transform.clear.next = self.sequencer.clear.val();
        self.transform.pixel.next = self.strip.mcu_pixel.val();
        self.transform.column.next = self.strip.column.val();
        self.transform.start.next = self.strip.starting.val();
        self.zigzag.clear.next = self.sequencer.clear.val();
        self.zigzag.start.next = self.transform.starting.val();
        self.quantiser.slot_in.next = self.zigzag.slot.val();
        self.shedder.clear.next = self.sequencer.clear.val();
        self.shedder.slot_in.next = self.quantiser.slot.val();
        self.shedder.allowance.next = self.budget.allowance.val();
        self.symbols.slot_in.next = self.shedder.slot.val();
        self.codebook.slot_in.next = self.symbols.slot.val();
        self.codebook.wants_header.next = self.sequencer.wants_header.val();
        self.codebook.header_address.next = self.header.address.val();
        self.packer.clear.next = self.sequencer.clear.val();
        self.packer.slot_in.next = self.codebook.slot.val();
        self.packer.flush.next = self.sequencer.flush.val();
        for lane in 0..2 {
            self.zigzag.columns[lane].next = self.transform.coefficients[lane].val();
            self.quantiser.coefficients[lane].next = self.zigzag.coefficients[lane].val();
            self.quantiser.reciprocals[lane].next = self.reciprocals.pair[lane].val();
            self.shedder.levels_in[lane].next = self.quantiser.levels[lane].val();
            self.symbols.levels[lane].next = self.shedder.levels[lane].val();
            self.codebook.symbols[lane].next = self.symbols.symbols[lane].val();
            self.codebook.amplitudes[lane].next = self.symbols.amplitudes[lane].val();
            self.packer.lengths[lane].next = self.codebook.lengths[lane].val();
            self.packer.codes[lane].next = self.codebook.codes[lane].val();
        }
        self.queue.clear.next = self.sequencer.clear.val();
        self.queue.full_words.next = self.packer.full_words.val();
        self.queue.advance.next = self.stuffer.advance.val();
        for bank in 0..4 {
            self.queue.words[bank].next = self.packer.words[bank].val();
        }
        self.stuffer.clear.next = self.sequencer.clear.val();
        self.stuffer.word.next = self.queue.word.val();
        self.stuffer.has_word.next = self.queue.has_word.val();
        self.stuffer.word_bytes.next = self.packer.word_bytes.val();

        self.budget.clear.next = self.sequencer.clear.val();
        self.budget.share.next = self.share.val();
        self.budget.room.next = self.room.val();
        self.budget.refill.next = self.refill.val() | self.reset.val();
        self.budget.slot.next = self.packer.slot.val();
        self.budget.cost.next = self.packer.cost.val();
        self.budget.file_ends.next = self.sequencer.file_ends.val();

        self.sequencer.reset.next = self.reset.val();
        self.sequencer.begun.next = self.intake.begun.val();
        self.sequencer.is_whole.next = self.intake.is_whole.val();
        self.sequencer.has_failed.next = self.intake.has_failed.val() | self.strip.has_overflowed.val();
        self.sequencer.has_overflowed.next = self.queue.has_overflowed.val();
        self.sequencer.has_frozen.next = self.shedder.has_frozen.val();
        self.sequencer.mcus.next = self.strip.mcus.val();
        self.sequencer.slot.next = self.packer.slot.val();
        self.sequencer.is_drained.next = self.queue.is_empty.val() & self.stuffer.is_empty.val();
        self.sequencer.header_byte.next = self.header.data.val();
        self.sequencer.has_header_byte.next = self.header.valid.val();
        self.sequencer.header_ends.next = self.header.last.val();
        self.sequencer.scan_bytes.next = self.stuffer.data.val();
        self.sequencer.scan_count.next = self.stuffer.count.val();
        self.outgoing.data.next = self.sequencer.outgoing.data.val();
        self.outgoing.marks.next = self.sequencer.outgoing.marks.val();
        self.count.next = self.sequencer.count.val();
        self.dropped.next = self.shedder.dropped.val();
        self.ready.next = !self.intake.is_ending.val() & (self.strip.has_room.val() | self.sequencer.is_idle.val());
    }
}
