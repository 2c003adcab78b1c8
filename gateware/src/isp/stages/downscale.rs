//! Downscaling.

use rust_hdl::prelude::*;

use super::parts::Bytes;
use crate::isp::settings::settings;
use crate::isp::window::MarkDelay;
use crate::primitives::Ram;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// Adds up one channel of a block. One adder serves both directions: each line's sum starts from the one above it.
#[derive(LogicBlock, Default)]
struct Total {
    pub clock: Signal<In, Clock>,
    pub halvings: Signal<In, Bits<2>>,
    pub add: Signal<In, Bit>,
    pub is_first_column: Signal<In, Bit>,
    pub is_first_line: Signal<In, Bit>,
    pub value: Signal<In, Bits<8>>,
    pub above: Signal<In, Bits<12>>,
    pub sum: Signal<Out, Bits<12>>,
    pub mean: Signal<Out, Bits<8>>,
    start: Signal<Local, Bits<12>>,
    so_far: DFF<Bits<12>>,
}

impl Logic for Total {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, so_far);
        if !self.is_first_column.val() {
            self.start.next = self.so_far.q.val();
        } else if !self.is_first_line.val() {
            self.start.next = self.above.val();
        } else {
            // Half of the divisor, for rounding: 0, 2 or 8.
            self.start.next = (bit_cast::<12, 1>(self.halvings.val().get_bits::<1>(1)) << 3)
                | (bit_cast::<12, 1>(self.halvings.val().get_bits::<1>(0)) << 1);
        }
        if self.add.val() {
            self.so_far.d.next = self.start.val() + bit_cast::<12, 8>(self.value.val());
        }
        self.sum.next = self.so_far.q.val();
        if self.halvings.val().get_bit(1) {
            self.mean.next = self.so_far.q.val().get_bits::<8>(4);
        } else if self.halvings.val().get_bit(0) {
            self.mean.next = self.so_far.q.val().get_bits::<8>(2);
        } else {
            self.mean.next = self.so_far.q.val().get_bits::<8>(0);
        }
    }
}

settings! {
    struct DownscaleSettings {
        numbers: downscale;
    }
}

/// Replaces each block of 1x1, 2x2 or 4x4 pixels by its mean. The width is a whole number of blocks, and at most
/// 2^`BLOCK_BITS` of them unless they are 1x1. One clock after a block's last pixel.
#[derive(LogicBlock, Default)]
pub struct Downscale<const BLOCK_BITS: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<24>,
    pub outgoing: PixelsOut<24>,
    settings: DownscaleSettings,
    last: Signal<Local, Bits<2>>,
    ends_block_line: Signal<Local, Bit>,
    ends_block: Signal<Local, Bit>,
    fetch: Signal<Local, Bit>,
    /// Within the block.
    column: DFF<Bits<2>>,
    line: DFF<Bits<2>>,
    totals: [Total; 3],
    sums: Ram<36, BLOCK_BITS>,
    fetch_at: DFF<Bits<BLOCK_BITS>>,
    store_at: DFF<Bits<BLOCK_BITS>>,
    storing: DFF<Bit>,
    /// The two clocks after a line, in which the addresses restart and the first sum is fetched.
    rewinding: DFF<Bit>,
    rewound: DFF<Bit>,
    bytes: Bytes,
    marks: MarkDelay,
}

impl<const BLOCK_BITS: usize> Downscale<BLOCK_BITS> {
    pub fn new(max_width: usize) -> Self {
        Self { sums: Ram::with_words(max_width.next_power_of_two() / 2), ..Self::default() }
    }
}

impl<const BLOCK_BITS: usize> Logic for Downscale<BLOCK_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, column, line, fetch_at, store_at, storing, rewinding, rewound);
        clock!(self, clock, settings, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.last.next = self.settings.downscale.val() | (self.settings.downscale.val() >> 1);
        self.ends_block_line.next = self.incoming.marks.val().valid & (self.column.q.val() == self.last.val());
        self.ends_block.next = self.ends_block_line.val() & (self.line.q.val() == self.last.val());
        if self.incoming.marks.val().frame_start {
            self.column.d.next = 0.into();
            self.line.d.next = 0.into();
        } else if self.incoming.marks.val().line_end {
            self.column.d.next = 0.into();
            self.line.d.next = (self.line.q.val() + 1) & self.last.val();
        } else if self.incoming.marks.val().valid {
            self.column.d.next = (self.column.q.val() + 1) & self.last.val();
        }
        for channel in 0..3 {
            self.totals[channel].clock.next = self.clock.val();
            self.totals[channel].halvings.next = self.settings.downscale.val();
            self.totals[channel].add.next = self.incoming.marks.val().valid;
            self.totals[channel].is_first_column.next = !self.column.q.val().any();
            self.totals[channel].is_first_line.next = !self.line.q.val().any();
            self.totals[channel].value.next = self.incoming.data.val().get_bits::<8>(8 * channel);
            self.totals[channel].above.next = self.sums.read_data.val().get_bits::<12>(12 * channel);
        }

        self.storing.d.next = self.ends_block_line.val();
        self.rewinding.d.next = self.incoming.marks.val().frame_start | self.incoming.marks.val().line_end;
        self.rewound.d.next = self.rewinding.q.val();
        self.fetch.next = self.rewound.q.val() | (self.incoming.marks.val().valid & !self.column.q.val().any());
        if self.fetch.val() {
            self.fetch_at.d.next = self.fetch_at.q.val() + 1;
        }
        if self.storing.q.val() {
            self.store_at.d.next = self.store_at.q.val() + 1;
        }
        if self.rewinding.q.val() {
            self.fetch_at.d.next = 0.into();
            self.store_at.d.next = 0.into();
        }
        self.sums.read_clock.next = self.clock.val();
        self.sums.read.next = self.fetch.val();
        self.sums.read_address.next = self.fetch_at.q.val();
        self.sums.write_clock.next = self.clock.val();
        self.sums.write.next = self.storing.q.val();
        self.sums.write_address.next = self.store_at.q.val();
        self.sums.write_data.next = (bit_cast::<36, 12>(self.totals[2].sum.val()) << 24)
            | (bit_cast::<36, 12>(self.totals[1].sum.val()) << 12)
            | bit_cast::<36, 12>(self.totals[0].sum.val());

        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.marks.d.next.valid = self.ends_block.val();
        self.marks.d.next.line_end = self.ends_block.val() & self.incoming.marks.val().line_end;
        self.bytes.low.next = self.totals[0].mean.val();
        self.bytes.middle.next = self.totals[1].mean.val();
        self.bytes.high.next = self.totals[2].mean.val();
        self.outgoing.data.next = self.bytes.all.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
