//! The fake device's transceiver on two pins, at four clocks a bit.

use std::collections::VecDeque;
use std::iter::repeat_n;

use camgate_models::usb::{DevicePins, Lines};

use super::Quirk;
use super::function::Function;

pub struct Transceiver {
    quirk: Quirk,
    level: Lines,
    age: usize,
    se0_clocks: usize,
    /// With the stuffed ones.
    bits: Option<Vec<bool>>,
    sending: VecDeque<Option<Lines>>,
}

impl Transceiver {
    pub fn new(quirk: Quirk) -> Self {
        Self { quirk, level: Lines::J, age: 0, se0_clocks: 0, bits: None, sending: VecDeque::new() }
    }

    pub fn step(&mut self, lines: Lines, function: &mut Function) -> DevicePins {
        if self.sending.is_empty() {
            self.listen(lines, function);
        }
        let level = self.sending.pop_front().flatten();
        let Lines { dp, dn } = level.unwrap_or_default();
        DevicePins { dp, dn, drives: level.is_some(), pull_up: true }
    }

    fn listen(&mut self, lines: Lines, function: &mut Function) {
        self.age += 1;
        if lines.dp == lines.dn {
            self.se0_clocks += 1;
            if self.se0_clocks == 120 {
                function.reset();
                (self.bits, self.level) = (None, Lines::J);
            }
            return;
        }
        let se0_clocks = std::mem::take(&mut self.se0_clocks);
        if se0_clocks >= 4 {
            if let Some(mut bits) = self.bits.take() {
                bits.extend(repeat_n(true, ((self.age - se0_clocks + 2) / 4).saturating_sub(1)));
                function.answer(&unstuff(&bits)).iter().for_each(|answer| self.send(answer));
            }
            self.level = Lines::J;
        } else if lines != self.level {
            self.bits.iter_mut().for_each(|bits| bits.extend(repeat_n(true, ((self.age + 2) / 4).saturating_sub(1))));
            self.bits.get_or_insert_default().push(false);
            (self.level, self.age) = (lines, 0);
        }
    }

    fn send(&mut self, packet: &[u8]) {
        let delay = if let Quirk::AnswersAfter(clocks) = self.quirk { clocks as usize } else { 9 };
        self.sending.extend(repeat_n(None, delay - 1));
        let (mut is_j, mut ones) = (true, 0);
        let sync = if self.quirk == Quirk::BadSync { 0x40 } else { 0x80 };
        for byte in [sync].iter().chain(packet) {
            for place in 0..8 {
                let is_one = (byte >> place) & 1 != 0;
                (is_j, ones) = if is_one { (is_j, ones + 1) } else { (!is_j, 0) };
                let clocks = if self.quirk == Quirk::LongBit && place == 3 { 5 } else { 4 };
                self.sending.extend(repeat_n(Some(Lines { dp: is_j, dn: !is_j }), clocks));
                if ones == 6 && self.quirk != Quirk::NoStuffing {
                    (is_j, ones) = (!is_j, 0);
                    self.sending.extend(repeat_n(Some(Lines { dp: is_j, dn: !is_j }), 4));
                }
            }
        }
        let (se0, j) = match self.quirk {
            Quirk::Eop(clocks) => (clocks, 4),
            Quirk::NoFinalJ => (8, 2),
            Quirk::DrivesOn => (8, 20),
            _ => (8, 4),
        };
        self.sending.extend(repeat_n(Some(Lines::SE0), se0).chain(repeat_n(Some(Lines::J), j)).chain([None]));
    }
}

fn unstuff(bits: &[bool]) -> Vec<u8> {
    let is_stuffed = |place: usize| place >= 6 && bits[place - 6..place] == [true; 6];
    let bits: Vec<bool> = (0..bits.len()).filter(|&place| !is_stuffed(place)).map(|place| bits[place]).collect();
    bits.chunks(8).skip(1).map(|byte| byte.iter().rfold(0, |sum, &bit| (sum << 1) | u8::from(bit))).collect()
}
