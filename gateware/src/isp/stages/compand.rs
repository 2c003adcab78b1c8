//! To square roots and back. Roots demosaic better than light does, and their shot noise is the same at every level.

use camgate_registers::isp::ROOT_BITS;
use rust_hdl::prelude::*;

use crate::isp::window::{MarkDelay, low_bits};
use crate::primitives::{MultiplyAdd, Named, Parameter};
use crate::soc::bus::Access;
use crate::stream::{PixelsIn, PixelsOut};

/// Finds one more bit of a square root, as long division does. One clock.
#[derive(LogicBlock, Default)]
struct Digit {
    pub clock: Signal<In, Clock>,
    /// The sample's bits that have not been brought down yet, at the top.
    pub pending_in: Signal<In, Bits<12>>,
    pub remainder_in: Signal<In, Bits<12>>,
    pub root_in: Signal<In, Bits<12>>,
    pub pending_out: Signal<Out, Bits<12>>,
    pub remainder_out: Signal<Out, Bits<12>>,
    pub root_out: Signal<Out, Bits<12>>,
    /// A remainder has at most one bit more than its root.
    used_bits: Parameter<12>,
    dividend: Signal<Local, Bits<12>>,
    trial: Signal<Local, Bits<13>>,
    pending: DFF<Bits<12>>,
    remainder: DFF<Bits<12>>,
    root: DFF<Bits<12>>,
}

impl Logic for Digit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pending, remainder, root);
        self.dividend.next = (self.remainder_in.val() << 2) | (self.pending_in.val() >> 10);
        self.trial.next = bit_cast::<13, 12>(self.dividend.val()) - ((bit_cast::<13, 12>(self.root_in.val()) << 2) | 1);
        self.pending.d.next = self.pending_in.val() << 2;
        if self.trial.val().get_bit(12) {
            self.remainder.d.next = self.dividend.val() & self.used_bits.val();
            self.root.d.next = self.root_in.val() << 1;
        } else {
            self.remainder.d.next = self.trial.val().get_bits::<12>(0) & self.used_bits.val();
            self.root.d.next = (self.root_in.val() << 1) | 1;
        }
        self.pending_out.next = self.pending.q.val();
        self.remainder_out.next = self.remainder.q.val();
        self.root_out.next = self.root.q.val();
    }
}

/// The square root of 64 times each sample, rounded down. A clock for each of its bits.
#[derive(LogicBlock, Default)]
pub struct Compand {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<12>,
    pub outgoing: PixelsOut<ROOT_BITS>,
    digits: [Digit; ROOT_BITS],
    marks: MarkDelay,
}

impl Compand {
    pub fn new() -> Self {
        let digits = std::array::from_fn(|place| Digit { used_bits: low_bits(place + 2), ..Digit::default() });
        Self { digits, marks: MarkDelay::new(ROOT_BITS), ..Self::default() }
    }
}

impl Logic for Compand {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks);
        self.digits[0].clock.next = self.clock.val();
        self.digits[0].pending_in.next = self.incoming.data.val();
        self.digits[0].remainder_in.next = 0.into();
        self.digits[0].root_in.next = 0.into();
        for place in 1..ROOT_BITS {
            self.digits[place].clock.next = self.clock.val();
            self.digits[place].pending_in.next = self.digits[place - 1].pending_out.val();
            self.digits[place].remainder_in.next = self.digits[place - 1].remainder_out.val();
            self.digits[place].root_in.next = self.digits[place - 1].root_out.val();
        }
        for last in (ROOT_BITS - 1)..ROOT_BITS {
            self.outgoing.data.next = self.digits[last].root_out.val().get_bits::<ROOT_BITS>(0);
        }
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}

/// Takes each colour's root r back to r (r + 1) / 64, rounded down. Two clocks.
#[derive(LogicBlock, Default)]
pub struct Expand {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, Access>,
    pub load: Signal<In, Bit>,
    pub incoming: PixelsIn<27>,
    pub outgoing: PixelsOut<36>,
    root_bits: Named<11, { (1 << ROOT_BITS) - 1 }>,
    padded: Signal<Local, Bits<29>>,
    roots: [Signal<Local, Bits<11>>; 3],
    squares: [MultiplyAdd<11, 11, 20>; 3],
    colour: DFF<Bits<36>>,
    marks: MarkDelay,
}

impl Expand {
    pub fn new() -> Self {
        Self { marks: MarkDelay::new(2), ..Self::default() }
    }
}

impl Logic for Expand {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, colour);
        clock!(self, clock, marks);
        self.padded.next = bit_cast::<29, 27>(self.incoming.data.val());
        for channel in 0..3 {
            self.roots[channel].next = self.padded.val().get_bits::<11>(9 * channel) & self.root_bits.val();
            self.squares[channel].clock.next = self.clock.val();
            self.squares[channel].enable.next = self.incoming.marks.val().valid;
            self.squares[channel].a.next = self.roots[channel].val();
            self.squares[channel].b.next = self.roots[channel].val() + 1;
            self.squares[channel].addend.next = 0.into();
        }
        self.colour.d.next = (bit_cast::<36, 12>(self.squares[2].result.val().get_bits::<12>(6)) << 24)
            | (bit_cast::<36, 12>(self.squares[1].result.val().get_bits::<12>(6)) << 12)
            | bit_cast::<36, 12>(self.squares[0].result.val().get_bits::<12>(6));
        self.marks.reset.next = self.reset.val();
        self.marks.d.next = self.incoming.marks.val();
        self.outgoing.data.next = self.colour.q.val();
        self.outgoing.marks.next = self.marks.q.val();
    }
}
