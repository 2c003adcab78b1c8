//! A device in plain Rust, which behaves unless it is given a quirk.

pub mod function;
mod link;
mod pins;

use camgate_models::usb::{Cable, Host, Lines, Rig, Speed, UlpiPhy};
use camgate_models::{MS, US};
use function::Function;
use link::Link;
use pins::Transceiver;

/// One way to break the rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    None,
    BadCrc,
    BadPid,
    LongHandshake,
    NakToSetup,
    NyetToOut,
    StuckToggle,
    LongPacket,
    IgnoresLength,
    IgnoresFirstTry,
    AnswersAnyToken,
    AssumesAck,
    RepeatsOtherData,
    /// Clocks from the end of a packet to the answer.
    AnswersAfter(u32),
    KeepsPullDowns,
    ClearsSuspendM,
    RegisteredEnable,
    Floats,
    StrayStop,
    LateStop,
    IgnoresNxt,
    DropsCommand,
    NeverRepeatsWrites,
    ChirpsAtOnce,
    /// Microseconds.
    ChirpsFor(u32),
    CountsChirps(u32),
    RevertsAfter(u32),
    NoStuffing,
    BadSync,
    LongBit,
    /// Clocks of SE0.
    Eop(usize),
    NoFinalJ,
    DrivesOn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    UlpiHigh,
    UlpiFull,
    Pins,
}

pub const KINDS: [Kind; 3] = [Kind::UlpiHigh, Kind::UlpiFull, Kind::Pins];

pub struct Bench {
    pub host: Host,
    pub function: Function,
    pub phy: UlpiPhy,
    pub cable: Cable,
    pub lines: Lines,
    pub is_powered: bool,
    kind: Kind,
    link: Link,
    transceiver: Transceiver,
    clocks: u64,
}

impl Bench {
    pub fn new(kind: Kind, quirk: Quirk) -> Self {
        let speed = if kind == Kind::UlpiHigh { Speed::High } else { Speed::Full };
        let mut host = Host::new(speed);
        host.set_reset_time(MS / 2);
        Self {
            host,
            function: Function::new(speed, quirk),
            phy: UlpiPhy::new(),
            cable: Cable::new(),
            lines: Lines::SE0,
            is_powered: true,
            kind,
            link: Link::new(quirk),
            transceiver: Transceiver::new(quirk),
            clocks: 0,
        }
    }

    pub fn enumerated(kind: Kind) -> Self {
        let mut bench = Self::new(kind, Quirk::None);
        bench.enumerate().unwrap();
        bench
    }

    #[track_caller]
    pub fn assert_clean(&self) {
        assert_eq!(self.host.violations(), [], "{:?}", self.kind);
    }
}

impl Rig for Bench {
    fn tick(&mut self) {
        self.clocks += 1;
        if self.kind == Kind::Pins {
            let mut pins = self.transceiver.step(self.lines, &mut self.function);
            pins.pull_up = self.is_powered;
            self.lines = self.cable.step(&mut self.host, self.clocks * US / 48, pins);
        } else {
            let pins = self.link.step(self.phy.pins(), self.is_powered, &mut self.function);
            self.phy.step(&mut self.host, pins);
        }
    }

    fn host(&mut self) -> &mut Host {
        &mut self.host
    }
}
