//! The denoiser: an edge-preserving mean down each column, and then another along each line. It needs no multiplier.

mod colours;
mod pulls;

use rust_hdl::prelude::*;

use self::colours::{COMBINE_CLOCKS, Combine, Separate};
use self::pulls::{Pulls, Sum};
use crate::isp::settings::settings;
use crate::isp::window::{Column, MarkDelay, Rows, low_bits, several};
use crate::primitives::Parameter;
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// The furthest neighbour along a line.
const REACH: usize = 6;

/// From roots to luma and chroma, smoothed with the lines above and below: three in all, or five.
#[derive(LogicBlock, Default)]
struct Down<const LINES: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub luma_threshold: Signal<In, Bits<9>>,
    pub chroma_threshold: Signal<In, Bits<9>>,
    pub incoming: PixelsIn<27>,
    pub outgoing: PixelsOut<30>,
    /// It holds roots, which take fewer bits than luma and chroma.
    column: Column<27, LINES>,
    lines: Vec<Separate>,
    present: Parameter<4>,
    separated: MarkDelay,
    pulls: Pulls,
    pixel: DFF<Bits<30>>,
    marks: MarkDelay,
}

impl<const LINES: usize> Logic for Down<LINES> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pixel);
        clock!(self, clock, column, separated, pulls, marks);
        self.column.reset.next = self.reset.val();
        self.column.pixels.data.next = self.incoming.data.val();
        self.column.pixels.marks.next = self.incoming.marks.val();
        for line in 0..LINES {
            self.lines[line].clock.next = self.clock.val();
            self.lines[line].roots.next = self.column.taps[line].val();
        }
        self.separated.reset.next = self.reset.val();
        self.separated.d.next = self.column.marks.val();

        self.pulls.reset.next = self.reset.val();
        self.pulls.luma_threshold.next = self.luma_threshold.val();
        self.pulls.chroma_threshold.next = self.chroma_threshold.val();
        self.pulls.marks_in.next = self.separated.q.val();
        self.pulls.present.next = self.present.val();
        for tap in 0..4 {
            self.pulls.neighbours[tap].next = 0.into();
        }
        for middle in (LINES / 2)..(LINES / 2 + 1) {
            self.pulls.centre.next = self.lines[middle].pixel.val();
            for ring in 0..(LINES / 2) {
                self.pulls.neighbours[2 * ring].next = self.lines[middle - 1 - ring].pixel.val();
                self.pulls.neighbours[2 * ring + 1].next = self.lines[middle + 1 + ring].pixel.val();
            }
        }
        self.pixel.d.next = (bit_cast::<30, 10>(self.pulls.pulled[2].val().get_bits::<10>(4)) << 20)
            | (bit_cast::<30, 10>(self.pulls.pulled[1].val().get_bits::<10>(4)) << 10)
            | bit_cast::<30, 9>(self.pulls.pulled[0].val().get_bits::<9>(4));
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.pulls.marks.val();
        self.outgoing.data.next = self.pixel.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

/// One channel of the last pixels, each of which still has to feel those on its right.
#[derive(LogicBlock, Default)]
struct Waiting {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, Bit>,
    pub newest: Signal<In, Sum>,
    /// What the pixels 1, 2, 4 and 6 to the left did to the newest. Each moves by the opposite.
    pub first: Signal<In, Sum>,
    pub second: Signal<In, Sum>,
    pub fourth: Signal<In, Sum>,
    pub sixth: Signal<In, Sum>,
    pub finished: Signal<Out, Bits<10>>,
    sums: [DFF<Sum>; REACH + 1],
}

impl Logic for Waiting {
    #[hdl_gen]
    fn update(&mut self) {
        for place in 0..(REACH + 1) {
            self.sums[place].clock.next = self.clock.val();
            self.sums[place].d.next = self.sums[place].q.val();
        }
        if self.step.val() {
            self.sums[0].d.next = self.newest.val();
            self.sums[1].d.next = self.sums[0].q.val() - self.first.val();
            self.sums[2].d.next = self.sums[1].q.val() - self.second.val();
            self.sums[3].d.next = self.sums[2].q.val();
            self.sums[4].d.next = self.sums[3].q.val() - self.fourth.val();
            self.sums[5].d.next = self.sums[4].q.val();
            self.sums[6].d.next = self.sums[5].q.val() - self.sixth.val();
        }
        self.finished.next = self.sums[6].q.val().get_bits::<10>(4);
    }
}

/// Smooths with the pixels 1, 2, 4 and 6 to either side. Two pixels pull each other equally, so only the left ones are
/// weighed.
#[derive(LogicBlock, Default)]
struct Across {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub luma_threshold: Signal<In, Bits<9>>,
    pub chroma_threshold: Signal<In, Bits<9>>,
    pub incoming: PixelsIn<30>,
    pub outgoing: PixelsOut<30>,
    /// The nearest first.
    earlier: [DFF<Bits<30>>; REACH],
    /// Bit n is high if `earlier[n]` is in this line.
    passed: DFF<Bits<REACH>>,
    pulls: Pulls,
    in_line: DFF<Bit>,
    channels: [Waiting; 3],
    /// Only for its marks.
    rows: Rows<1, { 2 * REACH + 1 }>,
}

impl Logic for Across {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, passed, in_line);
        clock!(self, clock, pulls, rows);
        for place in 0..REACH {
            self.earlier[place].clock.next = self.clock.val();
            self.earlier[place].d.next = self.earlier[place].q.val();
        }
        if self.incoming.marks.val().valid {
            self.earlier[0].d.next = self.incoming.data.val();
            for place in 1..REACH {
                self.earlier[place].d.next = self.earlier[place - 1].q.val();
            }
            self.passed.d.next = (self.passed.q.val() << 1) | 1;
        }
        if self.incoming.marks.val().frame_start | self.incoming.marks.val().line_end {
            self.passed.d.next = 0.into();
        }

        self.pulls.reset.next = self.reset.val();
        self.pulls.luma_threshold.next = self.luma_threshold.val();
        self.pulls.chroma_threshold.next = self.chroma_threshold.val();
        self.pulls.marks_in.next = self.incoming.marks.val();
        self.pulls.centre.next = self.incoming.data.val();
        self.pulls.neighbours[0].next = self.earlier[0].q.val();
        for tap in 1..4 {
            self.pulls.neighbours[tap].next = self.earlier[2 * tap - 1].q.val();
        }
        self.pulls.present.next = (bit_cast::<4, 1>(self.passed.q.val().get_bits::<1>(5)) << 3)
            | (bit_cast::<4, 1>(self.passed.q.val().get_bits::<1>(3)) << 2)
            | bit_cast::<4, 2>(self.passed.q.val().get_bits::<2>(0));

        if self.pulls.marks.val().frame_start | self.pulls.marks.val().line_end {
            self.in_line.d.next = false;
        } else if self.pulls.marks.val().valid {
            self.in_line.d.next = true;
        }
        for channel in 0..3 {
            self.channels[channel].clock.next = self.clock.val();
            // A line's last pixels leave in the gap after it.
            self.channels[channel].step.next = self.pulls.marks.val().valid | !self.in_line.q.val();
            self.channels[channel].newest.next = self.pulls.pulled[channel].val();
            self.channels[channel].first.next = self.pulls.pulls[0].val().get_bits::<14>(14 * channel);
            self.channels[channel].second.next = self.pulls.pulls[1].val().get_bits::<14>(14 * channel);
            self.channels[channel].fourth.next = self.pulls.pulls[2].val().get_bits::<14>(14 * channel);
            self.channels[channel].sixth.next = self.pulls.pulls[3].val().get_bits::<14>(14 * channel);
        }
        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.pulls.marks.val();
        self.outgoing.data.next = (bit_cast::<30, 10>(self.channels[2].finished.val()) << 20)
            | (bit_cast::<30, 10>(self.channels[1].finished.val()) << 10)
            | bit_cast::<30, 10>(self.channels[0].finished.val());
        self.outgoing.marks.next = self.rows.marks.val();
    }
}

settings! {
    struct DenoiseSettings {
        numbers: luma_noise_down, chroma_noise_down, luma_noise_across, chroma_noise_across;
    }
}

/// Takes the noise out of red, green and blue roots. With thresholds of 0 it changes nothing. `LINES / 2` lines late.
#[derive(LogicBlock, Default)]
pub struct Denoise<const LINES: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<27>,
    pub outgoing: PixelsOut<27>,
    settings: DenoiseSettings,
    down: Down<LINES>,
    across: Across,
    combine: Combine,
    marks: MarkDelay,
}

impl<const LINES: usize> Denoise<LINES> {
    pub fn new(max_width: usize) -> Self {
        Self {
            down: Down {
                column: Column::tapered(max_width, 27),
                lines: several(LINES),
                present: low_bits(LINES - 1),
                pulls: Pulls::new([2, 2, 1, 1], 2),
                ..Down::default()
            },
            across: Across { pulls: Pulls::new([2, 1, 0, 0], 1), rows: Rows::new(0), ..Across::default() },
            marks: MarkDelay::new(COMBINE_CLOCKS),
            ..Self::default()
        }
    }
}

impl<const LINES: usize> Logic for Denoise<LINES> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, settings, down, across, combine, marks);
        self.settings.bus.next = self.bus.val();
        self.settings.load.next = self.load.val();
        self.down.reset.next = self.reset.val();
        self.down.luma_threshold.next = self.settings.luma_noise_down.val();
        self.down.chroma_threshold.next = self.settings.chroma_noise_down.val();
        PixelsIn::<27>::link(&mut self.incoming, &mut self.down.incoming);
        self.across.reset.next = self.reset.val();
        self.across.luma_threshold.next = self.settings.luma_noise_across.val();
        self.across.chroma_threshold.next = self.settings.chroma_noise_across.val();
        PixelsOut::<30>::join(&mut self.down.outgoing, &mut self.across.incoming);
        self.combine.pixel.next = self.across.outgoing.data.val();
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.across.outgoing.marks.val();
        self.outgoing.data.next = self.combine.roots.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
