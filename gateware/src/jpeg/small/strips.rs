//! The way in: pixels go into two strips of eight lines, and each frame is held to its size.

use rust_hdl::prelude::*;

use crate::stream::Marks;

/// Says where each pixel belongs, and how far the writing is ahead of the reading.
#[derive(LogicBlock, Default)]
pub struct StripWriter {
    pub clock: Signal<In, Clock>,
    /// A frame begins.
    pub clear: Signal<In, Bit>,
    pub marks: Signal<In, Marks>,
    pub width: Signal<In, Bits<12>>,
    pub height: Signal<In, Bits<12>>,
    /// How many strips have been read, modulo 4.
    pub strips_read: Signal<In, Bits<2>>,
    /// For this clock's pixel: the strip, the line and the column.
    pub address: Signal<Out, Bits<14>>,
    /// Half of a line's last column.
    pub last_pair: Signal<Out, Bits<9>>,
    /// A whole strip waits to be read.
    pub has_strip: Signal<Out, Bit>,
    /// The lines in the strip that is being written.
    pub lines: Signal<Out, Bits<3>>,
    /// Every line of the frame has come.
    pub is_full: Signal<Out, Bit>,
    /// A source that goes on for another 40 clocks may overwrite what has not been read.
    pub is_crowded: Signal<Out, Bit>,
    /// The frame is damaged, has the wrong size, or came too fast.
    pub has_failed: Signal<Out, Bit>,
    column: DFF<Bits<10>>,
    row: DFF<Bits<12>>,
    pair_limit: DFF<Bits<11>>,
    full: DFF<Bit>,
    failed: DFF<Bit>,
    next_row: Signal<Local, Bits<12>>,
    unread: Signal<Local, Bits<2>>,
    at_last_column: Signal<Local, Bit>,
    near_strip_end: Signal<Local, Bit>,
    bad_pixel: Signal<Local, Bit>,
    bad_end: Signal<Local, Bit>,
}

impl Logic for StripWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, row, pair_limit, full, failed);
        self.pair_limit.d.next = self.width.val().get_bits::<11>(1) - 1;
        self.next_row.next = self.row.q.val() + 1;
        self.unread.next = self.row.q.val().get_bits::<2>(3) - self.strips_read.val();
        self.at_last_column.next = self.column.q.val().get_bit(0)
            & (bit_cast::<11, 9>(self.column.q.val().get_bits::<9>(1)) == self.pair_limit.q.val());
        if self.marks.val().valid {
            self.column.d.next = self.column.q.val() + 1;
        }
        if self.marks.val().line_end {
            self.column.d.next = 0.into();
            self.row.d.next = self.next_row.val();
            self.full.d.next = self.next_row.val() == self.height.val();
        }

        self.bad_pixel.next =
            self.full.q.val() | self.unread.val().get_bit(1) | (self.marks.val().line_end != self.at_last_column.val());
        self.bad_end.next = self.marks.val().damaged | !self.full.q.val();
        if (self.marks.val().valid & self.bad_pixel.val()) | (self.marks.val().frame_end & self.bad_end.val()) {
            self.failed.d.next = true;
        }
        if self.clear.val() {
            self.column.d.next = 0.into();
            self.row.d.next = 0.into();
            self.full.d.next = false;
            self.failed.d.next = false;
        }

        // One line is warning enough if it has more than 32 pixels. Of the narrowest it takes four.
        self.near_strip_end.next = self.row.q.val().get_bit(2);
        if self.pair_limit.q.val().get_bits::<5>(4).any() {
            self.near_strip_end.next = self.row.q.val().get_bits::<3>(0).all();
        }
        self.is_crowded.next = self.unread.val().get_bit(1) | (self.unread.val().any() & self.near_strip_end.val());
        self.address.next =
            (bit_cast::<14, 4>(self.row.q.val().get_bits::<4>(0)) << 10) | bit_cast::<14, 10>(self.column.q.val());
        self.last_pair.next = self.pair_limit.q.val().get_bits::<9>(0);
        self.has_strip.next = self.unread.val().any();
        self.lines.next = self.row.q.val().get_bits::<3>(0);
        self.is_full.next = self.full.q.val();
        self.has_failed.next = self.failed.q.val();
    }
}

/// Walks through each strip's blocks, a sample a clock, and repeats the picture's last column and line past its edges.
///
/// A line of a block is read from its ends inwards, in the order 0, 7, 1, 6, 2, 5, 3, 4.
#[derive(LogicBlock, Default)]
pub struct StripReader {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The writer's outputs of the same names.
    pub last_pair: Signal<In, Bits<9>>,
    pub has_strip: Signal<In, Bit>,
    pub lines: Signal<In, Bits<3>>,
    pub is_full: Signal<In, Bit>,
    /// The memory is free, and a sample is wanted.
    pub may_read: Signal<In, Bit>,
    /// A sample is read from `address`, where it is the high byte if `is_chroma`.
    pub read: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<14>>,
    pub is_chroma: Signal<Out, Bit>,
    pub strips_read: Signal<Out, Bits<2>>,
    /// The frame's last sample was read before the previous clock.
    pub is_done: Signal<Out, Bit>,
    /// The block in 7:6, its line in 5:3, the distance from the line's end in 2:1, and which end in 0.
    sample: DFF<Bits<8>>,
    mcu: DFF<Bits<6>>,
    strip: DFF<Bits<2>>,
    /// A clock late, which does no harm: an MCU's first sample is never past the edge.
    in_last_mcu: DFF<Bit>,
    past_short_strip: DFF<Bit>,
    done: DFF<Bit>,
    has_short_strip: Signal<Local, Bit>,
    reading: Signal<Local, Bit>,
    across: Signal<Local, Bits<3>>,
    pair: Signal<Local, Bits<3>>,
    is_odd: Signal<Local, Bit>,
    line: Signal<Local, Bits<3>>,
    column: Signal<Local, Bits<4>>,
}

impl Logic for StripReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sample, mcu, strip, in_last_mcu, past_short_strip, done);
        self.has_short_strip.next = self.is_full.val() & self.lines.val().any();
        self.reading.next =
            self.may_read.val() & !self.past_short_strip.q.val() & (self.has_strip.val() | self.has_short_strip.val());
        self.in_last_mcu.d.next = self.mcu.q.val() == self.last_pair.val().get_bits::<6>(3);
        self.done.d.next =
            self.past_short_strip.q.val() | (self.is_full.val() & !self.has_strip.val() & !self.lines.val().any());
        if self.reading.val() {
            self.sample.d.next = self.sample.q.val() + 1;
            if self.sample.q.val().all() {
                self.mcu.d.next = self.mcu.q.val() + 1;
                if self.in_last_mcu.q.val() {
                    self.mcu.d.next = 0.into();
                    if self.has_strip.val() {
                        self.strip.d.next = self.strip.q.val() + 1;
                    } else {
                        self.past_short_strip.d.next = true;
                    }
                }
            }
        }
        if self.clear.val() {
            self.sample.d.next = 0.into();
            self.mcu.d.next = 0.into();
            self.strip.d.next = 0.into();
            self.past_short_strip.d.next = false;
            self.done.d.next = false;
        }

        self.across.next = bit_cast::<3, 2>(self.sample.q.val().get_bits::<2>(1));
        if self.sample.q.val().get_bit(0) {
            self.across.next = bit_cast::<3, 2>(self.sample.q.val().get_bits::<2>(1)) ^ 7;
        }
        self.pair.next = (bit_cast::<3, 1>(self.sample.q.val().get_bits::<1>(6)) << 2) | (self.across.val() >> 1);
        self.is_odd.next = self.across.val().get_bit(0);
        if self.sample.q.val().get_bit(7) {
            self.pair.next = self.across.val();
            self.is_odd.next = self.sample.q.val().get_bit(6);
        }
        self.line.next = self.sample.q.val().get_bits::<3>(3);
        if !self.has_strip.val() & (self.sample.q.val().get_bits::<3>(3) >= self.lines.val()) {
            self.line.next = self.lines.val() - 1;
        }
        self.column.next = bit_cast::<4, 3>(self.pair.val()) << 1;
        if self.is_odd.val() {
            self.column.next = (bit_cast::<4, 3>(self.pair.val()) << 1) | 1;
        }
        if self.in_last_mcu.q.val() & (self.pair.val() > self.last_pair.val().get_bits::<3>(0)) {
            self.column.next = bit_cast::<4, 3>(self.last_pair.val().get_bits::<3>(0)) << 1;
            if self.is_odd.val() | !self.sample.q.val().get_bit(7) {
                self.column.next = (bit_cast::<4, 3>(self.last_pair.val().get_bits::<3>(0)) << 1) | 1;
            }
        }
        self.address.next = (bit_cast::<14, 1>(self.strip.q.val().get_bits::<1>(0)) << 13)
            | (bit_cast::<14, 3>(self.line.val()) << 10)
            | (bit_cast::<14, 6>(self.mcu.q.val()) << 4)
            | bit_cast::<14, 4>(self.column.val());
        self.read.next = self.reading.val();
        self.is_chroma.next = self.sample.q.val().get_bit(7);
        self.strips_read.next = self.strip.q.val();
        self.is_done.next = self.done.q.val();
    }
}
