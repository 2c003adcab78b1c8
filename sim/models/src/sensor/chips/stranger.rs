//! A chip of which only its ID is modelled.

use super::{Chip, Effect, Facts, Moment, Shot};
use crate::sensor::record::Problem;
use crate::{Rule, Time};

static NARROW: Facts = Facts::PLAIN;
static WIDE: Facts = Facts { index_bytes: 2, ..Facts::PLAIN };

/// A sensor that answers with an ID and sends nothing.
#[derive(Clone, Copy, Debug)]
pub struct Stranger {
    /// Its 7-bit I2C address.
    pub address: u8,
    /// Its registers have numbers of 16 bits, not 8.
    pub has_wide_index: bool,
    /// The register with the ID's high byte. The next has the low byte.
    pub id_register: u16,
    /// The ID.
    pub id: u16,
}

impl Stranger {
    /// An empty socket: no 7-bit address matches.
    pub(super) const ABSENT: Self = Self { address: u8::MAX, has_wide_index: false, id_register: 0, id: 0 };
}

impl Chip for Stranger {
    fn facts(&self) -> &'static Facts {
        if self.has_wide_index { &WIDE } else { &NARROW }
    }

    fn address(&self, _straps: u8) -> u8 {
        self.address
    }

    fn reset(&mut self) {}

    fn bank(&self) -> u8 {
        0
    }

    fn peek(&self, _bank: u8, address: u16) -> u8 {
        self.id.to_be_bytes().get(usize::from(address.wrapping_sub(self.id_register))).copied().unwrap_or(0)
    }

    fn write(&mut self, _address: u16, _value: u8, _since_reset: Time) -> Result<Effect, Problem> {
        Ok(Effect::Stored)
    }

    fn outputs(&self) -> u16 {
        0
    }

    fn shoot(&mut self, _moment: &mut Moment) -> Result<Shot, Problem> {
        Err(Problem(Rule::PowerUp, "this chip's pictures are not modelled".into()))
    }
}
