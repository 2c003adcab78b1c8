//! A W25Q serial flash at its pins, in SPI mode 0.

use camgate_models::{NS, Time, US};

const READ: u8 = 0x03;
const READ_DUAL_OUTPUT: u8 = 0x3B;
const READ_UNIQUE_ID: u8 = 0x4B;
const RELEASE_POWER_DOWN: u8 = 0xAB;
/// tRES1.
const WAKE_TIME: Time = 3 * US;
/// From SCK's fall until the new bits can be sampled: tCLQV, and the pads on the way.
const OUTPUT_DELAY: Time = 15 * NS;
/// The command and the address; then those and a dummy byte.
const HEADER_CLOCKS: usize = 32;
const LONG_HEADER_CLOCKS: usize = 40;
const ERASED: u8 = 0xFF;
/// Both lines, as their pull-ups leave them.
const UNDRIVEN: u8 = 0b11;

/// What the FPGA drives.
#[derive(Clone, Copy, PartialEq)]
pub struct FlashPins {
    pub selected: bool,
    pub clock: bool,
    pub io0: Option<bool>,
}

/// It starts in deep power-down, as an iCE40 leaves it, and then obeys nothing but the command that ends that.
pub struct Flash {
    /// The first rule that the FPGA broke.
    pub violation: Option<&'static str>,
    /// The time for which it has been selected.
    pub busy: Time,
    origin: usize,
    contents: Vec<u8>,
    unique_id: u64,
    awake_from: Option<Time>,
    pins: FlashPins,
    selected_at: Time,
    clocks: usize,
    /// The command and the address.
    header: u32,
    deaf: bool,
    drives_io0: bool,
    /// IO1 in bit 1 and IO0 in bit 0.
    output: u8,
    valid_from: Time,
}

impl Flash {
    /// A flash that holds `contents` at `origin` and is erased elsewhere.
    pub fn new(origin: u32, contents: Vec<u8>, unique_id: u64) -> Self {
        Self {
            violation: None,
            busy: 0,
            origin: origin as usize,
            contents,
            unique_id,
            awake_from: None,
            pins: FlashPins { selected: false, clock: false, io0: None },
            selected_at: 0,
            clocks: 0,
            header: 0,
            deaf: true,
            drives_io0: false,
            output: UNDRIVEN,
            valid_from: 0,
        }
    }

    /// Whether it was selected when it last saw its pins.
    pub fn is_selected(&self) -> bool {
        self.pins.selected
    }

    /// Takes the inputs, and returns the levels of IO0 and IO1.
    pub fn update(&mut self, now: Time, pins: FlashPins) -> [bool; 2] {
        let before = std::mem::replace(&mut self.pins, pins);
        // It lets go of IO0 only some time after it is deselected.
        if self.drives_io0 && pins.io0.is_some() {
            self.violation.get_or_insert("the FPGA drives IO0 while the flash does");
        }
        if pins.selected && !before.selected {
            (self.clocks, self.header, self.selected_at) = (0, 0, now);
            self.deaf = self.awake_from.is_none_or(|awake| now < awake);
        } else if before.selected && !pins.selected {
            (self.output, self.drives_io0) = (UNDRIVEN, false);
            self.busy += now - self.selected_at;
            if self.clocks == 8 && self.command() == RELEASE_POWER_DOWN {
                self.awake_from = Some(now + WAKE_TIME);
            }
        } else if pins.selected && pins.clock && !before.clock {
            if self.clocks < HEADER_CLOCKS {
                if before.io0.is_none() || before.io0 != pins.io0 {
                    self.violation.get_or_insert("IO0 floats or changes as SCK rises");
                }
                self.header |= u32::from(before.io0 == Some(true)) << (HEADER_CLOCKS - 1 - self.clocks);
            }
            self.clocks += 1;
        } else if pins.selected && before.clock && !pins.clock && !self.deaf {
            self.drives_io0 = self.command() == READ_DUAL_OUTPUT && self.clocks >= LONG_HEADER_CLOCKS;
            (self.output, self.valid_from) = (self.next_levels(), now + OUTPUT_DELAY);
        }
        let levels = if now < self.valid_from { !self.output } else { self.output };
        [levels & 1 != 0, levels & 2 != 0]
    }

    fn command(&self) -> u8 {
        self.header.to_be_bytes()[0]
    }

    fn byte(&self, index: usize) -> u8 {
        let place = ((self.header & 0xFF_FFFF) as usize + index).checked_sub(self.origin);
        place.and_then(|place| self.contents.get(place)).copied().unwrap_or(ERASED)
    }

    /// What it sends for the coming clock.
    fn next_levels(&self) -> u8 {
        let on_io1 = |byte: u8| (byte << (self.clocks % 8)) >> 6 | 1;
        match (self.command(), self.clocks.checked_sub(LONG_HEADER_CLOCKS)) {
            (READ, _) if self.clocks >= HEADER_CLOCKS => on_io1(self.byte((self.clocks - HEADER_CLOCKS) / 8)),
            (READ_DUAL_OUTPUT, Some(clock)) => (self.byte(clock / 4) << (clock % 4 * 2)) >> 6,
            (READ_UNIQUE_ID, Some(clock @ ..64)) => on_io1(self.unique_id.to_be_bytes()[clock / 8]),
            _ => UNDRIVEN,
        }
    }
}
