//! The USB3343's registers (ULPI 4.2).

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
pub struct Registers([u8; LAST_SCRATCH as usize + 1]);

impl Registers {
    pub fn new() -> Self {
        let mut values = [0; LAST_SCRATCH as usize + 1];
        values[..ID.len()].copy_from_slice(&ID);
        for (address, value) in [(FUNCTION_CONTROL, 0x41), (OTG_CONTROL, 0x06), (0x0D, 0x1F), (0x10, 0x1F)] {
            values[usize::from(address)] = value;
        }
        Self(values)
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
        if address == DEBUG { line_state } else { self.0.get(place).copied().unwrap_or(0) }
    }

    pub fn write(&mut self, address: u8, value: u8) -> Result<(), String> {
        let (place, offset) = Self::locate(address).ok_or_else(|| format!("a write to register {address:#04x}"))?;
        self.0[place] = [value, self.0[place] | value, self.0[place] & !value][usize::from(offset)];
        if self.function() & AWAKE == 0 {
            return Err("SuspendM was cleared, which stops the PHY".into());
        }
        if self.mode() != Mode::Off && self.0[usize::from(OTG_CONTROL)] & HOST_ONLY != 0 {
            return Err("attached while OTG Control has a host's pull-downs or VBUS drive on".into());
        }
        Ok(())
    }

    fn function(&self) -> u8 {
        self.0[usize::from(FUNCTION_CONTROL)]
    }

    /// Clears the Reset bit, and returns whether it was set.
    pub fn take_reset(&mut self) -> bool {
        let was_set = self.function() & RESET != 0;
        self.0[usize::from(FUNCTION_CONTROL)] &= !RESET;
        was_set
    }

    pub fn mode(&self) -> Mode {
        const HIGH: u8 = 0;
        const FULL: u8 = 1;
        let function = self.function();
        match (function & TRANSCEIVER, function & TERM_SELECT != 0, function & OP_MODE) {
            (_, _, NON_DRIVING) => Mode::Off,
            (HIGH, false, 0) => Mode::Packets(Speed::High),
            (FULL, true, 0) => Mode::Packets(Speed::Full),
            (HIGH, true, RAW) => Mode::Chirp,
            (_, true, _) => Mode::Attached,
            (_, false, _) => Mode::Off,
        }
    }
}
