//! A register file and its fields. Where there are banks, an address's upper byte is the bank.

use std::ops::Range;

use super::resets::Values;

/// Some bits of one register, or of two.
#[derive(Clone, Copy)]
pub struct Field {
    high: Option<u16>,
    pub address: u16,
    shift: u8,
    width: u8,
}

pub const fn bits(address: u16, highest: u8, lowest: u8) -> Field {
    Field { high: None, address, shift: lowest, width: highest - lowest + 1 }
}

pub const fn bit(address: u16, bit: u8) -> Field {
    bits(address, bit, bit)
}

pub const fn byte(address: u16) -> Field {
    bits(address, 7, 0)
}

/// A number whose upper bits are at this address, and whose low byte is at the next.
pub const fn high_first(address: u16, width: u8) -> Field {
    Field { high: Some(address), address: address + 1, shift: 0, width }
}

/// A number whose low byte is at this address, and whose upper bits are at the next.
pub const fn low_first(address: u16, width: u8) -> Field {
    Field { high: Some(address + 1), address, shift: 0, width }
}

impl Field {
    pub const fn largest(self) -> usize {
        (1 << self.width) - 1
    }

    /// Its part of a byte that is written to its register.
    pub const fn of(self, byte: u8) -> usize {
        (byte >> self.shift) as usize & self.largest()
    }

    fn read(self, bytes: &[u8]) -> usize {
        let word = [self.high.map_or(0, |high| bytes[usize::from(high)]), bytes[usize::from(self.address)]];
        usize::from(u16::from_be_bytes(word) >> self.shift) & self.largest()
    }
}

#[derive(Clone)]
pub struct Registers {
    bytes: Vec<u8>,
    at_reset: Vec<u8>,
}

impl Registers {
    pub fn new(count: usize, values: Values) -> Self {
        let mut bytes = vec![0; count];
        for &(address, run) in values {
            bytes[address.into()..][..run.len()].copy_from_slice(run);
        }
        Self { at_reset: bytes.clone(), bytes }
    }

    pub fn load(&self, address: u16) -> u8 {
        self.bytes.get(usize::from(address)).copied().unwrap_or(0)
    }

    pub fn store(&mut self, address: u16, value: u8) {
        self.bytes.get_mut(usize::from(address)).into_iter().for_each(|byte| *byte = value);
    }

    pub fn get(&self, field: Field) -> usize {
        field.read(&self.bytes)
    }

    pub fn is_set(&self, field: Field) -> bool {
        self.get(field) != 0
    }

    /// A byte in two's complement.
    pub fn signed(&self, field: Field) -> f32 {
        (self.get(field) as i8).into()
    }

    /// A gain that is 1 at `one`.
    pub fn ratio(&self, field: Field, one: usize) -> f32 {
        self.get(field) as f32 / one as f32
    }

    /// The value over its reset value.
    pub fn relative(&self, field: Field) -> f32 {
        self.ratio(field, field.read(&self.at_reset))
    }

    /// Stores the nearest value that the field can hold.
    pub fn set(&mut self, field: Field, value: f64) {
        let (value, mask) =
            ((value.round() as usize).min(field.largest()) << field.shift, field.largest() << field.shift);
        for (address, shift) in [(Some(field.address), 0), (field.high, 8)] {
            if let Some(address) = address {
                self.store(address, self.load(address) & !(mask >> shift) as u8 | (value >> shift) as u8);
            }
        }
    }

    /// A gamma table, as it was at reset and as it is.
    pub fn knees(&self, table: Range<usize>) -> super::Tone {
        super::Tone::Knees { reset: self.at_reset[table.clone()].to_vec(), present: self.bytes[table].to_vec() }
    }
}

/// The address of a register in a bank.
pub fn banked(bank: u8, address: u16) -> u16 {
    u16::from(bank) << 8 | address & 0xFF
}
