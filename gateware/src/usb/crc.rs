//! USB's two CRCs (USB 2.0, section 8.3.5), a byte a clock. Both registers hold the first bit on the wire in bit 0.

use rust_hdl::prelude::*;

use crate::primitives::Named;

/// The data packets' CRC.
#[derive(LogicBlock, Default)]
pub struct Crc16 {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    /// Take in `data`.
    pub add: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// What to send after the bytes so far, low byte first.
    pub check: Signal<Out, Bits<16>>,
    /// The bytes so far end with their own CRC.
    pub intact: Signal<Out, Bit>,
    seed: Named<16, 0xFFFF>,
    residual: Named<16, 0xB001>,
    /// Eight steps of x^16 + x^15 + x^2 + 1 add two shifted copies of the byte that leaves, and this if its parity is odd.
    parity_term: Named<16, 0xC001>,
    remainder: DFF<Bits<16>>,
    leaving: Signal<Local, Bits<16>>,
    shifted: Signal<Local, Bits<16>>,
}

impl Logic for Crc16 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder);
        self.check.next = !self.remainder.q.val();
        self.intact.next = self.remainder.q.val() == self.residual.val();
        self.leaving.next = bit_cast::<16, 8>(self.remainder.q.val().get_bits::<8>(0) ^ self.data.val());
        self.shifted.next = (self.remainder.q.val() >> 8) ^ (self.leaving.val() << 6) ^ (self.leaving.val() << 7);
        if self.restart.val() {
            self.remainder.d.next = self.seed.val();
        } else if self.add.val() {
            self.remainder.d.next = self.shifted.val();
            if self.leaving.val().xor() {
                self.remainder.d.next = self.shifted.val() ^ self.parity_term.val();
            }
        }
    }
}

/// The bits of a leaving byte that eight steps of x^5 + x^2 + 1 add to one bit of the remainder.
const fn taps(remainder_bit: u32) -> u64 {
    const POLYNOMIAL: u64 = 0b10100;
    let (mut taps, mut place) = (0, 0);
    while place < 8 {
        let (mut remainder, mut steps) = (1 << place, 0);
        while steps < 8 {
            remainder = (remainder >> 1) ^ ((remainder & 1) * POLYNOMIAL);
            steps += 1;
        }
        taps |= (remainder >> remainder_bit & 1) << place;
        place += 1;
    }
    taps
}

/// The tokens' CRC.
#[derive(LogicBlock, Default)]
pub struct Crc5 {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, Bit>,
    /// Take in `data`.
    pub add: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// The bytes so far end with their own CRC.
    pub intact: Signal<Out, Bit>,
    seed: Named<5, 0b11111>,
    residual: Named<5, 0b00110>,
    taps: Named<40, { taps(0) | taps(1) << 8 | taps(2) << 16 | taps(3) << 24 | taps(4) << 32 }>,
    remainder: DFF<Bits<5>>,
    leaving: Signal<Local, Bits<40>>,
    tapped: Signal<Local, Bits<40>>,
}

impl Logic for Crc5 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder);
        self.intact.next = self.remainder.q.val() == self.residual.val();
        self.leaving.next = bit_cast::<40, 8>(bit_cast::<8, 5>(self.remainder.q.val()) ^ self.data.val());
        self.tapped.next = self.taps.val()
            & (self.leaving.val()
                | (self.leaving.val() << 8)
                | (self.leaving.val() << 16)
                | (self.leaving.val() << 24)
                | (self.leaving.val() << 32));
        if self.restart.val() {
            self.remainder.d.next = self.seed.val();
        } else if self.add.val() {
            self.remainder.d.next = bit_cast::<5, 1>(self.tapped.val().get_bits::<8>(0).xor().into())
                | (bit_cast::<5, 1>(self.tapped.val().get_bits::<8>(8).xor().into()) << 1)
                | (bit_cast::<5, 1>(self.tapped.val().get_bits::<8>(16).xor().into()) << 2)
                | (bit_cast::<5, 1>(self.tapped.val().get_bits::<8>(24).xor().into()) << 3)
                | (bit_cast::<5, 1>(self.tapped.val().get_bits::<8>(32).xor().into()) << 4);
        }
    }
}
