//! What the driver must know of a chip. A new sensor is one [`Chip`], and its [`Facts`](crate::facts::Facts).

use crate::registers::{Register, Registers};
use crate::settings::Settings;
use crate::{ClockRate, Control, ControlSet, Error, Exposure, Limits, Mode, Plan, Range, RawProfile, Sensor};

/// Bits that must keep a value, because any other would cut the driver off from the chip.
pub struct Guard {
    pub(crate) register: Register,
    /// The bits.
    pub mask: u8,
    /// The value.
    pub safe: u8,
    /// What another would do.
    pub harm: Harm,
}

/// What a [`Guard`] prevents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    /// The chip, or a part of it, resets.
    SoftReset,
    /// The chip moves to another I2C address.
    NewAddress,
}

/// What a chip's automatic control has chosen, each in its control's unit, or 0 where the chip does not tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Automatic {
    pub exposure: u32,
    pub gain: u32,
    pub red_gain: u32,
    pub blue_gain: u32,
    /// The picture's mean brightness, in any unit. It shows movement on a chip that hides its exposure.
    pub brightness: u32,
}

/// How a chip's registers are numbered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Index {
    /// By one byte.
    Byte,
    /// By one byte, within the bank that a register selects.
    Banked {
        selector: u8,
        /// The first and last address that are the same register in every bank.
        shared: (u8, u8),
    },
    /// By two bytes.
    Word,
}

pub(crate) struct Chip {
    pub sensor: Sensor,
    pub id: u16,
    /// The clock that it is given.
    pub clock: ClockRate,
    /// The oscillator that its usual module has instead, in kilohertz.
    pub oscillator_khz: Option<u32>,
    /// From the end of a reset by pin to the first transfer.
    pub boot_us: u32,
    pub fastest_i2c_hz: u32,
    pub index: Index,
    /// One transfer may write several registers.
    pub takes_bursts: bool,
    /// A read needs STOP and START after its index, in place of a repeated START.
    pub stop_before_read: bool,
    /// A register that a running chip never has at its reset value, and that value.
    pub witness: (Register, u8),
    pub guards: &'static [Guard],
    /// Each source's sizes stand together, in the order of [`Control::Resolution`].
    pub modes: &'static [Mode],
    /// For each clock whose rate cannot be known beforehand, a mode that has a line in every row, to measure it by.
    pub trials: &'static [Mode],
    pub controls: ControlSet,
    /// Where the chip differs from the usual ranges.
    pub ranges: &'static [(Control, Range)],
    pub raw: Option<RawProfile>,

    /// Reads the ID, writing as little as it can.
    pub identify: fn(&mut Registers) -> u16,
    /// Fills in the link and the timing of a plan that has its source and window.
    pub plan: fn(&mut Plan, &Settings, &Limits) -> Result<(), Error>,
    /// Returns every register to its reset value, as far as the chip can.
    pub soft_reset: fn(&mut Registers),
    /// Writes what a user's own registers may override.
    pub tune: fn(&mut Registers, &Plan),
    /// Writes one control that can change in mid-stream. [`Control::JpegQuality`] stands for the quantiser.
    pub apply: fn(&mut Registers, &Plan, &Settings, Control),
    /// Makes what `apply` wrote take effect in a running stream.
    pub commit: fn(&mut Registers),
    /// Writes all that the plan promises, and turns the output on.
    pub start: fn(&mut Registers, &Plan, &Settings),
    pub stop: fn(&mut Registers),
    /// Sets an exposure that is within the limits, and returns it as the chip has rounded it.
    pub expose: Option<fn(&mut Registers, &Plan, Exposure) -> Exposure>,
    pub read_automatic: Option<fn(&mut Registers, &Plan) -> Automatic>,
}

impl Chip {
    pub fn bank_selector(&self) -> Option<u8> {
        if let Index::Banked { selector, .. } = self.index { Some(selector) } else { None }
    }

    pub fn is_in_every_bank(&self, address: u8) -> bool {
        if let Index::Banked { shared: (first, last), .. } = self.index {
            first <= address && address <= last
        } else {
            true
        }
    }

    /// The register at a bank and address, if the chip can have one there.
    pub fn locate(&self, bank: u16, address: u16) -> Option<Register> {
        match self.index {
            Index::Word => (bank == 0).then_some(address),
            Index::Byte => (bank == 0 && address <= 0xFF).then_some(address),
            _ if bank > 3 || address > 0xFF => None,
            _ if self.is_in_every_bank(address as u8) => Some(address),
            _ => Some(bank << 8 | address),
        }
    }
}
