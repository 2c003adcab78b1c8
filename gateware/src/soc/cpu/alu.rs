//! One adder for sums, addresses and comparisons, and the logic operations.

use rust_hdl::prelude::*;

use super::decoder::Kind;
use crate::primitives::Named;

#[derive(LogicBlock, Default)]
pub struct Alu {
    pub kind: Signal<In, Kind>,
    /// `funct3`.
    pub variant: Signal<In, Bits<3>>,
    pub first: Signal<In, Bits<32>>,
    pub second: Signal<In, Bits<32>>,
    pub immediate: Signal<In, Bits<32>>,
    /// Zero unless the instruction is arithmetic.
    pub result: Signal<Out, Bits<32>>,
    pub sum: Signal<Out, Bits<32>>,
    /// A branch's condition holds.
    pub holds: Signal<Out, Bit>,
    /// A shift's distance.
    pub places: Signal<Out, Bits<5>>,
    add: Named<3, 0b000>,
    set_less: Named<3, 0b010>,
    set_less_unsigned: Named<3, 0b011>,
    bitwise_xor: Named<3, 0b100>,
    bitwise_or: Named<3, 0b110>,
    /// The second operand, inverted for a subtraction.
    operand: Signal<Local, Bits<32>>,
    carry_in: Signal<Local, Bits<34>>,
    total: Signal<Local, Bits<34>>,
    differing: Signal<Local, Bits<32>>,
    less_unsigned: Signal<Local, Bit>,
    less: Signal<Local, Bit>,
    relation: Signal<Local, Bit>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        if self.kind.val().two_registers {
            self.operand.next = self.second.val();
            self.places.next = self.second.val().get_bits::<5>(0);
            if self.kind.val().subtracts {
                self.operand.next = !self.second.val();
            }
        } else {
            self.operand.next = self.immediate.val();
            self.places.next = self.immediate.val().get_bits::<5>(0);
            if self.kind.val().subtracts {
                self.operand.next = !self.immediate.val();
            }
        }
        // An extra low bit in both terms brings the carry in without a second adder.
        self.carry_in.next = 0.into();
        if self.kind.val().subtracts {
            self.carry_in.next = 1.into();
        }
        self.total.next = ((bit_cast::<34, 32>(self.first.val()) << 1) | 1)
            + ((bit_cast::<34, 32>(self.operand.val()) << 1) | self.carry_in.val());
        self.sum.next = self.total.val().get_bits::<32>(1);
        self.differing.next = self.first.val() ^ self.operand.val();
        self.less_unsigned.next = !self.total.val().get_bit(33);
        self.less.next = self.less_unsigned.val() ^ !self.differing.val().get_bit(31);

        self.result.next = 0.into();
        if self.kind.val().arithmetic {
            if self.variant.val() == self.add.val() {
                self.result.next = self.total.val().get_bits::<32>(1);
            } else if self.variant.val() == self.bitwise_xor.val() {
                self.result.next = self.differing.val();
            } else if self.variant.val() == self.bitwise_or.val() {
                self.result.next = self.first.val() | self.operand.val();
            } else if self.variant.val().get_bit(2) {
                self.result.next = self.first.val() & self.operand.val();
            } else if ((self.variant.val() == self.set_less.val()) & self.less.val())
                | ((self.variant.val() == self.set_less_unsigned.val()) & self.less_unsigned.val())
            {
                self.result.next = 1.into();
            }
        }

        // In a branch, bit 2 asks for an order instead of equality, bit 1 makes it unsigned and bit 0 negates it.
        self.relation.next = self.differing.val().all();
        if self.variant.val().get_bit(2) {
            self.relation.next = self.less.val();
            if self.variant.val().get_bit(1) {
                self.relation.next = self.less_unsigned.val();
            }
        }
        self.holds.next = self.relation.val() ^ self.variant.val().get_bit(0);
    }
}
