//! Divides coefficients by their steps.

use rust_hdl::prelude::*;

use super::transform::Coefficient;
use super::{Level, Slot};
use crate::isp::window::Delay;
use crate::primitives::{Multiply, Named};

const CLOCKS: usize = 5;

/// Quantises two coefficients in each clock. DC is rounded to the nearest level. AC rounds up only from 5/8, a dead
/// zone that saves more bits than it costs.
#[derive(LogicBlock, Default)]
pub struct Quantiser {
    pub clock: Signal<In, Clock>,
    pub slot_in: Signal<In, Slot>,
    pub coefficients: [Signal<In, Coefficient>; 2],
    /// Two clocks after their coefficients.
    pub reciprocals: [Signal<In, Bits<16>>; 2],
    pub slot: Signal<Out, Slot>,
    pub levels: [Signal<Out, Level>; 2],
    dc_eighths: Named<3, 4>,
    ac_eighths: Named<3, 3>,
    lanes: [Lane; 2],
    product_slot: Delay<Slot>,
    level_slot: DFF<Slot>,
}

impl Quantiser {
    pub fn new() -> Self {
        let lane = |()| Lane { magnitude: Delay::new(2), sign: Delay::new(CLOCKS), ..Lane::default() };
        Self { lanes: [(); 2].map(lane), product_slot: Delay::new(CLOCKS - 1), ..Self::default() }
    }
}

impl Logic for Quantiser {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, level_slot);
        clock!(self, clock, product_slot);
        self.product_slot.d.next = self.slot_in.val();
        self.level_slot.d.next = self.product_slot.q.val();
        self.slot.next = self.level_slot.q.val();
        for lane in 0..2 {
            self.lanes[lane].clock.next = self.clock.val();
            self.lanes[lane].coefficient.next = self.coefficients[lane].val();
            self.lanes[lane].reciprocal.next = self.reciprocals[lane].val();
            self.lanes[lane].rounding.next = self.ac_eighths.val();
            self.levels[lane].next = self.lanes[lane].level.val();
        }
        if self.product_slot.q.val().first {
            self.lanes[0].rounding.next = self.dc_eighths.val();
        }
    }
}

#[derive(LogicBlock, Default)]
struct Lane {
    pub clock: Signal<In, Clock>,
    pub coefficient: Signal<In, Coefficient>,
    pub reciprocal: Signal<In, Bits<16>>,
    /// The eighths to add, one clock before the level.
    pub rounding: Signal<In, Bits<3>>,
    pub level: Signal<Out, Level>,
    magnitude: Delay<Bits<14>>,
    sign: Delay<Bit>,
    multiplier: Multiply<16, 17, 30>,
    eighths: DFF<Bits<14>>,
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, eighths);
        clock!(self, clock, magnitude, sign, multiplier);
        // A coefficient was rounded down, so it stands for half a unit more. Inverting it then negates it.
        self.sign.d.next = self.coefficient.val().get_bit(14);
        self.magnitude.d.next = self.coefficient.val().get_bits::<14>(0);
        if self.coefficient.val().get_bit(14) {
            self.magnitude.d.next = !self.coefficient.val().get_bits::<14>(0);
        }
        self.multiplier.a.next = (bit_cast::<16, 14>(self.magnitude.q.val()) << 1) | 1;
        self.multiplier.b.next = bit_cast::<17, 16>(self.reciprocal.val());
        self.eighths.d.next = self.multiplier.product.val().get_bits::<14>(16) + bit_cast::<14, 3>(self.rounding.val());
        self.level.next.magnitude = self.eighths.q.val().get_bits::<11>(3);
        self.level.next.negative = self.sign.q.val();
    }
}
