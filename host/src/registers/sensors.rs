//! What each sensor's table of registers does not say.

use camgate::Sensor;

use super::Place;

/// Bits that the camera keeps at one value, since another would reset the sensor or move its I2C address.
pub struct Guard {
    pub place: Place,
    pub mask: u8,
    pub safe: u8,
    pub what: &'static str,
}

pub struct Facts {
    pub sensor: Sensor,
    /// In the format that [`Map`](super::Map) describes.
    pub table: &'static str,
    pub banks: u8,
    /// The address of the register that selects a bank, and the bits that do. Without one, addresses have 16 bits.
    pub selector: Option<(u16, u8)>,
    /// Addresses that are the same register in every bank.
    pub in_every_bank: std::ops::Range<u16>,
    pub guards: &'static [Guard],
    /// Where bit 0 has a bank take over what was written to it.
    pub update_flags: &'static [Place],
}

const fn reset(bank: u8, address: u16, mask: u8, safe: u8) -> Guard {
    Guard { place: Place { bank, address }, mask, safe, what: "a soft reset" }
}

const PIXART_UPDATE_FLAGS: &[Place] = &[
    Place { bank: 0, address: 0xED },
    Place { bank: 1, address: 0x11 },
    Place { bank: 2, address: 0x00 },
    Place { bank: 3, address: 0xED },
];

pub static ALL: [Facts; 5] = [
    Facts {
        sensor: Sensor::Gc0329,
        table: include_str!("tables/gc0329.txt"),
        banks: 2,
        selector: Some((0xFE, 0b11)),
        in_every_bank: 0xF0..0x100,
        guards: &[
            reset(0, 0xFE, 0x80, 0),
            Guard { place: Place { bank: 0, address: 0xFB }, mask: 0xFE, safe: 0x62, what: "a new I2C address" },
        ],
        update_flags: &[],
    },
    Facts {
        sensor: Sensor::Pas6329,
        table: include_str!("tables/pas6329.txt"),
        banks: 3,
        selector: Some((0xEF, 0b111)),
        in_every_bank: 0xEF..0xF0,
        guards: &[reset(0, 0xEE, 0x3F, 0x3F)],
        update_flags: PIXART_UPDATE_FLAGS,
    },
    Facts {
        sensor: Sensor::Pas6337,
        table: include_str!("tables/pas6337.txt"),
        banks: 4,
        selector: Some((0xEF, 0b111)),
        in_every_bank: 0xEF..0xF0,
        guards: &[reset(0, 0xEE, 0x3F, 0x3F), reset(3, 0xF1, 1, 1), reset(3, 0xF2, 1, 1)],
        update_flags: PIXART_UPDATE_FLAGS,
    },
    Facts {
        sensor: Sensor::Pc1030n,
        table: include_str!("tables/pc1030n.txt"),
        banks: 4,
        selector: Some((0x03, 0b11)),
        in_every_bank: 0x00..0x04,
        guards: &[reset(0, 0x37, 1, 0)],
        update_flags: &[],
    },
    Facts {
        sensor: Sensor::Imx219,
        table: include_str!("tables/imx219.txt"),
        banks: 1,
        selector: None,
        in_every_bank: 0..0,
        guards: &[reset(0, 0x0103, 1, 0)],
        update_flags: &[],
    },
];
