//! Which of a sensor's pins goes to which of a board's.

mod picture;

use camgate_boards::{Build, Connector, Family, Link, Mistake, Pin, Place, Voltage};
use camgate_sensors::facts::{Facts, GROUND, IO_VOLTAGE, Signal};

use crate::listing::table;

const PULL_UP: &str = "2.2 kΩ";

/// What a wire carries.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Pixels,
    Clock,
    I2c,
    Control,
    Supply,
    Ground,
}

/// One of the sensor's pins, and where it goes.
struct Wire {
    sensor_pin: String,
    kind: Kind,
    /// A connector and one of its contacts, by their indices.
    contact: Option<(usize, usize)>,
    ball: Option<String>,
    /// What else the user must do with it.
    note: String,
}

/// A sensor on a board.
pub struct Wiring<'a> {
    build: &'a Build,
    title: String,
    wires: Vec<Wire>,
    needs_level_shifters: bool,
    /// What can do harm.
    warnings: Vec<String>,
    notes: Vec<String>,
}

/// The board's pin for a signal, if it has one.
fn board_pin(build: &Build, signal: Signal) -> Option<&Pin> {
    let socket = build.socket();
    match (signal, &socket.link) {
        (Signal::Scl, _) => Some(&socket.scl),
        (Signal::Sda, _) => Some(&socket.sda),
        (Signal::Xclk, _) => socket.xclk.as_ref(),
        (Signal::Reset, _) => socket.reset_n.as_ref(),
        (Signal::PowerDown, _) => socket.power_down.as_ref(),
        (Signal::Data(bit), Link::Parallel { data, .. }) => data.get(usize::from(bit)),
        (Signal::Pclk, Link::Parallel { pclk, .. }) => Some(pclk),
        (Signal::Hsync, Link::Parallel { hsync, .. }) => Some(hsync),
        (Signal::Vsync, Link::Parallel { vsync, .. }) => Some(vsync),
        (Signal::ClockP, Link::Csi2 { clock, .. }) => Some(&clock[0]),
        (Signal::ClockN, Link::Csi2 { clock, .. }) => Some(&clock[1]),
        (Signal::LaneP(lane), Link::Csi2 { lanes, .. }) => lanes.get(usize::from(lane)).map(|pair| &pair[0]),
        (Signal::LaneN(lane), Link::Csi2 { lanes, .. }) => lanes.get(usize::from(lane)).map(|pair| &pair[1]),
        _ => None,
    }
}

fn find(connectors: &[Connector], among: impl IntoIterator<Item = usize>, leads_to: &str) -> Option<(usize, usize)> {
    let position = |index: usize| connectors[index].contacts.iter().position(|contact| contact.leads_to == leads_to);
    among.into_iter().find_map(|index| Some((index, position(index)?)))
}

fn volts(millivolts: u16) -> String {
    format!("{} V", f32::from(millivolts) / 1000.0)
}

fn signal_wire(build: &Build, facts: &Facts, signal: Signal, name: &str) -> Wire {
    let (pin, connectors) = (board_pin(build, signal), &build.board.connectors);
    let kind = match signal {
        Signal::Scl | Signal::Sda => Kind::I2c,
        Signal::Reset | Signal::PowerDown => Kind::Control,
        Signal::Xclk | Signal::Pclk | Signal::ClockP | Signal::ClockN => Kind::Clock,
        _ => Kind::Pixels,
    };
    let note = match (signal, pin) {
        (Signal::Xclk, None) => "to a 24 MHz oscillator".into(),
        (Signal::Reset, None) => "to the I/O supply, through a power-on reset".into(),
        (Signal::PowerDown, None) => "to ground".into(),
        _ if kind == Kind::I2c && !facts.has_pull_ups && !build.socket().has_pull_ups => {
            format!("pull up with {PULL_UP} to the sensor's I/O supply")
        }
        (Signal::ClockP | Signal::LaneP(_), _) if build.board.fpga.family == Family::Ice40 => {
            "100 Ω across the pair".into()
        }
        _ => String::new(),
    };
    let contact = pin.and_then(|pin| find(connectors, 0..connectors.len(), &pin.ball));
    Wire { sensor_pin: name.into(), kind, contact, ball: pin.map(|pin| pin.ball.clone()), note }
}

impl<'a> Wiring<'a> {
    /// The build is the one for the sensor's input.
    pub fn new(build: &'a Build, facts: &Facts) -> Result<Self, Mistake> {
        let (board, sensor) = (&build.board, facts.sensor());
        if facts.fewest_lanes > build.lanes() {
            return Err(Place::default().mistake(format!(
                "the {sensor} needs two lanes and the {} has one; choose another board",
                board.name
            )));
        }
        let mut wiring = Self {
            build,
            title: format!("{} on {}", sensor.name().to_uppercase(), board.title),
            wires: facts.pins.iter().map(|&(signal, name)| signal_wire(build, facts, signal, name)).collect(),
            needs_level_shifters: false,
            warnings: Vec::new(),
            notes: vec!["Keep the wires short, with a ground beside each clock. Wire it with the power off.".into()],
        };
        wiring.check_io_voltage(facts);
        facts.supplies.iter().for_each(|&(name, need)| wiring.add_supply(name, need));
        wiring.warnings.extend(build.socket().notes.iter().cloned());
        Ok(wiring)
    }

    fn check_io_voltage(&mut self, facts: &Facts) {
        let (given, allowed) = (self.build.sensor_voltage(), &facts.io_millivolts);
        let is_allowed = |voltage: &&Voltage| allowed.contains(&voltage.millivolts());
        let takes = match (*allowed.start(), *allowed.end()) {
            (least, most) if least == most => volts(most),
            (least, most) => format!("{} to {}", volts(least), volts(most)),
        };
        let mismatch = format!(
            "The board's pins have {} V, but the {}'s take {takes}.",
            given.name(),
            facts.sensor().name().to_uppercase()
        );
        match (is_allowed(&&given), self.build.socket().rail.and(Voltage::FOR_SENSORS.iter().rfind(is_allowed))) {
            (true, None) => {}
            (true, Some(_)) => self.notes.push(format!("Build the bitstream with --io-voltage {}.", given.name())),
            (false, Some(better)) => {
                self.warnings.push(format!("{mismatch} Build the bitstream with --io-voltage {}.", better.name()))
            }
            (false, None) => self.warnings.push(format!(
                "{mismatch} Put level shifters on the single-ended signals, unless your module has its own."
            )),
        }
        self.needs_level_shifters = !is_allowed(&&given) && self.build.socket().rail.is_none();
    }

    fn add_supply(&mut self, name: &str, need: &str) {
        let (kind, from, otherwise) = match need {
            GROUND => (Kind::Ground, "GND", "to the board's ground".into()),
            IO_VOLTAGE if self.needs_level_shifters => (Kind::Supply, "", "to the level shifters' low side".into()),
            IO_VOLTAGE if self.build.socket().rail.is_some() => {
                (Kind::Supply, "VIO", "to the port's I/O supply".into())
            }
            IO_VOLTAGE | "3.3 V" => (Kind::Supply, "3V3", "to the board's 3.3 V".into()),
            _ => (Kind::Supply, "", format!("to {need}, from a regulator of your own")),
        };
        let in_use = self.wires.iter().filter_map(|wire| Some(wire.contact?.0));
        let contact = find(&self.build.board.connectors, in_use, from);
        let note = if contact.is_some() { String::new() } else { otherwise };
        self.wires.push(Wire { sensor_pin: name.into(), kind, contact, ball: None, note });
    }

    /// As in `J1 pin 30 (GP10)`.
    fn contact_name(&self, (connector, contact): (usize, usize)) -> String {
        let connector = &self.build.board.connectors[connector];
        let (name, contact) = (&connector.name, &connector.contacts[contact]);
        let is_supply = !self.build.ports().iter().any(|port| port.pin.ball == contact.leads_to);
        match (contact.number, contact.label.as_ref().or(is_supply.then_some(&contact.leads_to))) {
            (Some(number), Some(label)) => format!("{name} pin {number} ({label})"),
            (Some(number), None) => format!("{name} pin {number}"),
            (None, label) => format!("{name} {}", label.unwrap_or(&contact.leads_to)),
        }
    }

    /// The table, with its warnings and notes.
    pub fn text(&self) -> String {
        let mut rows = vec![["SENSOR", "CONNECTOR", "FPGA", ""].map(String::from)];
        rows.extend(self.wires.iter().map(|wire| {
            let contact = wire.contact.map_or("-".into(), |contact| self.contact_name(contact));
            [wire.sensor_pin.clone(), contact, wire.ball.clone().unwrap_or("-".into()), wire.note.clone()]
        }));
        let warnings = self.warnings.iter().map(|warning| format!("Warning: {warning}\n"));
        let remarks: String = warnings.chain(self.notes.iter().map(|note| format!("{note}\n"))).collect();
        format!("{}\n\n{}\n{remarks}", self.title, table(&rows))
    }
}
