//! How far four neighbours pull a pixel towards themselves.

use rust_hdl::prelude::*;

use crate::isp::window::{Delay, MarkDelay, Rows};
use crate::primitives::{Named, Parameter};
use crate::stream::Marks;

/// A channel in sixteenths. Sums may wrap on their way, since each result is a mean and so in range.
pub type Sum = Bits<14>;
const WEIGH_CLOCKS: usize = 2;

/// One channel's pull: its difference times a share, halved if the distance reaches the threshold, and none from twice
/// that. One clock.
#[derive(LogicBlock, Default)]
struct Pull {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub difference: Signal<In, Bits<11>>,
    pub distance: Signal<In, Bits<12>>,
    pub threshold: Signal<In, Bits<9>>,
    pub pull: Signal<Out, Sum>,
    sign_extension: Named<14, 0x3800>,
    shift: Parameter<1>,
    used_bits: Parameter<14>,
    wide: Signal<Local, Sum>,
    halves: DFF<Sum>,
}

impl Pull {
    /// `share` is in eighths: 0, 1 or 2.
    fn new(share: u64) -> Self {
        let used_bits = Parameter::new(if share == 0 { 0 } else { 0x3FFF });
        Self { shift: Parameter::new(share / 2), used_bits, ..Self::default() }
    }
}

impl Logic for Pull {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, halves);
        self.wide.next = bit_cast::<14, 11>(self.difference.val());
        if self.difference.val().get_bit(10) {
            self.wide.next = bit_cast::<14, 11>(self.difference.val()) | self.sign_extension.val();
        }
        if !self.enable.val() | ((self.distance.val() >> 1) >= bit_cast::<12, 9>(self.threshold.val())) {
            self.halves.d.next = 0.into();
        } else if self.distance.val() >= bit_cast::<12, 9>(self.threshold.val()) {
            self.halves.d.next = self.wide.val();
        } else {
            self.halves.d.next = self.wide.val() << 1;
        }
        self.pull.next = (self.halves.q.val() << self.shift.val()) & self.used_bits.val();
    }
}

/// A difference without its sign. A negative one comes out one short, which saves an adder.
#[derive(LogicBlock, Default)]
struct Magnitude {
    pub difference: Signal<In, Bits<11>>,
    pub size: Signal<Out, Bits<12>>,
    positive: Signal<Local, Bits<11>>,
}

impl Logic for Magnitude {
    #[hdl_gen]
    fn update(&mut self) {
        self.positive.next = self.difference.val();
        if self.difference.val().get_bit(10) {
            self.positive.next = !self.difference.val();
        }
        self.size.next = bit_cast::<12, 10>(self.positive.val().get_bits::<10>(0));
    }
}

/// One neighbour's pulls, from its differences.
#[derive(LogicBlock, Default)]
struct Weigh {
    pub clock: Signal<In, Clock>,
    pub luma_threshold: Signal<In, Bits<9>>,
    pub chroma_threshold: Signal<In, Bits<9>>,
    /// One clock after the differences: they belong to a pixel.
    pub enable: Signal<In, Bit>,
    /// Three channels of 11 bits.
    pub differences: Signal<In, Bits<33>>,
    /// Luma's difference for the pixels to the left and to the right.
    pub left: Signal<In, Bits<11>>,
    pub right: Signal<In, Bits<11>>,
    pub pulls: Signal<Out, Bits<42>>,
    /// Of the three channels, then of `left` and `right`.
    sizes: [Magnitude; 5],
    luma_distance: DFF<Bits<12>>,
    chroma_distance: DFF<Bits<12>>,
    waiting: DFF<Bits<33>>,
    channels: [Pull; 3],
}

impl Logic for Weigh {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, luma_distance, chroma_distance, waiting);
        for channel in 0..3 {
            self.sizes[channel].difference.next = self.differences.val().get_bits::<11>(11 * channel);
            self.channels[channel].clock.next = self.clock.val();
            self.channels[channel].enable.next = self.enable.val();
            self.channels[channel].difference.next = self.waiting.q.val().get_bits::<11>(11 * channel);
        }
        self.sizes[3].difference.next = self.left.val();
        self.sizes[4].difference.next = self.right.val();
        self.luma_distance.d.next = self.sizes[0].size.val() + self.sizes[3].size.val() + self.sizes[4].size.val();
        self.chroma_distance.d.next =
            self.sizes[1].size.val() + self.sizes[2].size.val() + (self.sizes[0].size.val() >> 1);
        self.waiting.d.next = self.differences.val();
        self.channels[0].distance.next = self.luma_distance.q.val();
        self.channels[0].threshold.next = self.luma_threshold.val();
        for channel in 1..3 {
            self.channels[channel].distance.next = self.chroma_distance.q.val();
            self.channels[channel].threshold.next = self.chroma_threshold.val();
        }
        self.pulls.next = (bit_cast::<42, 14>(self.channels[2].pull.val()) << 28)
            | (bit_cast::<42, 14>(self.channels[1].pull.val()) << 14)
            | bit_cast::<42, 14>(self.channels[0].pull.val());
    }
}

/// Each channel of a neighbour less the centre's, or nothing if the neighbour is absent. One clock.
#[derive(LogicBlock, Default)]
struct Compare {
    pub clock: Signal<In, Clock>,
    pub centre: Signal<In, Bits<30>>,
    pub neighbour: Signal<In, Bits<30>>,
    pub is_present: Signal<In, Bit>,
    pub differences: Signal<Out, Bits<33>>,
    luma: Signal<Local, Bits<11>>,
    blueness: Signal<Local, Bits<11>>,
    redness: Signal<Local, Bits<11>>,
    result: DFF<Bits<33>>,
}

impl Logic for Compare {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, result);
        self.luma.next = bit_cast::<11, 10>(self.neighbour.val().get_bits::<10>(0))
            - bit_cast::<11, 10>(self.centre.val().get_bits::<10>(0));
        self.blueness.next = bit_cast::<11, 10>(self.neighbour.val().get_bits::<10>(10))
            - bit_cast::<11, 10>(self.centre.val().get_bits::<10>(10));
        self.redness.next = bit_cast::<11, 10>(self.neighbour.val().get_bits::<10>(20))
            - bit_cast::<11, 10>(self.centre.val().get_bits::<10>(20));
        self.result.d.next = 0.into();
        if self.is_present.val() {
            self.result.d.next = (bit_cast::<33, 11>(self.redness.val()) << 22)
                | (bit_cast::<33, 11>(self.blueness.val()) << 11)
                | bit_cast::<33, 11>(self.luma.val());
        }
        self.differences.next = self.result.q.val();
    }
}

/// The pulls of a pixel's four neighbours, and the pixel with all of them added.
#[derive(LogicBlock, Default)]
pub struct Pulls {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub luma_threshold: Signal<In, Bits<9>>,
    pub chroma_threshold: Signal<In, Bits<9>>,
    pub centre: Signal<In, Bits<30>>,
    pub neighbours: [Signal<In, Bits<30>>; 4],
    /// Bit n is high if there is a neighbour n.
    pub present: Signal<In, Bits<4>>,
    pub marks_in: Signal<In, Marks>,
    /// Each neighbour's three channels, from registers. They are 0 between pixels.
    pub pulls: [Signal<Out, Bits<42>>; 4],
    /// Each channel with its pulls, and with a half for the rounding.
    pub pulled: [Signal<Out, Sum>; 3],
    pub marks: Signal<Out, Marks>,
    halves: Named<42, { 8 << 28 | 8 << 14 | 8 }>,
    luma_bits: Named<33, 0x7FF>,
    sixteenths: Signal<Local, Bits<42>>,
    compares: [Compare; 4],
    compared: DFF<Bits<30>>,
    compared_marks: MarkDelay,
    rows: Rows<33, 3>,
    weighs: [Weigh; 4],
    weighing: MarkDelay,
    weighed: Delay<Bits<33>>,
    weighed_marks: MarkDelay,
}

impl Pulls {
    /// Each neighbour's share of luma, and every one's share of chroma, in eighths.
    pub fn new(luma_shares: [u64; 4], chroma_share: u64) -> Self {
        let weigh = |share| Weigh { channels: [share, chroma_share, chroma_share].map(Pull::new), ..Weigh::default() };
        let (rows, weighed) = (Rows::narrow(&[11; 4], 5), Delay::new(WEIGH_CLOCKS));
        Self { rows, weighs: luma_shares.map(weigh), weighed, ..Self::default() }
    }
}

impl Logic for Pulls {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, compared);
        clock!(self, clock, compared_marks, rows, weighing, weighed, weighed_marks);
        self.compared.d.next = self.centre.val();
        self.compared_marks.reset.next = self.reset.val();
        self.compared_marks.d.next = self.marks_in.val();
        self.rows.reset.next = self.reset.val();
        self.rows.marks_in.next = self.compared_marks.q.val();
        self.rows.riders_in[4].next = bit_cast::<33, 30>(self.compared.q.val());
        self.weighing.reset.next = self.reset.val();
        self.weighing.d.next = self.rows.marks.val();
        self.weighed.d.next = self.rows.riders[4].val();
        self.weighed_marks.reset.next = self.reset.val();
        self.weighed_marks.d.next = self.weighing.q.val();
        self.marks.next = self.weighed_marks.q.val();
        for tap in 0..4 {
            self.compares[tap].clock.next = self.clock.val();
            self.compares[tap].centre.next = self.centre.val();
            self.compares[tap].neighbour.next = self.neighbours[tap].val();
            self.compares[tap].is_present.next = self.present.val().get_bit(tap);
            self.rows.lanes[tap].next = self.compares[tap].differences.val() & self.luma_bits.val();
            self.rows.riders_in[tap].next = self.compares[tap].differences.val() & !self.luma_bits.val();
            self.weighs[tap].clock.next = self.clock.val();
            self.weighs[tap].luma_threshold.next = self.luma_threshold.val();
            self.weighs[tap].chroma_threshold.next = self.chroma_threshold.val();
            self.weighs[tap].enable.next = self.weighing.q.val().valid;
            self.weighs[tap].differences.next = self.rows.riders[tap].val() | self.rows.taps[3 * tap + 1].val();
            self.weighs[tap].left.next = self.rows.taps[3 * tap].val().get_bits::<11>(0);
            self.weighs[tap].right.next = self.rows.taps[3 * tap + 2].val().get_bits::<11>(0);
            self.pulls[tap].next = self.weighs[tap].pulls.val();
        }
        self.sixteenths.next = (bit_cast::<42, 10>(self.weighed.q.val().get_bits::<10>(20)) << 32)
            | (bit_cast::<42, 10>(self.weighed.q.val().get_bits::<10>(10)) << 18)
            | (bit_cast::<42, 10>(self.weighed.q.val().get_bits::<10>(0)) << 4)
            | self.halves.val();
        for channel in 0..3 {
            self.pulled[channel].next = self.sixteenths.val().get_bits::<14>(14 * channel)
                + self.weighs[0].pulls.val().get_bits::<14>(14 * channel)
                + self.weighs[1].pulls.val().get_bits::<14>(14 * channel)
                + self.weighs[2].pulls.val().get_bits::<14>(14 * channel)
                + self.weighs[3].pulls.val().get_bits::<14>(14 * channel);
        }
    }
}
