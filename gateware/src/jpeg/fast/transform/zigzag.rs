//! From the transform's order to the scan's.

use rust_hdl::prelude::*;

use super::Coefficient;
use crate::isp::window::Delay;
use crate::jpeg::fast::Slot;
use crate::jpeg::fast::sweep::Sweep;
use crate::jpeg::tables::ZIGZAG;
use crate::primitives::{Ram, Rom};

/// Takes a coefficient of luma and one of chroma in each clock, and gives two neighbours of one block.
///
/// The first bank holds luma's even places and chroma's odd ones, so both pairs always lie in different banks.
#[derive(LogicBlock, Default)]
pub struct Zigzag {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The next clock has an MCU's first coefficients.
    pub start: Signal<In, Bit>,
    pub columns: [Signal<In, Coefficient>; 2],
    pub coefficients: [Signal<Out, Coefficient>; 2],
    pub slot: Signal<Out, Slot>,
    writer: Sweep,
    /// Each coefficient's place in the scan.
    places: Rom<6, 6>,
    late_columns: [DFF<Coefficient>; 2],
    /// The buffer, and which of the two blocks.
    late_block: DFF<Bits<3>>,
    writing: Delay<Bit>,
    addresses: [DFF<Bits<9>>; 2],
    sorted: [DFF<Coefficient>; 2],
    banks: [Ram<15, 9>; 2],
    reader: Sweep,
    fetched: [DFF<Coefficient>; 2],
    pair: [DFF<Coefficient>; 2],
    reading: DFF<Slot>,
    fetched_slot: DFF<Slot>,
    pair_slot: DFF<Slot>,
    luma_address: Signal<Local, Bits<9>>,
}

impl Zigzag {
    pub fn new() -> Self {
        let place = |index: u8| ZIGZAG.iter().position(|&at| at == index % 8 * 8 + index / 8).unwrap() as u64;
        Self { places: Rom::logic((0..64).map(place)), writing: Delay::new(2), ..Self::default() }
    }
}

impl Logic for Zigzag {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, late_block, reading, fetched_slot, pair_slot);
        clock!(self, clock, writer, places, writing, reader);
        self.writer.clear.next = self.clear.val();
        self.writer.start.next = self.start.val();
        self.places.read.next = true;
        self.places.address.next = self.writer.index.val().get_bits::<6>(0);
        self.late_block.d.next = self.writer.index.val().get_bits::<3>(6);
        self.writing.d.next = self.writer.active.val();
        self.luma_address.next = (bit_cast::<9, 2>(self.late_block.q.val().get_bits::<2>(1)) << 7)
            | (bit_cast::<9, 1>(self.late_block.q.val().get_bits::<1>(0)) << 5)
            | bit_cast::<9, 5>(self.places.data.val().get_bits::<5>(1));

        // The last writes are still on their way, but they are read last.
        self.reader.clear.next = self.clear.val();
        self.reader.start.next = self.writer.done.val();
        self.reading.d.next.valid = self.reader.active.val();
        self.reading.d.next.first = self.reader.active.val() & !(self.reader.index.val().get_bits::<5>(0).any());
        self.reading.d.next.last = self.reader.index.val().get_bits::<5>(0).all();
        self.reading.d.next.chroma = self.reader.index.val().get_bit(6);
        self.reading.d.next.second = self.reader.index.val().get_bit(5);
        self.reading.d.next.pair = self.reader.index.val().get_bits::<5>(0);
        self.fetched_slot.d.next = self.reading.q.val();
        self.pair_slot.d.next = self.fetched_slot.q.val();

        for bank in 0..2 {
            self.late_columns[bank].clock.next = self.clock.val();
            self.addresses[bank].clock.next = self.clock.val();
            self.sorted[bank].clock.next = self.clock.val();
            self.fetched[bank].clock.next = self.clock.val();
            self.pair[bank].clock.next = self.clock.val();
            self.late_columns[bank].d.next = self.columns[bank].val();
            if self.places.data.val().get_bits::<1>(0).index() == bank {
                self.addresses[bank].d.next = self.luma_address.val();
                self.sorted[bank].d.next = self.late_columns[0].q.val();
            } else {
                self.addresses[bank].d.next = self.luma_address.val() | (1 << 6);
                self.sorted[bank].d.next = self.late_columns[1].q.val();
            }
            self.banks[bank].write_clock.next = self.clock.val();
            self.banks[bank].write.next = self.writing.q.val();
            self.banks[bank].write_address.next = self.addresses[bank].q.val();
            self.banks[bank].write_data.next = self.sorted[bank].q.val();
            self.banks[bank].read_clock.next = self.clock.val();
            self.banks[bank].read.next = true;
            self.banks[bank].read_address.next = self.reader.index.val();
            self.fetched[bank].d.next = self.banks[bank].read_data.val();
            self.pair[bank].d.next = self.fetched[bank].q.val();
            if self.fetched_slot.q.val().chroma {
                self.pair[bank].d.next = self.fetched[1 - bank].q.val();
            }
            self.coefficients[bank].next = self.pair[bank].q.val();
        }
        self.slot.next = self.pair_slot.q.val();
    }
}
