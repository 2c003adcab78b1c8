//! The fake device's ULPI link.

use std::collections::VecDeque;

use camgate_models::usb::{LinkPins, PhyPins};

use super::Quirk;
use super::function::Function;

const MICROSECOND: u32 = 60;
const SE0: u8 = 0;
const J: u8 = 1;
const K: u8 = 2;
const WRITE_OTG_CONTROL: u8 = 0x8A;
const WRITE_FUNCTION_CONTROL: u8 = 0x84;
const FULL_SPEED: u8 = 0x45;
const CHIRP: u8 = 0x54;
const HIGH_SPEED: u8 = 0x40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Full,
    BeforeChirp,
    Listening(u32),
    High,
    Reverted,
    Suspended,
    Resuming,
}

pub struct Link {
    quirk: Quirk,
    state: State,
    timer: u32,
    /// Commands with their bytes, and how many of the first have been taken.
    commands: VecDeque<Vec<u8>>,
    taken: usize,
    answer: Option<Vec<u8>>,
    since_end: u32,
    received: Option<Vec<u8>>,
    line: u8,
    line_age: u32,
    last_dir: bool,
}

impl Link {
    pub fn new(quirk: Quirk) -> Self {
        let otg = if quirk == Quirk::KeepsPullDowns { 0x06 } else { 0 };
        let function = if quirk == Quirk::ClearsSuspendM { 0x05 } else { FULL_SPEED };
        Self {
            quirk,
            state: State::Full,
            timer: 0,
            commands: [vec![WRITE_OTG_CONTROL, otg], vec![WRITE_FUNCTION_CONTROL, function]].into(),
            taken: 0,
            answer: None,
            since_end: 0,
            received: None,
            line: J,
            line_age: 0,
            last_dir: true,
        }
    }

    /// The link's pins for the cycle in which the PHY's are as given.
    pub fn step(&mut self, phy: PhyPins, is_powered: bool, function: &mut Function) -> LinkPins {
        if !is_powered {
            *self = Self::new(self.quirk);
            return LinkPins { reset: true, ..LinkPins::default() };
        }
        let was_dir = std::mem::replace(&mut self.last_dir, phy.dir);
        let drives = match self.quirk {
            Quirk::RegisteredEnable => !was_dir,
            Quirk::Floats => !phy.dir && !self.commands.is_empty(),
            _ => !phy.dir,
        };
        let mut pins =
            LinkPins { drives, stp: self.quirk == Quirk::StrayStop && self.timer == 5000, ..LinkPins::default() };
        self.since_end = self.since_end.saturating_add(1);
        self.receive(phy, was_dir, function);
        self.negotiate(function);
        let delay = match (self.quirk, self.state) {
            (Quirk::AnswersAfter(clocks), _) => clocks,
            (_, State::High) => 14,
            _ => 7,
        };
        if self.since_end == delay {
            self.commands.extend(self.answer.take());
        }
        self.transmit(phy, was_dir, &mut pins);
        pins
    }

    fn transmit(&mut self, phy: PhyPins, was_dir: bool, pins: &mut LinkPins) {
        let Some(command) = self.commands.front() else { return };
        if self.taken == command.len() && self.quirk == Quirk::LateStop && command[0] == 0x4B && !phy.nxt {
            self.taken += 1;
        } else if self.taken >= command.len() {
            (pins.stp, self.taken) = (true, 0);
            self.commands.pop_front();
        } else if phy.dir || was_dir {
            if self.quirk == Quirk::NeverRepeatsWrites && self.taken > 0 {
                self.commands.pop_front();
            }
            self.taken = 0;
        } else if self.quirk != Quirk::DropsCommand || self.timer.is_multiple_of(2) {
            pins.data = command[self.taken];
            self.taken += usize::from(phy.nxt || (self.quirk == Quirk::IgnoresNxt && self.taken > 1));
        }
    }

    fn receive(&mut self, phy: PhyPins, was_dir: bool, function: &mut Function) {
        self.line_age = self.line_age.saturating_add(1);
        let is_active = match (phy.dir, was_dir, phy.nxt) {
            (false, ..) => false,
            (true, false, nxt) => nxt,
            (true, true, true) => {
                self.received.as_mut().expect("RxActive comes before data").push(phy.data);
                true
            }
            (true, true, false) => {
                if phy.data & 3 != self.line {
                    if self.state == State::Full && (self.line, phy.data & 3) == (SE0, J) {
                        self.since_end = 0;
                    }
                    (self.line, self.line_age) = (phy.data & 3, 0);
                }
                if phy.data & 0x30 == 0x30 {
                    self.received = Some(vec![0]);
                }
                phy.data & 0x10 != 0
            }
        };
        if is_active {
            self.received.get_or_insert_default();
        } else if let Some(packet) = self.received.take() {
            self.answer = function.answer(&packet);
            self.answer.iter_mut().for_each(|answer| answer[0] = 0x40 | (answer[0] & 0xF));
            if self.state == State::High {
                self.since_end = 0;
            }
        }
    }

    fn negotiate(&mut self, function: &mut Function) {
        self.timer += 1;
        let (chirp, chirps, reversion) = match self.quirk {
            Quirk::ChirpsFor(time) => (time, 6, 3060),
            Quirk::CountsChirps(count) => (1010, count, 3060),
            Quirk::RevertsAfter(time) => (1010, 6, time),
            _ => (1010, 6, 3060),
        };
        let pause = if self.quirk == Quirk::ChirpsAtOnce { 2 } else { 3 } * MICROSECOND;
        let (line, is_steady) = (self.line, self.line_age == 3 * MICROSECOND);
        let (state, mode) = match self.state {
            _ if !self.commands.is_empty() => {
                self.timer %= 2;
                return;
            }
            State::Full | State::Suspended if line == SE0 && is_steady => (State::BeforeChirp, Some(CHIRP)),
            State::BeforeChirp if self.timer > pause => {
                function.reset();
                self.commands.push_back([vec![0x40], vec![0; (chirp * MICROSECOND) as usize]].concat());
                (State::Listening(0), None)
            }
            State::Listening(count) if count == chirps => (State::High, Some(HIGH_SPEED)),
            State::Listening(count) if is_steady && line == [K, J][count as usize % 2] => {
                (State::Listening(count + 1), None)
            }
            State::Listening(_) if self.timer > 2400 * MICROSECOND => (State::Full, Some(FULL_SPEED)),
            State::High if line == SE0 && self.line_age > reversion * MICROSECOND => {
                (State::Reverted, Some(FULL_SPEED))
            }
            State::Reverted if self.timer > 200 * MICROSECOND && line == SE0 => (State::BeforeChirp, Some(CHIRP)),
            State::Reverted if self.timer > 200 * MICROSECOND => (State::Suspended, None),
            State::Suspended if line == K => (State::Resuming, None),
            State::Resuming if line == SE0 => (State::High, Some(HIGH_SPEED)),
            _ => return,
        };
        (self.state, self.timer) = (state, 0);
        self.commands.extend(mode.map(|mode| vec![WRITE_FUNCTION_CONTROL, mode]));
    }
}
