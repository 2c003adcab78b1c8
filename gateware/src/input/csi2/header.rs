//! Checks and repairs a packet header with its Hamming code.

use std::array::from_fn;

use rust_hdl::prelude::*;

/// For each ECC bit, the header bits whose parity it is. The top two are always zero.
const PARITY_MASKS: [u64; 8] = [0xF1_2CB7, 0xF2_555B, 0x74_9A6D, 0xB8_E38E, 0xDF_03F0, 0xEF_FC00, 0, 0];

/// The syndrome of an error in one of the header's 32 bits.
fn syndrome_of(bit: usize) -> u64 {
    match bit.checked_sub(24) {
        Some(ecc_bit) => 1 << ecc_bit,
        None => PARITY_MASKS.iter().enumerate().map(|(place, mask)| (mask >> bit & 1) << place).sum(),
    }
}

/// The outputs are right from two clocks after the header's second word, and hold until the next `repair`.
#[derive(LogicBlock)]
pub struct Header {
    pub clock: Signal<In, Clock>,
    pub word: Signal<In, Bits<16>>,
    /// The word before it.
    pub word_before: Signal<In, Bits<16>>,
    /// High in the clock after the second word.
    pub repair: Signal<In, Bit>,
    pub identifier: Signal<Out, Bits<8>>,
    pub count: Signal<Out, Bits<16>>,
    /// No bit was wrong.
    pub clean: Signal<Out, Bit>,
    /// At most one seems to have been.
    pub usable: Signal<Out, Bit>,
    masks: [Constant<Bits<24>>; 8],
    single_errors: [Constant<Bits<6>>; 30],
    first: DFF<Bits<16>>,
    third_byte: DFF<Bits<8>>,
    syndrome: DFF<Bits<8>>,
    repaired: DFF<Bits<24>>,
    is_clean: DFF<Bit>,
    is_usable: DFF<Bit>,
    arriving: Signal<Local, Bits<24>>,
    parities: Signal<Local, Bits<8>>,
    code_syndrome: Signal<Local, Bits<6>>,
    spare_bits: Signal<Local, Bits<2>>,
    flips: Signal<Local, Bits<24>>,
    one_error: Signal<Local, Bit>,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            word: Signal::default(),
            word_before: Signal::default(),
            repair: Signal::default(),
            identifier: Signal::default(),
            count: Signal::default(),
            clean: Signal::default(),
            usable: Signal::default(),
            masks: PARITY_MASKS.map(|mask| Constant::new(mask.into())),
            single_errors: from_fn(|bit| Constant::new(syndrome_of(bit).into())),
            first: DFF::default(),
            third_byte: DFF::default(),
            syndrome: DFF::default(),
            repaired: DFF::default(),
            is_clean: DFF::default(),
            is_usable: DFF::default(),
            arriving: Signal::default(),
            parities: Signal::default(),
            code_syndrome: Signal::default(),
            spare_bits: Signal::default(),
            flips: Signal::default(),
            one_error: Signal::default(),
        }
    }
}

impl Logic for Header {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, first, third_byte, syndrome, repaired, is_clean, is_usable);
        self.first.d.next = self.word_before.val();
        self.third_byte.d.next = self.word.val().get_bits::<8>(0);
        self.arriving.next = bit_cast::<24, 16>(self.word_before.val()) | (bit_cast::<24, 16>(self.word.val()) << 16);
        self.parities.next = 0.into();
        for bit in 0..8 {
            self.parities.next =
                self.parities.val().replace_bit(bit, (self.arriving.val() & self.masks[bit].val()).xor());
        }
        self.syndrome.d.next = self.parities.val() ^ self.word.val().get_bits::<8>(8);

        self.code_syndrome.next = self.syndrome.q.val().get_bits::<6>(0);
        self.spare_bits.next = self.syndrome.q.val().get_bits::<2>(6);
        self.flips.next = 0.into();
        self.one_error.next = false;
        if self.repair.val() {
            for bit in 0..24 {
                self.flips.next =
                    self.flips.val().replace_bit(bit, self.code_syndrome.val() == self.single_errors[bit].val());
            }
            for bit in 0..30 {
                self.one_error.next =
                    self.one_error.val() | (self.code_syndrome.val() == self.single_errors[bit].val());
            }
            self.repaired.d.next = self.flips.val()
                ^ (bit_cast::<24, 16>(self.first.q.val()) | (bit_cast::<24, 8>(self.third_byte.q.val()) << 16));
            self.is_clean.d.next = !self.syndrome.q.val().any();
            self.is_usable.d.next = (self.one_error.val() & !self.spare_bits.val().any())
                | (!self.code_syndrome.val().any() & !self.spare_bits.val().all());
        }

        self.identifier.next = self.repaired.q.val().get_bits::<8>(0);
        self.count.next = self.repaired.q.val().get_bits::<16>(8);
        self.clean.next = self.is_clean.q.val();
        self.usable.next = self.is_usable.q.val();
    }
}
