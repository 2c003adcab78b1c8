//! Shifts by eight places or by one in each clock, at half a barrel shifter's size.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Shifter {
    pub clock: Signal<In, Clock>,
    /// Take `operand` and `places`.
    pub start: Signal<In, Bit>,
    pub operand: Signal<In, Bits<32>>,
    pub places: Signal<In, Bits<5>>,
    pub right: Signal<In, Bit>,
    /// A right shift repeats the sign.
    pub signed_fill: Signal<In, Bit>,
    pub value: Signal<Out, Bits<32>>,
    pub done: Signal<Out, Bit>,
    shifted: DFF<Bits<32>>,
    bytes_left: DFF<Bits<2>>,
    bits_left: DFF<Bits<3>>,
    fill: Signal<Local, Bits<32>>,
}

impl Logic for Shifter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shifted, bytes_left, bits_left);
        self.fill.next = 0.into();
        if self.signed_fill.val() & self.shifted.q.val().get_bit(31) {
            self.fill.next = 0xFF.into();
        }
        if self.start.val() {
            self.shifted.d.next = self.operand.val();
            self.bytes_left.d.next = self.places.val().get_bits::<2>(3);
            self.bits_left.d.next = self.places.val().get_bits::<3>(0);
        } else if self.bytes_left.q.val().any() {
            self.bytes_left.d.next = self.bytes_left.q.val() - 1;
            self.shifted.d.next = self.shifted.q.val() << 8;
            if self.right.val() {
                self.shifted.d.next = (self.shifted.q.val() >> 8) | (self.fill.val() << 24);
            }
        } else {
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.shifted.d.next = self.shifted.q.val() << 1;
            if self.right.val() {
                self.shifted.d.next = (self.shifted.q.val() >> 1) | (self.fill.val() << 31);
            }
        }
        self.value.next = self.shifted.q.val();
        self.done.next = !self.bytes_left.q.val().any() & !self.bits_left.q.val().any();
    }
}
