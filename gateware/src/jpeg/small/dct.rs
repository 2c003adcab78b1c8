//! The DCT of a block, in 128 clocks.

use rust_hdl::prelude::*;

use super::pass::{COSINE, Pass, cosines};
use crate::primitives::{Ram, Rom};

/// A coefficient's bits, in two's complement. Three of them follow the point.
pub const COEFFICIENT: usize = 14;
/// The bits of what lies between the passes, of which three follow the point.
const HALFWAY: usize = 13;

/// Time is cut into slots of 128 clocks. In each, one pass takes a block's rows while the other takes the columns of
/// the block before. Neither ever stops: a slot with no block works on rubbish, which is not kept.
///
/// The coefficients wait in a queue of four blocks.
#[derive(LogicBlock)]
pub struct Dct {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The ports of the same names in [`Blocks`](super::blocks::Blocks).
    pub loaded: Signal<In, Bits<4>>,
    pub taken: Signal<Out, Bits<4>>,
    pub place: Signal<Out, Bits<5>>,
    pub samples: Signal<In, Bits<16>>,
    /// The blocks that have joined the queue of coefficients, and those that have left it.
    pub transformed: Signal<Out, Bits<3>>,
    pub scanned: Signal<In, Bits<3>>,
    /// Fetch the coefficient of the block in 7:6, the row in 5:3 and the column in 2:0.
    pub read: Signal<In, Bit>,
    pub address: Signal<In, Bits<8>>,
    pub coefficient: Signal<Out, Bits<COEFFICIENT>>,
    even_cosines: Rom<COSINE, 4>,
    odd_cosines: Rom<COSINE, 4>,
    rows: Pass<8, 9, 21, HALFWAY>,
    /// A block's upper four rows, and its lower four from the bottom up. Each holds two slots' blocks.
    upper: Ram<HALFWAY, 6>,
    lower: Ram<HALFWAY, 6>,
    columns: Pass<HALFWAY, 14, 26, COEFFICIENT>,
    queue: Ram<COEFFICIENT, 8>,
    /// The slot in 7, the line in 6:4, the round in 3:2 and the beat in 1:0.
    phase: DFF<Bits<8>>,
    /// Bits 7:2 of the phase four clocks ago, to which the results belong.
    earlier: DFF<Bits<6>>,
    in_rows: DFF<Bit>,
    in_columns: DFF<Bit>,
    keeping: DFF<Bit>,
    rows_done: DFF<Bits<4>>,
    columns_done: DFF<Bits<3>>,
    beat: Signal<Local, Bits<2>>,
    has_result: Signal<Local, Bit>,
    frequency: Signal<Local, Bits<3>>,
    write_column: Signal<Local, Bits<6>>,
    read_address: Signal<Local, Bits<6>>,
}

impl Default for Dct {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            loaded: Signal::default(),
            taken: Signal::default(),
            place: Signal::default(),
            samples: Signal::default(),
            transformed: Signal::default(),
            scanned: Signal::default(),
            read: Signal::default(),
            address: Signal::default(),
            coefficient: Signal::default(),
            even_cosines: cosines(0),
            odd_cosines: cosines(1),
            rows: Pass::offset(),
            upper: Ram::default(),
            lower: Ram::default(),
            columns: Pass::signed(),
            queue: Ram::default(),
            phase: DFF::default(),
            earlier: DFF::default(),
            in_rows: DFF::default(),
            in_columns: DFF::default(),
            keeping: DFF::default(),
            rows_done: DFF::default(),
            columns_done: DFF::default(),
            beat: Signal::default(),
            has_result: Signal::default(),
            frequency: Signal::default(),
            write_column: Signal::default(),
            read_address: Signal::default(),
        }
    }
}

impl Logic for Dct {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, earlier, in_rows, in_columns, keeping, rows_done, columns_done);
        clock!(self, clock, even_cosines, odd_cosines, rows, columns);
        self.phase.d.next = self.phase.q.val() + 1;
        self.beat.next = self.phase.q.val().get_bits::<2>(0);
        if self.beat.val().all() {
            self.earlier.d.next = self.phase.q.val().get_bits::<6>(2);
        }
        if self.phase.q.val().get_bits::<7>(0) == 0 {
            self.in_rows.d.next = (self.loaded.val() != self.rows_done.q.val())
                & ((self.rows_done.q.val().get_bits::<3>(0) ^ self.scanned.val()) != 4);
        }
        if self.phase.q.val().get_bits::<7>(0).all() {
            self.in_columns.d.next = self.in_rows.q.val();
            if self.in_rows.q.val() {
                self.rows_done.d.next = self.rows_done.q.val() + 1;
            }
        }
        if self.phase.q.val().get_bits::<7>(0) == 3 {
            self.keeping.d.next = self.in_columns.q.val();
            if self.keeping.q.val() {
                self.columns_done.d.next = self.columns_done.q.val() + 1;
            }
        }
        if self.clear.val() {
            self.in_rows.d.next = false;
            self.in_columns.d.next = false;
            self.keeping.d.next = false;
            self.rows_done.d.next = 0.into();
            self.columns_done.d.next = 0.into();
        }
        self.taken.next = self.rows_done.q.val();
        self.transformed.next = self.columns_done.q.val();

        self.even_cosines.read.next = true;
        self.even_cosines.address.next = self.phase.q.val().get_bits::<4>(0);
        self.odd_cosines.read.next = true;
        self.odd_cosines.address.next = self.phase.q.val().get_bits::<4>(0);
        self.has_result.next = self.beat.val().get_bit(1);
        self.frequency.next = (bit_cast::<3, 2>(self.earlier.q.val().get_bits::<2>(0)) << 1)
            | bit_cast::<3, 1>(self.beat.val().get_bits::<1>(0));

        self.place.next =
            (bit_cast::<5, 3>(self.phase.q.val().get_bits::<3>(4)) << 2) | bit_cast::<5, 2>(self.beat.val());
        self.rows.beat.next = self.beat.val();
        self.rows.near.next = self.samples.val().get_bits::<8>(0);
        self.rows.far.next = self.samples.val().get_bits::<8>(8);
        self.rows.even_cosine.next = self.even_cosines.data.val();
        self.rows.odd_cosine.next = self.odd_cosines.data.val();

        // The rows go into the half that the next slot reads.
        self.write_column.next = ((self.earlier.q.val() & 0x20) ^ 0x20) | (bit_cast::<6, 3>(self.frequency.val()) << 2);
        self.read_address.next =
            (bit_cast::<6, 4>(self.phase.q.val().get_bits::<4>(4)) << 2) | bit_cast::<6, 2>(self.beat.val());
        self.upper.write_clock.next = self.clock.val();
        self.upper.write.next = self.has_result.val() & !self.earlier.q.val().get_bit(4);
        self.upper.write_address.next =
            self.write_column.val() | bit_cast::<6, 2>(self.earlier.q.val().get_bits::<2>(2));
        self.upper.write_data.next = self.rows.result.val();
        self.upper.read_clock.next = self.clock.val();
        self.upper.read.next = true;
        self.upper.read_address.next = self.read_address.val();
        self.lower.write_clock.next = self.clock.val();
        self.lower.write.next = self.has_result.val() & self.earlier.q.val().get_bit(4);
        self.lower.write_address.next =
            self.write_column.val() | (bit_cast::<6, 2>(self.earlier.q.val().get_bits::<2>(2)) ^ 3);
        self.lower.write_data.next = self.rows.result.val();
        self.lower.read_clock.next = self.clock.val();
        self.lower.read.next = true;
        self.lower.read_address.next = self.read_address.val();

        self.columns.beat.next = self.beat.val();
        self.columns.near.next = self.upper.read_data.val();
        self.columns.far.next = self.lower.read_data.val();
        self.columns.even_cosine.next = self.even_cosines.data.val();
        self.columns.odd_cosine.next = self.odd_cosines.data.val();

        self.queue.write_clock.next = self.clock.val();
        self.queue.write.next = self.has_result.val() & self.keeping.q.val();
        self.queue.write_address.next = (bit_cast::<8, 2>(self.columns_done.q.val().get_bits::<2>(0)) << 6)
            | (bit_cast::<8, 3>(self.frequency.val()) << 3)
            | bit_cast::<8, 3>(self.earlier.q.val().get_bits::<3>(2));
        self.queue.write_data.next = self.columns.result.val();
        self.queue.read_clock.next = self.clock.val();
        self.queue.read.next = self.read.val();
        self.queue.read_address.next = self.address.val();
        self.coefficient.next = self.queue.read_data.val();
    }
}
