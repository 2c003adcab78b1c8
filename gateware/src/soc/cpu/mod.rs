//! An RV32I core, built for size.

mod alu;
mod decoder;
mod lanes;
mod shifter;

use rust_hdl::prelude::*;

use crate::primitives::{Parameter, Ram};
use alu::Alu;
use decoder::Decoder;
use lanes::ByteLanes;
use shifter::Shifter;

#[derive(Copy, Clone, Debug, PartialEq, LogicState)]
enum Step {
    Fetch,
    Decode,
    Execute,
    Access,
    Load,
    Shift,
    Halt,
}

/// RV32I without interrupts or CSRs. Addresses have `ADDRESS_BITS` bits, and accesses must be aligned.
///
/// With memory that answers in one clock, arithmetic takes 2 clocks, a jump or taken branch 3, a load or store 4, and
/// a shift 3 plus one for each 8 places and each single place. `ecall`, `ebreak` and unknown opcodes halt it.
#[derive(LogicBlock, Default)]
pub struct Cpu<const ADDRESS_BITS: usize> {
    pub clock: Signal<In, Clock>,
    /// Hold for two clocks or more.
    pub reset: Signal<In, Bit>,
    /// The byte address, with `read` or `write`.
    pub address: Signal<Out, Bits<ADDRESS_BITS>>,
    /// High for one clock to ask for the word that holds `address`.
    pub read: Signal<Out, Bit>,
    /// `read_data` holds that word: one clock after `read`, or later.
    pub ready: Signal<In, Bit>,
    pub read_data: Signal<In, Bits<32>>,
    /// The bytes of `write_data` to store in this clock.
    pub write: Signal<Out, Bits<4>>,
    pub write_data: Signal<Out, Bits<32>>,
    /// The core has stopped until the next reset.
    pub halted: Signal<Out, Bit>,
    start_address: Parameter<ADDRESS_BITS>,
    step: DFF<Step>,
    pc: DFF<Bits<ADDRESS_BITS>>,
    data_address: DFF<Bits<ADDRESS_BITS>>,
    decoder: Decoder,
    alu: Alu,
    shifter: Shifter,
    lanes: ByteLanes,
    first_registers: Ram<32, 5>,
    second_registers: Ram<32, 5>,
    following: Signal<Local, Bits<ADDRESS_BITS>>,
    relative: Signal<Local, Bits<ADDRESS_BITS>>,
    target: Signal<Local, Bits<ADDRESS_BITS>>,
    link: Signal<Local, Bits<32>>,
    upper: Signal<Local, Bits<32>>,
    result: Signal<Local, Bits<32>>,
    decodes: Signal<Local, Bit>,
    retires: Signal<Local, Bit>,
    jumps: Signal<Local, Bit>,
    writes_back: Signal<Local, Bit>,
}

impl<const ADDRESS_BITS: usize> Cpu<ADDRESS_BITS> {
    /// A core that starts at this address.
    pub fn new(start_address: u32) -> Self {
        Self { start_address: Parameter::new(start_address.into()), ..Self::default() }
    }
}

impl<const ADDRESS_BITS: usize> Logic for Cpu<ADDRESS_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, pc, data_address);
        clock!(self, clock, decoder, shifter);

        self.decodes.next = (self.step.q.val() == Step::Decode) & self.ready.val();
        self.decoder.reset.next = self.reset.val();
        self.decoder.take.next = self.decodes.val();
        self.decoder.word.next = self.read_data.val();
        self.first_registers.read_clock.next = self.clock.val();
        self.first_registers.read.next = self.decodes.val();
        self.first_registers.read_address.next = self.decoder.first_source.val();
        self.second_registers.read_clock.next = self.clock.val();
        self.second_registers.read.next = self.decodes.val();
        self.second_registers.read_address.next = self.decoder.second_source.val();

        self.alu.kind.next = self.decoder.kind.val();
        self.alu.variant.next = self.decoder.variant.val();
        self.alu.first.next = self.first_registers.read_data.val();
        self.alu.second.next = self.second_registers.read_data.val();
        self.alu.immediate.next = self.decoder.immediate.val();
        self.shifter.start.next = self.step.q.val() == Step::Execute;
        self.shifter.operand.next = self.first_registers.read_data.val();
        self.shifter.places.next = self.alu.places.val();
        self.shifter.right.next = self.decoder.variant.val().get_bit(2);
        self.shifter.signed_fill.next = self.decoder.kind.val().alternate;
        self.lanes.width.next = self.decoder.variant.val();
        self.lanes.offset.next = self.data_address.q.val().get_bits::<2>(0);
        self.lanes.from_memory.next = self.read_data.val();
        self.lanes.from_register.next = self.second_registers.read_data.val();

        self.following.next = self.pc.q.val() + 4;
        self.relative.next = self.pc.q.val() + self.decoder.pc_offset.val().get_bits::<ADDRESS_BITS>(0);
        self.target.next = self.relative.val();
        if self.decoder.kind.val().jump_register {
            self.target.next = self.alu.sum.val().get_bits::<ADDRESS_BITS>(0);
        }
        self.jumps.next = self.decoder.kind.val().jump | (self.decoder.kind.val().branch & self.alu.holds.val());

        self.link.next = 0.into();
        if self.decoder.kind.val().jump {
            self.link.next = bit_cast::<32, ADDRESS_BITS>(self.following.val());
        }
        self.upper.next = 0.into();
        if self.decoder.kind.val().load_upper {
            self.upper.next = self.decoder.pc_offset.val();
        }
        if self.decoder.kind.val().add_upper {
            self.upper.next = bit_cast::<32, ADDRESS_BITS>(self.relative.val());
        }
        self.result.next = self.alu.result.val() | self.link.val() | self.upper.val();
        if self.decoder.kind.val().shift {
            self.result.next = self.shifter.value.val();
        }
        if self.decoder.kind.val().load {
            self.result.next = self.lanes.to_register.val();
        }

        // An instruction's last clock fetches the one that follows it. A jump throws that away.
        self.retires.next = false;
        self.address.next = self.following.val();
        self.read.next = false;
        self.write.next = 0.into();
        self.write_data.next = self.lanes.to_memory.val();
        self.halted.next = self.step.q.val() == Step::Halt;
        self.data_address.d.next = self.alu.sum.val().get_bits::<ADDRESS_BITS>(0);
        match self.step.q.val() {
            Step::Fetch => {
                self.address.next = self.pc.q.val();
                self.read.next = !self.reset.val();
                self.step.d.next = Step::Decode;
            }
            Step::Decode => {
                self.step.d.next = Step::Decode;
                if self.ready.val() {
                    self.step.d.next = Step::Execute;
                }
            }
            Step::Execute => {
                if self.decoder.kind.val().unknown {
                    self.step.d.next = Step::Halt;
                } else if self.decoder.kind.val().load | self.decoder.kind.val().store {
                    self.step.d.next = Step::Access;
                } else if self.decoder.kind.val().shift {
                    self.step.d.next = Step::Shift;
                } else {
                    self.retires.next = true;
                }
            }
            Step::Access => {
                self.address.next = self.data_address.q.val();
                if self.decoder.kind.val().load {
                    self.read.next = true;
                    self.step.d.next = Step::Load;
                } else {
                    self.write.next = self.lanes.bytes.val();
                    self.pc.d.next = self.following.val();
                    self.step.d.next = Step::Fetch;
                }
            }
            Step::Load => {
                self.retires.next = self.ready.val();
            }
            Step::Shift => {
                self.retires.next = self.shifter.done.val();
            }
            _ => {}
        }
        if self.retires.val() {
            self.read.next = !self.jumps.val();
            self.pc.d.next = self.following.val();
            self.step.d.next = Step::Decode;
            if self.jumps.val() {
                self.pc.d.next = (self.target.val() >> 2) << 2;
                self.step.d.next = Step::Fetch;
            }
        }
        if self.reset.val() {
            self.pc.d.next = self.start_address.val();
            self.step.d.next = Step::Fetch;
        }

        // In reset the decoder gives a result of zero for x0, and nothing else ever writes there.
        self.writes_back.next = self.reset.val() | (self.retires.val() & self.decoder.kind.val().has_result);
        self.first_registers.write_clock.next = self.clock.val();
        self.first_registers.write.next = self.writes_back.val();
        self.first_registers.write_address.next = self.decoder.destination.val();
        self.first_registers.write_data.next = self.result.val();
        self.second_registers.write_clock.next = self.clock.val();
        self.second_registers.write.next = self.writes_back.val();
        self.second_registers.write_address.next = self.decoder.destination.val();
        self.second_registers.write_data.next = self.result.val();
    }
}
