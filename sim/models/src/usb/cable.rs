//! Full speed on two pins (7.1).

use std::collections::VecDeque;

use super::coding::{self, Lines};
use super::host::{Signal, Termination};
use super::{Host, Speed};
use crate::{NEVER, NS, Time};

const BIT: Time = Speed::Full.bits(1);
/// How far a device's edge may be from its place (7.1.13.1), apart from its clock's error of 0.25%.
const EDGE_TOLERANCE: Time = 4 * NS;
/// From the end of the host's SE0 to the start of the answer (7.1.18.1).
const REPLY: std::ops::RangeInclusive<Time> = 2 * BIT..=13 * BIT / 2;
const EOP: std::ops::RangeInclusive<Time> = 160 * NS..=175 * NS;

/// What the device does to D+ and D-.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DevicePins {
    /// The level for D+.
    pub dp: bool,
    /// The level for D-.
    pub dn: bool,
    /// Whether it drives both.
    pub drives: bool,
    /// Whether its resistor pulls D+ up.
    pub pull_up: bool,
}

/// How far the device has come in sending a packet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Silent,
    Bits,
    Eop,
    FinalJ,
    /// Something was reported, and the rest is ignored.
    Broken,
}

/// The wires between a [`Host`] and a full-speed device, which check the device's signalling.
pub struct Cable {
    /// The host's bit time, in femtoseconds.
    host_bit: u64,
    jitter: Time,
    random: fastrand::Rng,
    /// What the host drives now, what it drives between packets, and its changes to come.
    host_level: Option<Lines>,
    idle_level: Option<Lines>,
    edges: VecDeque<(Time, Option<Lines>)>,
    next_edge: Time,
    host_packet_end: Time,
    device_level: Option<Lines>,
    device_since: Time,
    pull_up: bool,
    progress: Progress,
    host_symbols: Vec<Lines>,
    device_symbols: Vec<Lines>,
    packet: Vec<u8>,
}

impl Default for Cable {
    fn default() -> Self {
        Self::new()
    }
}

impl Cable {
    /// With an exact host clock and clean edges. Each packet starts at a random phase.
    pub fn new() -> Self {
        Self {
            host_bit: Speed::Full.bits(1000),
            jitter: 0,
            random: fastrand::Rng::with_seed(0),
            host_level: None,
            idle_level: None,
            edges: VecDeque::new(),
            next_edge: NEVER,
            host_packet_end: 0,
            device_level: None,
            device_since: 0,
            pull_up: false,
            progress: Progress::Silent,
            host_symbols: Vec::new(),
            device_symbols: Vec::new(),
            packet: Vec::new(),
        }
    }

    /// Makes the host's bits faster, or slower if negative. USB allows 2500.
    #[must_use]
    pub fn clock_error_ppm(self, ppm: i32) -> Self {
        Self { host_bit: (Speed::Full.bits(1000) as f64 / (1.0 + f64::from(ppm) / 1e6)) as u64, ..self }
    }

    /// Moves each of the host's edges by up to this much either way, and by at most a quarter of a bit. The two wires
    /// move separately, so a change between J and K passes through SE0 or SE1.
    #[must_use]
    pub fn jitter(self, most: Time, seed: u64) -> Self {
        Self { jitter: most.min(BIT / 4), random: fastrand::Rng::with_seed(seed), ..self }
    }

    /// Advances to `now`, when the device's pins are as given, and returns the wires' levels.
    #[inline]
    pub fn step(&mut self, host: &mut Host, now: Time, pins: DevicePins) -> Lines {
        if let Some(signal) = host.advance(now) {
            self.obey(host, signal);
        }
        if now >= self.next_edge {
            self.move_host(host);
        }
        if pins.pull_up != self.pull_up {
            self.pull_up = pins.pull_up;
            host.device_terminates(if pins.pull_up { Termination::PullUp } else { Termination::None });
        }
        let level = pins.drives.then_some(Lines { dp: pins.dp, dn: pins.dn });
        if level != self.device_level {
            self.move_device(host, level);
        }
        level.or(self.host_level).unwrap_or(Lines { dp: self.pull_up, dn: false })
    }

    fn obey(&mut self, host: &mut Host, signal: Signal) {
        match signal {
            Signal::Hold(level) => {
                self.idle_level = level;
                self.edges.clear();
                self.edges.push_back((host.now(), level));
            }
            Signal::Packet => self.plan_packet(host),
        }
        self.next_edge = self.edges[0].0;
    }

    fn plan_packet(&mut self, host: &mut Host) {
        coding::encode(host.packet(), &mut self.host_symbols);
        if host.packet_has_stuffing_error() {
            let eop = self.host_symbols.len() - 2;
            self.host_symbols.splice(eop..eop, [self.host_symbols[eop - 1]; 7]);
        }
        self.host_symbols.push(Lines::J);
        let start = host.now() + self.random.u64(..BIT / 4);
        let place = |bit: usize| start + bit as u64 * self.host_bit / 1000;
        let mut level = Lines::J;
        for (bit, &symbol) in self.host_symbols.iter().enumerate() {
            if symbol != level {
                let [dp, dn] = [(); 2].map(|()| place(bit) + self.random.u64(..=2 * self.jitter));
                let between = if dp < dn { Lines { dp: symbol.dp, ..level } } else { Lines { dn: symbol.dn, ..level } };
                self.edges.extend([(dp.min(dn), Some(between)), (dp.max(dn), Some(symbol))]);
                (level, self.host_packet_end) = (symbol, dp);
            }
        }
        self.edges.push_back((place(self.host_symbols.len()), self.idle_level));
        host.packet_sent(self.host_packet_end);
    }

    fn move_host(&mut self, host: &mut Host) {
        while let Some(&(_, level)) = self.edges.front().filter(|(time, _)| *time <= host.now()) {
            self.host_level = level;
            self.edges.pop_front();
        }
        self.next_edge = self.edges.front().map_or(NEVER, |&(time, _)| time);
        self.check_contention(host);
    }

    fn check_contention(&mut self, host: &mut Host) {
        if self.host_level.is_some() && self.device_level.is_some() && self.progress != Progress::Broken {
            self.give_up(host, "the device drives the wires while the host does");
        }
    }

    fn give_up(&mut self, host: &mut Host, text: impl std::fmt::Display) {
        host.report(text);
        self.progress = Progress::Broken;
    }

    fn move_device(&mut self, host: &mut Host, level: Option<Lines>) {
        let before = std::mem::replace(&mut self.device_level, level);
        let lasted = host.now() - std::mem::replace(&mut self.device_since, host.now());
        self.check_contention(host);
        match (self.progress, level) {
            // Before a device has attached, its pins may do anything.
            (Progress::Silent, _) if !self.pull_up => {}
            (Progress::Silent, None | Some(Lines::J)) | (Progress::Broken, _) => {}
            (Progress::Silent, Some(Lines::K)) => self.start_packet(host),
            (Progress::Bits, Some(level @ (Lines::J | Lines::K | Lines::SE0))) => {
                let bits = (lasted + BIT / 2) / BIT;
                self.device_symbols.extend((0..bits.min(8)).filter_map(|_| before));
                if bits == 0 || lasted.abs_diff(bits * BIT) > EDGE_TOLERANCE + lasted / 400 {
                    self.give_up(host, format_args!("a level of {} ns, which is not whole bits", lasted / NS));
                } else if level == Lines::SE0 {
                    self.progress = Progress::Eop;
                }
            }
            (Progress::Eop, Some(Lines::J)) if EOP.contains(&lasted) => {
                let decoded = coding::decode(&self.device_symbols, &mut self.packet).map_err(|text| host.report(text));
                host.device_ends_packet(decoded.ok().map(|()| &self.packet[..]));
                self.progress = Progress::FinalJ;
            }
            (Progress::Eop, Some(Lines::J)) => self.give_up(host, format_args!("an EOP of {} ns", lasted / NS)),
            (Progress::FinalJ, None) if lasted + EDGE_TOLERANCE >= BIT => self.progress = Progress::Silent,
            (Progress::Eop | Progress::FinalJ, _) => self.give_up(host, "no whole bit of J after the EOP"),
            (_, None) => self.give_up(host, "a packet without an EOP"),
            (_, Some(lines)) => self.give_up(host, format_args!("the device drives {lines:?} out of place")),
        }
        if self.progress == Progress::Broken && level.is_none() {
            self.progress = Progress::Silent;
            host.device_ends_packet(None);
        }
    }

    fn start_packet(&mut self, host: &mut Host) {
        let gap = host.now().saturating_sub(self.host_packet_end);
        if !REPLY.contains(&gap) {
            host.report(format_args!("an answer after {:.2} bits; 2 to 6.5 are allowed", gap as f64 / BIT as f64));
        }
        self.device_symbols.clear();
        self.progress = Progress::Bits;
        host.device_starts_packet();
    }
}
