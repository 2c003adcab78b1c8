//! What a camera says about itself.

use std::collections::BTreeMap;
use std::time::Duration;

use camgate_abi::protocol;

use crate::{Board, Error, ErrorKind, Format, Input, Meter, Restart, Result, Sensor, SensorState, Source};

/// What a camera is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The firmware's release: major, minor, patch.
    pub release: [u8; 3],
    /// The FPGA board, or [`Board::Other`] for one that has only a name.
    pub board: Board,
    /// What the board's file calls it.
    pub board_name: String,
    /// Whether the board can do USB high speed.
    pub has_high_speed: bool,
    /// The receiver in its bitstream.
    pub input: Input,
    /// Whether USB runs at high speed (480 Mbit/s) rather than full speed (12 Mbit/s).
    pub high_speed: bool,
    /// The sensor that was found.
    pub sensor: Sensor,
    /// Whether the sensor answers.
    pub sensor_state: SensorState,
    /// The sensor's 7-bit I2C address.
    pub sensor_address: u8,
    /// Why the firmware last started.
    pub restart: Restart,
    /// Restarts since power-up, up to 255.
    pub restarts: u8,
    /// The most stack that the firmware has used, in bytes.
    pub stack_used: u16,
    /// The stack's room, in bytes.
    pub stack_room: u16,
}

/// The value of a code that this release may not know.
pub(crate) fn known<T>(from_code: fn(u8) -> Option<T>, code: u8, what: &str) -> Result<T> {
    from_code(code).ok_or_else(|| {
        Error::new(ErrorKind::Protocol, format!("the camera's {what} (code {code}) is unknown; update camgate"))
    })
}

impl Info {
    pub(crate) fn new(identity: &protocol::Identity, board_name: Option<String>) -> Result<Self> {
        let kind = known(Board::from_code, identity.board, "board")?;
        let board_name = board_name.unwrap_or(kind.to_string());
        Ok(Self {
            release: identity.release,
            board: Board::from_name(&board_name).unwrap_or(Board::Other),
            board_name,
            has_high_speed: kind == Board::ButterStick,
            input: known(Input::from_code, identity.input, "input")?,
            high_speed: identity.high_speed != 0,
            sensor: known(Sensor::from_code, identity.sensor, "sensor")?,
            sensor_state: known(SensorState::from_code, identity.sensor_state, "sensor state")?,
            sensor_address: identity.sensor_address,
            restart: known(Restart::from_code, identity.restart, "reason for restarting")?,
            restarts: identity.restarts,
            stack_used: identity.stack_used,
            stack_room: identity.stack_room,
        })
    }
}

/// A source at one size. MJPEG, which reaches other rates, has modes of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mode {
    /// What the sensor sends.
    pub source: Source,
    /// The formats in which it can cross USB.
    pub formats: Vec<Format>,
    /// Pixels in a line.
    pub width: u16,
    /// Lines in a frame.
    pub height: u16,
    /// The time between frames in the first of the formats, unless a rate is asked for.
    pub interval: Duration,
    /// How much of the sensor's array it sees. The pattern has none, and the first release's firmware does not tell.
    pub field_of_view: Option<FieldOfView>,
}

/// A share of the sensor's array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldOfView {
    /// Of its width, in thousandths.
    pub width: u16,
    /// Of its height, in thousandths.
    pub height: u16,
}

impl Mode {
    /// `None` for a source that a later release added.
    pub(crate) fn new(mode: &protocol::Mode, field: Option<&protocol::FieldOfView>) -> Option<Self> {
        Some(Self {
            source: Source::from_code(mode.source)?,
            formats: Format::ALL.iter().copied().filter(|format| (mode.formats >> format.code()) & 1 != 0).collect(),
            width: mode.width,
            height: mode.height,
            interval: Duration::from_micros(mode.interval_us.into()),
            field_of_view: field
                .filter(|it| it.width != 0)
                .map(|it| FieldOfView { width: it.width, height: it.height }),
        })
    }
}

/// The camera's counters and measurements at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Readings(pub(crate) BTreeMap<Meter, u32>);

impl Readings {
    /// A meter's value, if this camera has the meter.
    pub fn get(&self, meter: Meter) -> Option<u32> {
        self.0.get(&meter).copied()
    }

    /// How far a counter has risen since earlier readings, across its wrap. 0 if the camera lacks it.
    pub fn since(&self, earlier: &Self, meter: Meter) -> u32 {
        self.get(meter).zip(earlier.get(meter)).map_or(0, |(now, then)| now.wrapping_sub(then))
    }

    /// Each meter with its value.
    pub fn iter(&self) -> impl Iterator<Item = (Meter, u32)> + '_ {
        self.0.iter().map(|(&meter, &value)| (meter, value))
    }
}
