//! Register access for the length of one driver call.
//!
//! The first failure is kept and every later access is skipped, so a chip's code reads as a plain list of writes.
//! The selected bank is never trusted from one call to the next: the sensor may have reset itself in between.

use crate::chip::{Chip, Index};
use crate::{Bus, Error};

/// The bank in the high byte and the address in the low byte, or a 16-bit address on a chip without banks.
pub(crate) type Register = u16;

/// Values for consecutive registers, each list after its first register.
pub(crate) type Runs = &'static [(Register, &'static [u8])];

/// The longest run of registers in one transfer: a gamma curve.
pub(crate) const LONGEST_BURST: usize = 17;

pub(crate) struct Registers<'a> {
    bus: &'a mut dyn Bus,
    chip: &'static Chip,
    address: u8,
    bank: Option<u8>,
    outcome: Result<(), Error>,
    /// What was last written to the chip's witness register.
    pub witness: Option<u8>,
}

impl<'a> Registers<'a> {
    pub fn new(bus: &'a mut dyn Bus, chip: &'static Chip, address: u8) -> Self {
        Self { bus, chip, address, bank: None, outcome: Ok(()), witness: None }
    }

    /// Skips every access from here on.
    pub fn mute(&mut self) {
        self.outcome = Err(Error::Unsupported);
    }

    pub fn outcome(&self) -> Result<(), Error> {
        self.outcome
    }

    /// Saves selecting a bank: after a reset, or for a chip that is not yet known and must not be written to.
    pub fn assume_first_bank(&mut self) {
        self.bank = Some(0);
    }

    pub fn wait_us(&mut self, microseconds: u32) {
        if self.outcome.is_ok() {
            self.bus.wait_us(microseconds);
        }
    }

    fn transfer(&mut self, write: &[u8], read: &mut [u8]) {
        if self.outcome.is_ok() {
            self.outcome = self.bus.transfer(self.address, write, read);
        }
    }

    pub fn select(&mut self, bank: u8) {
        if let Some(selector) = self.chip.bank_selector() {
            self.transfer(&[selector, bank], &mut []);
            self.bank = Some(bank);
        }
    }

    /// Selects the register's bank, and returns how many bytes of its number do not go on the wire.
    fn reach(&mut self, register: Register) -> usize {
        let [bank, address] = register.to_be_bytes();
        if self.bank != Some(bank) && !self.chip.is_in_every_bank(address) {
            self.select(bank);
        }
        usize::from(self.chip.index != Index::Word)
    }

    /// Writes consecutive registers.
    pub fn write_run(&mut self, first: Register, values: &[u8]) {
        let length = if self.chip.takes_bursts { LONGEST_BURST } else { 1 };
        for (register, burst) in (first..=Register::MAX).step_by(length).zip(values.chunks(length)) {
            self.write_burst(register, burst);
        }
    }

    pub fn write_runs(&mut self, runs: Runs) {
        runs.iter().for_each(|&(first, values)| self.write_run(first, values));
    }

    fn write_burst(&mut self, first: Register, values: &[u8]) {
        if first == self.chip.witness.0 {
            self.witness = values.first().copied();
        }
        let skipped = self.reach(first);
        let mut message = [0; 2 + LONGEST_BURST];
        [message[0], message[1]] = first.to_be_bytes();
        let mut length = 2;
        for (slot, value) in message[2..].iter_mut().zip(values) {
            *slot = *value;
            length += 1;
        }
        self.transfer(message.get(skipped..length).unwrap_or_default(), &mut []);
    }

    /// Writes the value's low byte.
    pub fn write(&mut self, register: Register, value: u32) {
        self.write_burst(register, &[value as u8]);
    }

    /// Writes the value's low `bytes` bytes, highest first.
    pub fn write_wide(&mut self, first: Register, bytes: usize, value: u32) {
        self.write_run(first, value.to_be_bytes().get(4 - bytes..).unwrap_or_default());
    }

    /// Writes consecutive pairs of registers, high byte first.
    pub fn write_words(&mut self, first: Register, values: &[u32]) {
        for (register, value) in (first..).step_by(2).zip(values) {
            self.write_wide(register, 2, *value);
        }
    }

    pub fn write_each(&mut self, table: &[(Register, u8)]) {
        for &(register, value) in table {
            self.write(register, value.into());
        }
    }

    pub fn write_bits(&mut self, register: Register, mask: u32, value: u32) {
        let kept = self.read(register) & !mask;
        self.write(register, kept | (value & mask));
    }

    pub fn read(&mut self, register: Register) -> u32 {
        let skipped = self.reach(register);
        let number = register.to_be_bytes();
        let mut index = number.get(skipped..).unwrap_or_default();
        if self.chip.stop_before_read {
            self.transfer(core::mem::take(&mut index), &mut []);
        }
        let mut value = [0];
        self.transfer(index, &mut value);
        value[0].into()
    }

    /// Reads a pair of registers, high byte first.
    pub fn read_word(&mut self, first: Register) -> u32 {
        self.read(first) << 8 | self.read(first + 1)
    }
}
