//! Moves bytes and half-words between a register and their place in a memory word.

use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct ByteLanes {
    /// `funct3`: bit 1 for a word, bit 0 for a half-word, bit 2 for a load without sign.
    pub width: Signal<In, Bits<3>>,
    /// The address's low bits.
    pub offset: Signal<In, Bits<2>>,
    pub from_memory: Signal<In, Bits<32>>,
    pub to_register: Signal<Out, Bits<32>>,
    pub from_register: Signal<In, Bits<32>>,
    pub to_memory: Signal<Out, Bits<32>>,
    /// The bytes that the access touches.
    pub bytes: Signal<Out, Bits<4>>,
    half: Signal<Local, Bits<16>>,
    octet: Signal<Local, Bits<8>>,
    low_byte: Signal<Local, Bits<32>>,
    low_half: Signal<Local, Bits<32>>,
}

impl Logic for ByteLanes {
    #[hdl_gen]
    fn update(&mut self) {
        self.half.next = self.from_memory.val().get_bits::<16>(0);
        if self.offset.val().get_bit(1) {
            self.half.next = self.from_memory.val().get_bits::<16>(16);
        }
        self.octet.next = self.half.val().get_bits::<8>(0);
        if self.offset.val().get_bit(0) {
            self.octet.next = self.half.val().get_bits::<8>(8);
        }
        self.low_byte.next = self.from_register.val() & 0xFF;
        self.low_half.next = self.from_register.val() & 0xFFFF;

        if self.width.val().get_bit(1) {
            self.to_register.next = (self.from_memory.val() & 0xFFFF_0000_u64)
                | bit_cast::<32, 16>(self.half.val() & 0xFF00)
                | bit_cast::<32, 8>(self.octet.val());
            self.to_memory.next = self.from_register.val();
            self.bytes.next = 0b1111.into();
        } else if self.width.val().get_bit(0) {
            self.to_register.next = bit_cast::<32, 16>(self.half.val() & 0xFF00) | bit_cast::<32, 8>(self.octet.val());
            if !self.width.val().get_bit(2) & self.half.val().get_bit(15) {
                self.to_register.next = bit_cast::<32, 16>(self.half.val() & 0xFF00)
                    | bit_cast::<32, 8>(self.octet.val())
                    | 0xFFFF_0000_u64;
            }
            self.to_memory.next = self.low_half.val() | (self.low_half.val() << 16);
            self.bytes.next = 0b0011.into();
            if self.offset.val().get_bit(1) {
                self.bytes.next = 0b1100.into();
            }
        } else {
            self.to_register.next = bit_cast::<32, 8>(self.octet.val());
            if !self.width.val().get_bit(2) & self.octet.val().get_bit(7) {
                self.to_register.next = bit_cast::<32, 8>(self.octet.val()) | 0xFFFF_FF00_u64;
            }
            self.to_memory.next = self.low_byte.val()
                | (self.low_byte.val() << 8)
                | (self.low_byte.val() << 16)
                | (self.low_byte.val() << 24);
            self.bytes.next = bits::<4>(1) << self.offset.val();
        }
    }
}
