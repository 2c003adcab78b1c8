//! Reads MCUs, and pads those at the frame's edges.

use rust_hdl::prelude::*;

use super::memory::READ_CLOCKS;
use super::walk::Walk;
use crate::isp::window::Delay;
use crate::jpeg::fast::intake::Settings;
use crate::jpeg::fast::sweep::Sweep;
use crate::primitives::Named;

/// From the sweep to the memory's data.
const FETCH_CLOCKS: usize = 1 + READ_CLOCKS;

#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub settings: Signal<In, Settings>,
    pub is_ring: Signal<In, Bit>,
    pub period: Signal<In, Bits<10>>,
    pub next_stride: Signal<In, Bits<10>>,
    /// Counts the MCUs that can be read.
    pub mcus: Signal<In, Bits<8>>,
    pub address: Signal<Out, Bits<14>>,
    pub data: Signal<In, Bits<16>>,
    /// Counts the chunks that may be written again. The writer cannot overtake within a chunk.
    pub freed: Signal<Out, Bits<12>>,
    pub pixel: Signal<Out, Bits<16>>,
    pub column: Signal<Out, Bits<4>>,
    pub starting: Signal<Out, Bit>,
    /// The column before that in which the reader moves on to the next chunk.
    before_moving: Named<4, 3>,
    before_starting: Named<4, 14>,
    phase: DFF<Bits<4>>,
    has_mcu: DFF<Bit>,
    launching: DFF<Bit>,
    sweep: Sweep,
    walk: Walk,
    stride: DFF<Bits<10>>,
    moving: DFF<Bit>,
    chunk_count: DFF<Bits<12>>,
    free_count: DFF<Bits<12>>,
    mcu: DFF<Bits<7>>,
    strip: DFF<Bits<9>>,
    is_last_mcu: DFF<Bit>,
    is_last_strip: DFF<Bit>,
    is_between_strips: DFF<Bit>,
    next_chunk: DFF<Bits<10>>,
    chunk: DFF<Bits<10>>,
    word: DFF<Bits<4>>,
    is_at_edge: DFF<Bit>,
    is_padding: Delay<Bit>,
    luma: DFF<Bits<8>>,
    chromas: [DFF<Bits<8>>; 2],
    late_column: Delay<Bits<4>>,
    late_start: Delay<Bit>,
    last_column: Signal<Local, Bits<12>>,
    last_line: Signal<Local, Bits<12>>,
    line: Signal<Local, Bits<3>>,
    is_below: Signal<Local, Bit>,
    ends_strip: Signal<Local, Bit>,
}

impl Reader {
    pub fn new() -> Self {
        Self {
            is_padding: Delay::new(FETCH_CLOCKS),
            late_column: Delay::new(FETCH_CLOCKS + 1),
            late_start: Delay::new(FETCH_CLOCKS + 2),
            ..Self::default()
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, has_mcu, launching, stride, moving, chunk_count, free_count, mcu, strip);
        dff_setup!(self, clock, is_last_mcu, is_last_strip, is_between_strips, next_chunk, chunk, word, is_at_edge);
        dff_setup!(self, clock, luma);
        clock!(self, clock, sweep, walk, is_padding, late_column, late_start);
        self.last_column.next = self.settings.val().last_column;
        self.last_line.next = self.settings.val().last_line;
        self.line.next = self.sweep.index.val().get_bits::<3>(4);

        // MCUs start only at multiples of 16 clocks, so that their rows and columns can share one DCT.
        self.phase.d.next = self.phase.q.val() + 1;
        self.has_mcu.d.next = self.mcus.val() != self.chunk_count.q.val().get_bits::<8>(3);
        self.launching.d.next = (self.phase.q.val() == self.before_starting.val())
            & self.has_mcu.q.val()
            & (!self.sweep.active.val() | self.line.val().all());
        self.sweep.clear.next = self.clear.val();
        self.sweep.start.next = self.launching.q.val();

        self.is_last_mcu.d.next = self.mcu.q.val() == self.last_column.val().get_bits::<7>(4);
        self.is_last_strip.d.next = self.strip.q.val() == self.last_line.val().get_bits::<9>(3);
        self.is_below.next = self.is_last_strip.q.val() & (self.line.val() > self.last_line.val().get_bits::<3>(0));
        self.next_chunk.d.next = self.walk.chunk.val();
        if self.is_ring.val() {
            self.next_chunk.d.next = (self.walk.chunk.val() + self.free_count.q.val().get_bits::<10>(0)) & 0xFF;
        }
        self.word.d.next = self.phase.q.val();
        if !(self.phase.q.val().any()) {
            self.is_at_edge.d.next = self.is_last_mcu.q.val();
            // Below the frame, its last line is read again.
            if !self.is_below.val() {
                self.chunk.d.next = self.next_chunk.q.val();
            }
            if self.is_between_strips.q.val() {
                self.stride.d.next = self.next_stride.val();
            }
        }

        self.moving.d.next = self.sweep.active.val() & (self.phase.q.val() == self.before_moving.val());
        self.ends_strip.next = self.moving.q.val() & self.line.val().all() & self.is_last_mcu.q.val();
        self.walk.period.next = self.period.val();
        self.walk.stride.next = self.stride.q.val();
        self.walk.advance.next = self.moving.q.val();
        self.walk.restart.next = self.is_between_strips.q.val() & !self.moving.q.val();
        if self.moving.q.val() {
            self.chunk_count.d.next = self.chunk_count.q.val() + 1;
            self.is_between_strips.d.next = self.ends_strip.val();
            if self.line.val().all() {
                self.mcu.d.next = self.mcu.q.val() + 1;
            }
        }
        if self.ends_strip.val() {
            self.mcu.d.next = 0.into();
            self.strip.d.next = self.strip.q.val() + 1;
        }
        if self.is_between_strips.q.val() | !self.is_ring.val() {
            self.free_count.d.next = self.chunk_count.q.val();
        }
        if self.clear.val() {
            self.launching.d.next = false;
            self.chunk_count.d.next = 0.into();
            self.free_count.d.next = 0.into();
            self.mcu.d.next = 0.into();
            self.strip.d.next = 0.into();
            self.is_between_strips.d.next = true;
        }

        self.is_padding.d.next =
            self.is_at_edge.q.val() & (self.phase.q.val() > self.last_column.val().get_bits::<4>(0));
        self.chromas[0].clock.next = self.clock.val();
        self.chromas[1].clock.next = self.clock.val();
        self.chromas[0].d.next = self.chromas[1].q.val();
        self.chromas[1].d.next = self.chromas[0].q.val();
        if !self.is_padding.q.val() {
            self.luma.d.next = self.data.val().get_bits::<8>(0);
            self.chromas[0].d.next = self.data.val().get_bits::<8>(8);
        }
        self.late_column.d.next = self.phase.q.val();
        self.late_start.d.next = self.launching.q.val();
        self.address.next = (bit_cast::<14, 10>(self.chunk.q.val()) << 4) | bit_cast::<14, 4>(self.word.q.val());
        self.freed.next = self.free_count.q.val();
        self.pixel.next = (bit_cast::<16, 8>(self.chromas[0].q.val()) << 8) | bit_cast::<16, 8>(self.luma.q.val());
        self.column.next = self.late_column.q.val();
        self.starting.next = self.late_start.q.val();
    }
}
