//! The PHY's registers (ULPI 4.2).

use crate::usb::Speed;
use crate::usb::host::Termination;

/// Vendor 0x0424, product 0x0009.
const ID: [u8; 4] = [0x24, 0x04, 0x09, 0x00];
const FUNCTION_CONTROL: u8 = 0x04;
const OTG_CONTROL: u8 = 0x0A;
const LAST_INTERRUPT_ENABLE: u8 = 0x12;
const DEBUG: u8 = 0x15;
const SCRATCH: u8 = 0x16;
const LAST_SCRATCH: u8 = 0x18;
/// Only the USB3343 has it.
const IO_AND_POWER: u8 = 0x39;
const IO_AND_POWER_AT_RESET: u8 = 0x04;
const SWAP_LINES: u8 = 0x02;

const TRANSCEIVER: u8 = 0x03;
const TERM_SELECT: u8 = 0x04;
const OP_MODE: u8 = 0x18;
const NON_DRIVING: u8 = 0x08;
const RAW: u8 = 0x10;
const RESET: u8 = 0x20;
const AWAKE: u8 = 0x40;
/// The pull-downs, and everything that charges, discharges or drives VBUS.
const HOST_ONLY: u8 = 0x7E;

/// What Function Control makes of the transceiver (ULPI table 41).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Off,
    Packets(Speed),
    Chirp,
    /// With the pull-up on, but unable to carry packets.
    Attached,
}

impl Mode {
    pub fn termination(self) -> Termination {
        match self {
            Self::Off => Termination::None,
            Self::Packets(Speed::High) => Termination::HighSpeed,
            _ => Termination::PullUp,
        }
    }
}

/// Each register at its first address. The next two set and clear bits.
pub struct Registers {
    values: [u8; LAST_SCRATCH as usize + 1],
    io_and_power: Option<u8>,
    /// The board crosses D+ and D-.
    pub is_crossed: bool,
}

impl Registers {
    pub fn new() -> Self {
        let mut values = [0; LAST_SCRATCH as usize + 1];
        values[..ID.len()].copy_from_slice(&ID);
        for (address, value) in [(FUNCTION_CONTROL, 0x41), (OTG_CONTROL, 0x06), (0x0D, 0x1F), (0x10, 0x1F)] {
            values[usize::from(address)] = value;
        }
        Self { values, io_and_power: Some(IO_AND_POWER_AT_RESET), is_crossed: false }
    }

    pub fn usb3300() -> Self {
        const PRODUCT: (usize, u8) = (2, 0x04);
        let mut registers = Self { io_and_power: None, ..Self::new() };
        registers.values[PRODUCT.0] = PRODUCT.1;
        registers
    }

    pub fn reset(&mut self) {
        *self = Self { is_crossed: self.is_crossed, ..Self::new() };
    }

    /// Whether the PHY's D+ reaches the socket's.
    fn lines_are_straight(&self) -> bool {
        self.io_and_power.is_some_and(|value| value & SWAP_LINES != 0) == self.is_crossed
    }

    /// A writable register's first address, and how far past it this one is.
    fn locate(address: u8) -> Option<(usize, u8)> {
        let offset = match address {
            FUNCTION_CONTROL..=LAST_INTERRUPT_ENABLE => (address - FUNCTION_CONTROL) % 3,
            SCRATCH..=LAST_SCRATCH => address - SCRATCH,
            _ => return None,
        };
        Some(((address - offset).into(), offset))
    }

    pub fn read(&self, address: u8, line_state: u8) -> u8 {
        let place = Self::locate(address).map_or(address.into(), |(place, _)| place);
        if address == DEBUG { line_state } else { self.values.get(place).copied().unwrap_or(0) }
    }

    pub fn write(&mut self, address: u8, value: u8) -> Result<(), String> {
        if let (IO_AND_POWER, Some(held)) = (address, &mut self.io_and_power) {
            *held = value;
            let is_harmless = value & !SWAP_LINES == IO_AND_POWER_AT_RESET;
            return if is_harmless { Ok(()) } else { Err("the regulator's or the chargers' bits were changed".into()) };
        }
        let (place, offset) = Self::locate(address).ok_or_else(|| format!("a write to register {address:#04x}"))?;
        self.values[place] = [value, self.values[place] | value, self.values[place] & !value][usize::from(offset)];
        if self.function() & AWAKE == 0 {
            return Err("SuspendM was cleared, which stops the PHY".into());
        }
        if self.mode() != Mode::Off && self.values[usize::from(OTG_CONTROL)] & HOST_ONLY != 0 {
            return Err("attached while OTG Control has a host's pull-downs or VBUS drive on".into());
        }
        if self.function() & TERM_SELECT != 0 && !self.lines_are_straight() {
            return Err("the pull-up is on the socket's D-, as a low-speed device's is".into());
        }
        Ok(())
    }

    fn function(&self) -> u8 {
        self.values[usize::from(FUNCTION_CONTROL)]
    }

    /// Clears the Reset bit, and returns whether it was set.
    pub fn take_reset(&mut self) -> bool {
        let was_set = self.function() & RESET != 0;
        self.values[usize::from(FUNCTION_CONTROL)] &= !RESET;
        was_set
    }

    pub fn mode(&self) -> Mode {
        const HIGH: u8 = 0;
        const FULL: u8 = 1;
        let function = self.function();
        match (function & TRANSCEIVER, function & TERM_SELECT != 0, function & OP_MODE) {
            _ if !self.lines_are_straight() => Mode::Off,
            (_, _, NON_DRIVING) => Mode::Off,
            (HIGH, false, 0) => Mode::Packets(Speed::High),
            (FULL, true, 0) => Mode::Packets(Speed::Full),
            (HIGH, true, RAW) => Mode::Chirp,
            (_, true, _) => Mode::Attached,
            (_, false, _) => Mode::Off,
        }
    }
}
