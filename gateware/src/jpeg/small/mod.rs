//! The encoder for the iCE40 UP5K, which spends clocks to save cells. `docs/jpeg-small.md` explains how it works.

mod blocks;
mod budget;
mod dct;
mod header;
mod huffman;
mod packer;
mod pass;
mod quantiser;
mod sequencer;
mod strips;
mod symbols;

use rust_hdl::prelude::*;

use self::blocks::Blocks;
use self::budget::{Budget, OVERTIME};
use self::dct::Dct;
use self::header::Header;
use self::huffman::Huffman;
use self::packer::Packer;
use self::quantiser::Quantiser;
use self::sequencer::Sequencer;
use self::symbols::Symbols;
use crate::stream::{Marks, PixelsIn, PixelsOut};

/// Turns frames of 4:2:2 into baseline JPEG files, with one SPRAM.
///
/// A source either heeds `ready` or keeps to [`line_clocks`](Self::line_clocks). One that does neither gets damaged
/// frames. Only a good frame has an EOI.
#[derive(LogicBlock, Default)]
pub struct SmallEncoder {
    pub clock: Signal<In, Clock>,
    /// Abandons any frame, with no `frame_end`, and fills the credit.
    pub reset: Signal<In, Bit>,
    /// Full-range Y in 7:0. In 15:8, Cb on even pixels and Cr on odd ones.
    pub incoming: PixelsIn<16>,
    /// Even, and steady from the clock of `frame_start` until the frame has gone out.
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    /// Multiplies the base steps, in 256ths. Taken at `frame_start`.
    pub scale: Signal<In, Bits<14>>,
    /// What each MCU adds to the credit, in 16ths of a byte. 0xFFFF is more than any MCU can spend.
    pub share: Signal<In, Bits<16>>,
    /// The free KB in the FIFO behind, which cap the credit. A frame that finds none is damaged.
    pub room: Signal<In, Bits<7>>,
    /// Holds the credit at its cap.
    pub refill: Signal<In, Bit>,
    /// The file, a byte at a time in 7:0.
    pub outgoing: PixelsOut<24>,
    /// The bytes in `outgoing`: always 1.
    pub count: Signal<Out, Bits<2>>,
    /// How many coefficients were shed in this clock: 0 or 1.
    pub dropped: Signal<Out, Bits<2>>,
    /// A source that can wait may send while this is high, and for 32 clocks more.
    pub ready: Signal<Out, Bit>,
    sequencer: Sequencer,
    blocks: Blocks,
    dct: Dct,
    quantiser: Quantiser,
    symbols: Symbols,
    huffman: Huffman,
    packer: Packer,
    header: Header,
    budget: Budget,
    sent: DFF<Bits<8>>,
    sent_marks: DFF<Marks>,
    has_room: DFF<Bit>,
    clear: Signal<Local, Bit>,
}

impl SmallEncoder {
    /// The widest line, in pixels.
    pub const MAX_WIDTH: usize = 1024;
    /// The fewest clocks from one pixel to the next: they may come back to back.
    pub const PIXEL_CLOCKS: usize = 1;
    /// The clocks that an MCU of 16 by 8 pixels may take: two a coefficient, the overtime, and emptying the coder.
    pub const MCU_CLOCKS: usize = 2 * 256 + OVERTIME + 16;
    /// The clocks that a line needs beside its MCUs', in which the coder makes up for a run of hard ones.
    pub const LINE_SPARE_CLOCKS: usize = 176;

    /// The fewest clocks from one line's start to the next one's, for a source that does not heed `ready`.
    pub const fn line_clocks(width: usize) -> usize {
        width.div_ceil(16) * Self::MCU_CLOCKS / 8 + Self::LINE_SPARE_CLOCKS
    }

    /// The most clocks from such a source's `frame_end` to the file's, after which the next frame may start.
    pub const fn frame_gap_clocks(width: usize, height: usize) -> usize {
        // The last strip takes as long as a whole one, and a short one waits for the strip before it.
        (height.next_multiple_of(8) - height + 8) * Self::line_clocks(width) + Self::MCU_CLOCKS
    }
}

impl Logic for SmallEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sent, sent_marks, has_room);
        clock!(self, clock, sequencer, blocks, dct, quantiser, symbols, huffman, packer, header, budget);
        self.clear.next = self.reset.val() | self.incoming.marks.val().frame_start;

        self.blocks.clear.next = self.clear.val();
        self.blocks.incoming.data.next = self.incoming.data.val();
        self.blocks.incoming.marks.next = self.incoming.marks.val();
        self.blocks.width.next = self.width.val();
        self.blocks.height.next = self.height.val();
        self.blocks.taken.next = self.dct.taken.val();
        self.blocks.place.next = self.dct.place.val();

        self.dct.clear.next = self.clear.val();
        self.dct.loaded.next = self.blocks.loaded.val();
        self.dct.samples.next = self.blocks.samples.val();
        self.dct.scanned.next = self.quantiser.scanned.val().get_bits::<3>(0);
        self.dct.read.next = self.symbols.advance.val();
        self.dct.address.next = self.quantiser.address.val();

        self.quantiser.clear.next = self.clear.val();
        self.quantiser.has_step.next = self.header.has_step.val();
        self.quantiser.step.next = self.header.data.val();
        self.quantiser.advance.next = self.symbols.advance.val();
        self.quantiser.scan.next = self.sequencer.scan.val();
        self.quantiser.coefficient.next = self.dct.coefficient.val();

        self.symbols.clear.next = self.clear.val();
        self.symbols.limit.next = self.budget.limit.val();
        self.symbols.tag.next = self.quantiser.tag.val();
        self.symbols.value.next = self.quantiser.value.val();
        self.symbols.take.next = self.huffman.take.val();

        self.huffman.clear.next = self.clear.val();
        self.huffman.valid.next = self.symbols.valid.val();
        self.huffman.is_chroma.next = self.symbols.is_chroma.val();
        self.huffman.symbol.next = self.symbols.symbol.val();
        self.huffman.size.next = self.symbols.size.val();
        self.huffman.amplitude.next = self.symbols.amplitude.val();
        self.huffman.pad.next = self.sequencer.pad.val();
        self.huffman.stall.next = self.packer.stall.val();

        self.packer.clear.next = self.clear.val();
        self.packer.piece.next = self.huffman.piece.val();
        self.packer.length.next = self.huffman.length.val();

        self.header.clear.next = self.clear.val();
        self.header.scale.next = self.scale.val();
        self.header.width.next = self.width.val();
        self.header.height.next = self.height.val();
        self.header.send.next = self.sequencer.send.val();

        self.budget.clear.next = self.clear.val();
        self.budget.share.next = self.share.val();
        self.budget.room.next = self.room.val();
        self.budget.refill.next = self.refill.val() | self.reset.val();
        self.budget.spend.next = self.sent_marks.q.val().valid;
        self.budget.is_overtime.next = self.huffman.is_overtime.val();
        self.budget.earn.next = self.sequencer.earn.val();
        self.budget.decide.next = self.sequencer.decide.val();

        self.sequencer.reset.next = self.reset.val();
        self.sequencer.incoming.next = self.incoming.marks.val();
        self.sequencer.has_failed.next = self.blocks.has_failed.val();
        self.sequencer.is_starved.next = self.budget.is_starved.val();
        self.sequencer.has_block.next = self.dct.transformed.val() != self.quantiser.scanned.val().get_bits::<3>(0);
        self.sequencer.is_done.next =
            self.blocks.is_done.val() & (self.blocks.loaded.val() == self.quantiser.scanned.val());
        self.sequencer.ends_mcu.next = self.quantiser.ends_mcu.val();
        self.sequencer.busy.next = self.header.busy.val()
            | self.header.valid.val()
            | self.quantiser.busy.val()
            | self.symbols.busy.val()
            | self.huffman.busy.val()
            | self.packer.valid.val();

        self.sent.d.next = self.packer.data.val();
        if self.header.valid.val() {
            self.sent.d.next = self.header.data.val();
        }
        self.sent_marks.d.next.valid =
            self.sequencer.is_open.val() & (self.header.valid.val() | self.packer.valid.val());
        self.sent_marks.d.next.line_end = false;
        self.sent_marks.d.next.frame_start = self.sequencer.frame_start.val();
        self.sent_marks.d.next.frame_end = self.sequencer.frame_end.val();
        self.sent_marks.d.next.damaged = self.sequencer.damaged.val();
        self.sent_marks.d.next.second_field = false;
        if self.reset.val() {
            self.sent_marks.d.next.valid = false;
            self.sent_marks.d.next.frame_start = false;
            self.sent_marks.d.next.frame_end = false;
        }
        self.has_room.d.next =
            !self.sequencer.is_finishing.val() & !(self.sequencer.is_working.val() & self.blocks.is_crowded.val());
        self.outgoing.data.next = bit_cast::<24, 8>(self.sent.q.val());
        self.outgoing.marks.next = self.sent_marks.q.val();
        self.count.next = 1.into();
        self.dropped.next = 0.into();
        if self.symbols.dropped.val() {
            self.dropped.next = 1.into();
        }
        self.ready.next = self.has_room.q.val();
    }
}
