//! From an MCU's pixels to its coefficients.
//!
//! Luma and chroma go side by side, a sample of each in every clock. In each eight clocks, the one DCT takes a row of
//! luma at beat 7, a row of chroma at 0, a column of luma at 1 and a column of chroma at 2.

mod dct;
mod vectors;
mod zigzag;

use rust_hdl::prelude::*;

pub use dct::gain;
pub use zigzag::Zigzag;

use super::sweep::Sweep;
use crate::isp::window::Delay;
use crate::jpeg::fast::widen::Widen;
use crate::primitives::{Named, Ram};
use dct::{Dct, INPUT_BITS};
use vectors::{Gather, SCATTER_CLOCKS, Scatter};

/// Two's complement, in eighths, times the [`gain`] of its row and of its column.
pub type Coefficient = Bits<15>;

/// From a vector's offer to its first result.
const PASS_CLOCKS: usize = 2 + dct::CLOCKS + SCATTER_CLOCKS;
/// From an MCU's first pixel to its first row's results.
const ROW_CLOCKS: usize = 16 + PASS_CLOCKS;
/// From the columns' sweep to their values.
const READ_CLOCKS: usize = 2;
/// The pause between the two sweeps that brings each column's first value to beat 0.
const TURN_CLOCKS: usize = (8 - (ROW_CLOCKS + READ_CLOCKS) % 8) % 8;
/// From the columns' sweep to their results.
const COLUMN_CLOCKS: usize = READ_CLOCKS + 8 + 2 + PASS_CLOCKS;
// Each `Scatter` takes its results one beat after their offer.
const _: () = assert!((2 + dct::CLOCKS) % 8 == 1);

#[derive(LogicBlock, Default)]
pub struct Transform {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// An MCU, line by line.
    pub pixel: Signal<In, Bits<16>>,
    /// The pixel's column, which must keep counting between MCUs.
    pub column: Signal<In, Bits<4>>,
    /// The pixel is an MCU's first.
    pub start: Signal<In, Bit>,
    /// The first luma block beside Cb and then the second beside Cr, column by column.
    pub coefficients: [Signal<Out, Coefficient>; 2],
    /// The next clock has an MCU's first coefficients.
    pub starting: Signal<Out, Bit>,
    /// What turns a sample in quarters into one around zero, if it is below the middle.
    negative: Named<INPUT_BITS, 0x3E00>,
    /// Bit n is high at beat n.
    beats: DFF<Bits<8>>,
    /// The last 16 pixels hold a row of Cb, or of Cr.
    has_chroma_row: DFF<Bit>,
    centred: [Signal<Local, Bits<INPUT_BITS>>; 2],
    luma_row: Gather,
    chroma_row: Gather,
    luma_column: Gather,
    chroma_column: Gather,
    vector: [DFF<Bits<INPUT_BITS>>; 8],
    dct: Dct,
    luma_row_out: Scatter<INPUT_BITS>,
    chroma_row_out: Scatter<INPUT_BITS>,
    luma_column_out: Scatter<15>,
    chroma_column_out: Scatter<15>,
    // Luma waits a clock for chroma.
    late_row: DFF<Bits<INPUT_BITS>>,
    late_column: DFF<Coefficient>,
    rows_start: Delay<Bit>,
    rows: Sweep,
    transposer: Ram<28, 9>,
    columns_start: Delay<Bit>,
    columns: Sweep,
    transposed: DFF<Bits<28>>,
    results_start: Delay<Bit>,
}

impl Transform {
    pub fn new() -> Self {
        Self {
            luma_row: Gather::new(1),
            chroma_row: Gather::new(2),
            luma_column: Gather::new(1),
            chroma_column: Gather::new(1),
            dct: Dct::new(),
            rows_start: Delay::new(ROW_CLOCKS - 1),
            columns_start: Delay::new(TURN_CLOCKS),
            results_start: Delay::new(COLUMN_CLOCKS),
            ..Self::default()
        }
    }
}

impl Logic for Transform {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beats, has_chroma_row, late_row, late_column, transposed);
        clock!(self, clock, luma_row, chroma_row, luma_column, chroma_column, dct, luma_row_out, chroma_row_out);
        clock!(self, clock, luma_column_out, chroma_column_out, rows_start, rows, columns_start, columns);
        clock!(self, clock, results_start);
        self.beats.d.next = self.beats.q.val() << 1;
        if self.column.val().get_bits::<3>(0).all() {
            self.beats.d.next = (self.beats.q.val() << 1) | 1;
        }
        self.has_chroma_row.d.next = self.column.val().get_bits::<3>(1).all();
        for lane in 0..2 {
            self.centred[lane].next = self.pixel.val().get_bits::<7>(8 * lane).to_bits::<INPUT_BITS>() << 2;
            if !self.pixel.val().get_bit(8 * lane + 7) {
                self.centred[lane].next =
                    (self.pixel.val().get_bits::<7>(8 * lane).to_bits::<INPUT_BITS>() << 2) | self.negative.val();
            }
        }

        self.luma_row.value.next = self.centred[0].val();
        self.luma_row.keep.next = self.beats.q.val().get_bit(0);
        self.luma_row.offer.next = self.beats.q.val().get_bit(7);
        self.luma_row_out.keep.next = self.beats.q.val().get_bit(0);
        self.chroma_row.value.next = self.centred[1].val();
        self.chroma_row.keep.next = self.has_chroma_row.q.val();
        self.chroma_row.offer.next = self.beats.q.val().get_bit(0);
        self.chroma_row_out.keep.next = self.beats.q.val().get_bit(1);
        self.luma_column.value.next = self.transposed.q.val().get_bits::<INPUT_BITS>(0);
        self.luma_column.keep.next = self.beats.q.val().get_bit(0);
        self.luma_column.offer.next = self.beats.q.val().get_bit(1);
        self.luma_column_out.keep.next = self.beats.q.val().get_bit(2);
        self.chroma_column.value.next = self.transposed.q.val().get_bits::<INPUT_BITS>(14);
        self.chroma_column.keep.next = self.beats.q.val().get_bit(0);
        self.chroma_column.offer.next = self.beats.q.val().get_bit(2);
        self.chroma_column_out.keep.next = self.beats.q.val().get_bit(3);
        for place in 0..8 {
            self.vector[place].clock.next = self.clock.val();
            self.vector[place].d.next = self.luma_row.vector[place].val()
                | self.chroma_row.vector[place].val()
                | self.luma_column.vector[place].val()
                | self.chroma_column.vector[place].val();
            self.dct.values[place].next = self.vector[place].q.val();
            self.luma_row_out.vector[place].next = self.dct.spectrum[place].val().get_bits::<INPUT_BITS>(0);
            self.chroma_row_out.vector[place].next = self.dct.spectrum[place].val().get_bits::<INPUT_BITS>(0);
            self.luma_column_out.vector[place].next = self.dct.spectrum[place].val().get_bits::<15>(2);
            self.chroma_column_out.vector[place].next = self.dct.spectrum[place].val().get_bits::<15>(2);
        }
        self.late_row.d.next = self.luma_row_out.value.val();
        self.late_column.d.next = self.luma_column_out.value.val();

        self.rows_start.d.next = self.start.val();
        self.rows.clear.next = self.clear.val();
        self.rows.start.next = self.rows_start.q.val();
        self.columns_start.d.next = self.rows.done.val();
        self.columns.clear.next = self.clear.val();
        self.columns.start.next = self.columns_start.q.val();
        self.results_start.d.next = self.columns_start.q.val();
        self.transposer.write_clock.next = self.clock.val();
        self.transposer.write.next = self.rows.active.val();
        self.transposer.write_address.next = self.rows.index.val();
        self.transposer.write_data.next = (bit_cast::<28, INPUT_BITS>(self.chroma_row_out.value.val()) << 14)
            | bit_cast::<28, INPUT_BITS>(self.late_row.q.val());
        self.transposer.read_clock.next = self.clock.val();
        self.transposer.read.next = true;
        // The buffer, the row, and one of the 16 columns.
        self.transposer.read_address.next = (bit_cast::<9, 2>(self.columns.index.val().get_bits::<2>(7)) << 7)
            | (bit_cast::<9, 3>(self.columns.index.val().get_bits::<3>(0)) << 4)
            | bit_cast::<9, 4>(self.columns.index.val().get_bits::<4>(3));
        self.transposed.d.next = self.transposer.read_data.val();

        self.coefficients[0].next = self.late_column.q.val();
        self.coefficients[1].next = self.chroma_column_out.value.val();
        self.starting.next = self.results_start.q.val();
    }
}
