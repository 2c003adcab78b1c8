//! Connectors, and the FPGA's pins by the names that users see.

use crate::Fpga;
use crate::document::{Entry, Place, Result, advice};

/// What a connector's pin may be, if it does not lead to the FPGA.
const NOT_THE_FPGAS: [&str; 5] = ["GND", "3V3", "5V", "VIO", "-"];

/// A pin of the FPGA, where a board file uses it.
#[derive(Clone, Debug)]
pub struct Pin {
    /// A ball, or the number of a pin.
    pub ball: String,
    /// The key that names it, as in `usb.dp`.
    pub key: String,
    /// That key's line.
    pub place: Place,
}

/// One pin of a connector.
#[derive(Clone, Debug)]
pub struct Contact {
    /// Its number, unless the connector's pins have only names.
    pub number: Option<u32>,
    /// What the board calls it.
    pub label: Option<String>,
    /// A ball, or `GND`, `3V3`, `5V`, `VIO` or `-`.
    pub leads_to: String,
}

/// A header or socket.
#[derive(Clone, Debug)]
pub struct Connector {
    /// As on the board.
    pub name: String,
    /// What it is.
    pub title: String,
    /// Pins in each row, where they are numbered row by row.
    pub columns: Option<usize>,
    /// In order.
    pub contacts: Vec<Contact>,
}

/// Letters, digits, `-` and `_`, which are safe in any file name, constraint or picture.
pub(crate) fn is_name(text: &str) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    text.starts_with(|first: char| first.is_ascii_alphanumeric()) && text.len() <= 32 && text.chars().all(is_allowed)
}

pub(crate) const NAME_RULE: &str = "1 to 32 letters, digits, - and _";

impl Connector {
    pub(crate) fn read(section: &Entry, fpga: &Fpga) -> Result<Self> {
        section.section(&["title", "first_pin", "numbered", "columns", "pins"])?;
        if !is_name(section.key()) {
            return Err(section.mistake(format!("a connector's name has {NAME_RULE}")));
        }
        let first = section.optional("first_pin", |first| first.whole(0..=200))?.unwrap_or(1);
        let is_numbered = section.optional("numbered", Entry::flag)?.unwrap_or(true);
        let contact = |(entry, number): (&Entry, u32)| {
            let word = entry.word()?;
            let (label, leads_to) = word.split_once('=').map_or((None, &*word), |(label, to)| (Some(label.trim()), to));
            let leads_to = leads_to.trim().to_ascii_uppercase();
            if !label.is_none_or(is_name) || !(NOT_THE_FPGAS.contains(&&*leads_to) || fpga.may_have_pin(&leads_to)) {
                let others = NOT_THE_FPGAS.join(", ");
                return Err(entry.mistake(format!(
                    "{word:?} is no pin of the {}; write PIN, LABEL=PIN or one of {others}",
                    fpga.part
                )));
            }
            Ok(Contact { number: is_numbered.then_some(number), label: label.map(str::to_owned), leads_to })
        };
        Ok(Self {
            name: section.key().into(),
            title: section.optional("title", Entry::string)?.unwrap_or_default(),
            columns: section.optional("columns", |columns| Ok(columns.whole(1..=40)? as usize))?,
            contacts: section
                .required("pins")?
                .list(1..=200)?
                .iter()
                .zip(first..)
                .map(contact)
                .collect::<Result<_>>()?,
        })
    }
}

/// Turns what a file calls a pin into the FPGA's own name for it.
pub(crate) struct PinReader<'a> {
    pub fpga: &'a Fpga,
    pub connectors: &'a [Connector],
}

impl PinReader<'_> {
    /// A ball such as `C4`, or a connector's pin such as `J1.GP10` or `J1.30`.
    pub fn pin(&self, entry: &Entry) -> Result<Pin> {
        let word = entry.word()?;
        let ball = match word.split_once('.') {
            Some((connector, contact)) => self.follow(connector, contact).map_err(|message| entry.mistake(message))?,
            None => word.to_ascii_uppercase(),
        };
        if !self.fpga.may_have_pin(&ball) {
            let part = &self.fpga.part;
            return Err(
                entry.mistake(format!("{word:?} is no I/O pin of the {part}; name one, or write CONNECTOR.PIN"))
            );
        }
        Ok(Pin { ball, key: entry.name(), place: entry.place() })
    }

    pub fn required(&self, section: &Entry, key: &str) -> Result<Pin> {
        self.pin(&section.required(key)?)
    }

    pub fn optional(&self, section: &Entry, key: &str) -> Result<Option<Pin>> {
        section.optional(key, |entry| self.pin(entry))
    }

    pub fn several<const COUNT: usize>(&self, entry: &Entry) -> Result<[Pin; COUNT]> {
        let pins = entry.list(COUNT..=COUNT)?.iter().map(|entry| self.pin(entry)).collect::<Result<Vec<_>>>()?;
        Ok(pins.try_into().expect("the list has that length"))
    }

    fn follow(&self, name: &str, pin: &str) -> std::result::Result<String, String> {
        let names = || self.connectors.iter().map(|connector| connector.name.as_str());
        let connector = self.connectors.iter().find(|connector| connector.name.eq_ignore_ascii_case(name));
        let connector = connector.ok_or_else(|| match self.connectors {
            [] => format!("there is no connector {name:?}; add a section [connectors.NAME]"),
            _ => format!("there is no connector {name:?}; {}", advice(name, names())),
        })?;
        let by_label = |contact: &&Contact| contact.label.as_ref().is_some_and(|label| label.eq_ignore_ascii_case(pin));
        let by_number = |contact: &&Contact| contact.number.is_some_and(|number| pin.parse() == Ok(number));
        let contact = connector.contacts.iter().find(by_label).or(connector.contacts.iter().find(by_number));
        match contact.map(|contact| contact.leads_to.as_str()) {
            None => Err(format!("{name} has no pin {pin:?}; see [connectors.{}]", connector.name)),
            Some("-") => Err(format!("{name}.{pin} does not lead to the FPGA; choose another pin")),
            Some(supply) if NOT_THE_FPGAS.contains(&supply) => {
                Err(format!("{name}.{pin} is {supply}; choose another pin"))
            }
            Some(ball) => Ok(ball.into()),
        }
    }
}
