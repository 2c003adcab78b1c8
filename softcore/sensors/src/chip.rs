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
}

pub(crate) struct Chip {
    pub sensor: Sensor,
    pub id: u16,
    pub clock: ClockRate,
    pub fastest_i2c_hz: u32,
    /// The address of the register that selects a bank. Without one, addresses have 16 bits.
    pub bank_selector: Option<u8>,
    /// The first and last address that are the same register in every bank.
    pub in_every_bank: (u8, u8),
    /// A read needs STOP and START after its index, in place of a repeated START.
    pub stop_before_read: bool,
    /// A register that a running chip never has at its reset value, and that value.
    pub witness: (Register, u8),
    pub guards: &'static [Guard],
    /// Each source's sizes stand together, in the order of [`Control::Resolution`].
    pub modes: &'static [Mode],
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
    /// Writes one control that can change in mid-stream.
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
    pub fn is_in_every_bank(&self, address: u8) -> bool {
        self.in_every_bank.0 <= address && address <= self.in_every_bank.1
    }

    /// The register at a bank and address, if the chip can have one there.
    pub fn locate(&self, bank: u16, address: u16) -> Option<Register> {
        match self.bank_selector {
            None => (bank == 0).then_some(address),
            Some(_) if bank > 3 || address > 0xFF => None,
            Some(_) if self.is_in_every_bank(address as u8) => Some(address),
            Some(_) => Some(bank << 8 | address),
        }
    }
}
