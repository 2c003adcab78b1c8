//! Holds an instruction and says what it is (RISC-V unprivileged ISA, chapter 2).

use rust_hdl::prelude::*;

use crate::primitives::Named;

/// What an instruction does.
#[derive(Copy, Clone, Debug, Default, PartialEq, LogicStruct)]
pub struct Kind {
    /// Add, subtract, compare or logic.
    pub arithmetic: Bit,
    pub shift: Bit,
    pub load: Bit,
    pub store: Bit,
    pub branch: Bit,
    /// `jal` or `jalr`.
    pub jump: Bit,
    pub jump_register: Bit,
    pub load_upper: Bit,
    pub add_upper: Bit,
    pub unknown: Bit,
    /// The second operand is a register.
    pub two_registers: Bit,
    /// The adder subtracts.
    pub subtracts: Bit,
    /// Bit 30, which makes a right shift arithmetic.
    pub alternate: Bit,
    /// It writes a register other than x0.
    pub has_result: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Decoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// `word` is the next instruction.
    pub take: Signal<In, Bit>,
    pub word: Signal<In, Bits<32>>,
    /// `rs1` of `word`, at once.
    pub first_source: Signal<Out, Bits<5>>,
    /// `rs2` of `word`, at once.
    pub second_source: Signal<Out, Bits<5>>,
    pub kind: Signal<Out, Kind>,
    /// `funct3`.
    pub variant: Signal<Out, Bits<3>>,
    pub destination: Signal<Out, Bits<5>>,
    /// The I or S immediate.
    pub immediate: Signal<Out, Bits<32>>,
    /// The B, J or U immediate.
    pub pc_offset: Signal<Out, Bits<32>>,
    op_load: Named<7, 0b000_0011>,
    op_fence: Named<7, 0b000_1111>,
    op_immediate: Named<7, 0b001_0011>,
    op_auipc: Named<7, 0b001_0111>,
    op_store: Named<7, 0b010_0011>,
    op_register: Named<7, 0b011_0011>,
    op_lui: Named<7, 0b011_0111>,
    op_branch: Named<7, 0b110_0011>,
    op_jalr: Named<7, 0b110_0111>,
    op_jal: Named<7, 0b110_1111>,
    held: DFF<Bits<32>>,
    held_kind: DFF<Kind>,
    opcode: Signal<Local, Bits<7>>,
    computes: Signal<Local, Bit>,
    is_shift: Signal<Local, Bit>,
    is_compare: Signal<Local, Bit>,
    is_jump: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    sign: Signal<Local, Bits<32>>,
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, held_kind);
        self.first_source.next = self.word.val().get_bits::<5>(15);
        self.second_source.next = self.word.val().get_bits::<5>(20);
        self.opcode.next = self.word.val().get_bits::<7>(0);
        self.computes.next =
            (self.opcode.val() == self.op_immediate.val()) | (self.opcode.val() == self.op_register.val());
        self.is_shift.next = self.word.val().get_bits::<2>(12) == 0b01;
        self.is_compare.next = self.word.val().get_bits::<2>(13) == 0b01;
        self.is_jump.next = (self.opcode.val() == self.op_jal.val()) | (self.opcode.val() == self.op_jalr.val());
        self.writes.next = self.computes.val()
            | self.is_jump.val()
            | (self.opcode.val() == self.op_load.val())
            | (self.opcode.val() == self.op_lui.val())
            | (self.opcode.val() == self.op_auipc.val());
        if self.take.val() {
            self.held.d.next = self.word.val();
            self.held_kind.d.next.arithmetic = self.computes.val() & !self.is_shift.val();
            self.held_kind.d.next.shift = self.computes.val() & self.is_shift.val();
            self.held_kind.d.next.load = self.opcode.val() == self.op_load.val();
            self.held_kind.d.next.store = self.opcode.val() == self.op_store.val();
            self.held_kind.d.next.branch = self.opcode.val() == self.op_branch.val();
            self.held_kind.d.next.jump = self.is_jump.val();
            self.held_kind.d.next.jump_register = self.opcode.val() == self.op_jalr.val();
            self.held_kind.d.next.load_upper = self.opcode.val() == self.op_lui.val();
            self.held_kind.d.next.add_upper = self.opcode.val() == self.op_auipc.val();
            self.held_kind.d.next.unknown = !self.writes.val()
                & (self.opcode.val() != self.op_store.val())
                & (self.opcode.val() != self.op_branch.val())
                & (self.opcode.val() != self.op_fence.val());
            self.held_kind.d.next.two_registers =
                (self.opcode.val() == self.op_register.val()) | (self.opcode.val() == self.op_branch.val());
            self.held_kind.d.next.subtracts = (self.opcode.val() == self.op_branch.val())
                | (self.computes.val() & self.is_compare.val())
                | ((self.opcode.val() == self.op_register.val()) & self.word.val().get_bit(30));
            self.held_kind.d.next.alternate = self.word.val().get_bit(30);
            self.held_kind.d.next.has_result = self.writes.val() & self.word.val().get_bits::<5>(7).any();
        }
        if self.reset.val() {
            self.held.d.next = 0.into();
            self.held_kind.d.next.arithmetic = false;
            self.held_kind.d.next.shift = false;
            self.held_kind.d.next.load = false;
            self.held_kind.d.next.jump = false;
            self.held_kind.d.next.load_upper = false;
            self.held_kind.d.next.add_upper = false;
        }

        self.kind.next = self.held_kind.q.val();
        self.variant.next = self.held.q.val().get_bits::<3>(12);
        self.destination.next = self.held.q.val().get_bits::<5>(7);
        self.sign.next = 0.into();
        if self.held.q.val().get_bit(31) {
            self.sign.next = 0xFFFF_FFFF_u64.into();
        }
        self.immediate.next = (self.sign.val() << 12) | (self.held.q.val() >> 20);
        if self.held_kind.q.val().store {
            self.immediate.next = (self.sign.val() << 12)
                | ((self.held.q.val() >> 25) << 5)
                | bit_cast::<32, 5>(self.held.q.val().get_bits::<5>(7));
        }
        self.pc_offset.next = (self.held.q.val() >> 12) << 12;
        if self.held_kind.q.val().branch {
            self.pc_offset.next = (self.sign.val() << 12)
                | (bit_cast::<32, 1>(self.held.q.val().get_bits::<1>(7)) << 11)
                | (bit_cast::<32, 6>(self.held.q.val().get_bits::<6>(25)) << 5)
                | (bit_cast::<32, 4>(self.held.q.val().get_bits::<4>(8)) << 1);
        } else if self.held_kind.q.val().jump {
            self.pc_offset.next = (self.sign.val() << 20)
                | (bit_cast::<32, 8>(self.held.q.val().get_bits::<8>(12)) << 12)
                | (bit_cast::<32, 1>(self.held.q.val().get_bits::<1>(20)) << 11)
                | (bit_cast::<32, 10>(self.held.q.val().get_bits::<10>(21)) << 1);
        }
    }
}
