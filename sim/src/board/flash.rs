//! A W25Q128JV serial flash at its pins, in SPI mode 0.

const READ: u8 = 0x03;
const READ_UNIQUE_ID: u8 = 0x4B;
const RELEASE_POWER_DOWN: u8 = 0xAB;
/// tRES1.
const WAKE_PICOSECONDS: u64 = 3_000_000;
const ERASED: u8 = 0xFF;

/// The flash's inputs.
#[derive(Clone, Copy, PartialEq)]
pub struct FlashPins {
    pub selected: bool,
    pub clock: bool,
    pub data: bool,
}

/// It starts in deep power-down, as an iCE40 leaves it, and then obeys nothing but the command that ends that.
pub struct Flash {
    origin: usize,
    contents: Vec<u8>,
    unique_id: u64,
    awake_from: Option<u64>,
    pins: FlashPins,
    bits: usize,
    /// The command and the address.
    header: u32,
    deaf: bool,
    output: bool,
}

impl Flash {
    /// A flash that holds `contents` at `origin` and is erased elsewhere.
    pub fn new(origin: u32, contents: Vec<u8>, unique_id: u64) -> Self {
        let pins = FlashPins { selected: false, clock: false, data: false };
        let origin = origin as usize;
        Self { origin, contents, unique_id, awake_from: None, pins, bits: 0, header: 0, deaf: true, output: true }
    }

    /// Takes the inputs and returns the data output.
    #[inline]
    pub fn update(&mut self, now: u64, pins: FlashPins) -> bool {
        let before = std::mem::replace(&mut self.pins, pins);
        if pins.selected && !before.selected {
            (self.bits, self.header, self.deaf) = (0, 0, self.awake_from.is_none_or(|awake| now < awake));
        } else if before.selected && !pins.selected {
            self.output = true;
            if self.bits == 8 && self.header.to_be_bytes()[0] == RELEASE_POWER_DOWN {
                self.awake_from = Some(now + WAKE_PICOSECONDS);
            }
        } else if pins.selected && pins.clock && !before.clock {
            // The level before the edge counts, so data that changes with it is wrong.
            self.header |= u32::from(before.data && self.bits < 32) << (31 - self.bits % 32);
            self.bits += 1;
        } else if pins.selected && before.clock && !pins.clock {
            self.output = self.byte(self.bits / 8) << (self.bits % 8) & 0x80 != 0;
        }
        self.output
    }

    /// What the flash sends during the command's byte `index`.
    fn byte(&self, index: usize) -> u8 {
        match (self.header.to_be_bytes()[0], index) {
            _ if self.deaf => ERASED,
            (READ, 4..) => {
                let place = ((self.header & 0xFF_FFFF) as usize + index - 4).checked_sub(self.origin);
                place.and_then(|place| self.contents.get(place)).copied().unwrap_or(ERASED)
            }
            (READ_UNIQUE_ID, 5..13) => self.unique_id.to_be_bytes()[index - 5],
            _ => ERASED,
        }
    }
}
