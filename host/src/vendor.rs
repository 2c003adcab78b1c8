//! The vendor protocol's requests and commands, over either transport.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU16, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use camgate_abi::protocol::{
    BOARD_NAME_BYTES, Calibration, Command, FieldOfView, MAXIMUM_REPLY_BYTES, Outcome, Reading, Request, Setting,
    Status,
};
use zerocopy::{FromBytes, IntoBytes};

use crate::transport::{Failure, Setup, Transport, patience};
use crate::{Error, ErrorKind, Meter, Readings, Result};

/// The longest that a command may take by the camera's clock: a delay of a second, after another program's.
const COMMAND_LIMIT: Duration = Duration::from_secs(5);

pub struct Vendor {
    pub transport: Box<dyn Transport>,
    tag: AtomicU16,
}

impl Vendor {
    pub fn new(transport: Box<dyn Transport>) -> Self {
        // Several programs may send commands at once, and none must take another's outcome for its own.
        Self { transport, tag: AtomicU16::new(RandomState::new().hash_one(std::process::id()) as u16) }
    }

    fn setup(request: Request, value: u16) -> Setup {
        Setup { kind: Setup::VENDOR_TO_DEVICE, request: request.code(), value, index: 0 }
    }

    /// A reply that is one record. A later firmware's may be longer, so only the known part is asked for.
    pub fn record<T: FromBytes>(&self, request: Request, value: u16) -> Result<T> {
        let reply = self.transport.control_in(Self::setup(request, value), size_of::<T>() as u16)?;
        T::read_from_bytes(&reply).map_err(|_| Error::nonsense(format!("too short a reply to the {request} request")))
    }

    /// A reply that is a list of records.
    pub fn records<T: FromBytes>(&self, request: Request) -> Result<Vec<T>> {
        list(request, &self.transport.control_in(Self::setup(request, 0), MAXIMUM_REPLY_BYTES as u16)?)
    }

    /// The reply to a request that the first release stalls.
    fn if_known(&self, request: Request, value: u16, length: usize) -> Result<Option<Vec<u8>>> {
        match self.transport.control_in(Self::setup(request, value), length as u16) {
            Err(Failure::Stall) => Ok(None),
            reply => Ok(Some(reply?)),
        }
    }

    /// What the board's file calls it.
    pub fn board_name(&self) -> Result<Option<String>> {
        let Some(mut name) = self.if_known(Request::Board, 0, BOARD_NAME_BYTES)? else { return Ok(None) };
        name.truncate(name.iter().position(|&letter| letter == 0).unwrap_or(name.len()));
        let name = String::from_utf8(name)
            .ok()
            .filter(|name| !name.is_empty() && name.chars().all(|it| it.is_ascii_graphic()));
        name.map(Some).ok_or_else(|| Error::nonsense("a board's name that is not text"))
    }

    /// One for each mode, or none from firmware that does not tell.
    pub fn fields(&self) -> Result<Vec<FieldOfView>> {
        list(Request::Fields, &self.if_known(Request::Fields, 0, MAXIMUM_REPLY_BYTES)?.unwrap_or_default())
    }

    /// All zero from firmware that does not tell.
    pub fn calibration(&self) -> Result<Calibration> {
        let reply = self.if_known(Request::Calibration, 0, size_of::<Calibration>())?;
        Ok(list(Request::Calibration, &reply.unwrap_or_default())?.pop().unwrap_or_default())
    }

    /// Every control, however many replies that takes.
    pub fn settings(&self) -> Result<Vec<Setting>> {
        const FULL_REPLY: usize = MAXIMUM_REPLY_BYTES / size_of::<Setting>();
        let mut all = self.records(Request::Controls)?;
        // A control's code is one byte.
        for first in (FULL_REPLY..=u8::MAX.into()).step_by(FULL_REPLY) {
            if all.len() == first {
                let more = self.if_known(Request::MoreControls, first as u16, MAXIMUM_REPLY_BYTES)?;
                all.extend(list::<Setting>(Request::MoreControls, &more.unwrap_or_default())?);
            }
        }
        Ok(all)
    }

    pub fn readings(&self) -> Result<Readings> {
        let known = |reading: Reading| Some((Meter::from_code(reading.meter.try_into().ok()?)?, reading.value));
        Ok(Readings(self.records(Request::Readings)?.into_iter().filter_map(known).collect()))
    }

    /// Has the firmware do a command, and waits for its value or its reason for failing.
    pub fn run(&self, command: Command) -> Result<Result<i32, Status>> {
        let tag = self.tag.fetch_add(1, Ordering::Relaxed);
        let mut wait = Wait::default();
        loop {
            match self.transport.control_out(Self::setup(Request::Submit, tag), command.as_bytes()) {
                Ok(()) => break,
                Err(Failure::Stall) => wait.pause(self)?,
                Err(Failure::Other(error)) => return Err(error),
            }
        }
        loop {
            let outcome: Outcome = self.record(Request::Outcome, tag)?;
            match status(outcome.status)? {
                Status::Done => return Ok(Ok(outcome.value)),
                Status::Pending => wait.pause(self)?,
                failure => return Ok(Err(failure)),
            }
        }
    }
}

fn list<T: FromBytes>(request: Request, reply: &[u8]) -> Result<Vec<T>> {
    let records = reply.chunks(size_of::<T>()).map(|bytes| T::read_from_bytes(bytes).ok());
    records.collect::<Option<_>>().ok_or_else(|| Error::nonsense(format!("a ragged list of {request}")))
}

pub fn status(code: u32) -> Result<Status> {
    let known = code.try_into().ok().and_then(Status::from_code);
    known.ok_or_else(|| Error::nonsense(format!("the unknown status {code}")))
}

/// The error for a command that failed. `doing` completes "cannot ...".
pub fn refusal(status: Status, doing: &str) -> Error {
    use ErrorKind::{Busy, Invalid, Protocol, Sensor};
    let (kind, reason) = match status {
        Status::Unsupported => {
            (Invalid, "this camera does not have it; `camgate info` and `camgate get` show what it has")
        }
        Status::OutOfRange => (Invalid, "the value is out of range; `camgate get` shows the ranges"),
        Status::BadFormat => (Invalid, "the source does not come in that format; `camgate info` lists the modes"),
        Status::BadSize => (Invalid, "the size or window does not fit the source; `camgate info` lists the modes"),
        Status::TooFast => (Invalid, "USB is too slow for it; choose a smaller size or a lower frame-rate"),
        Status::Streaming => (Busy, "it would change the size of the running stream; stop the video program first"),
        Status::Full => (Invalid, "the camera has no room to keep more register writes; use fewer"),
        Status::NoSensor => (Sensor, "no sensor was found; `camgate doctor` says why"),
        Status::NoAnswer | Status::WrongId => (Sensor, "the sensor does not answer; run `camgate doctor`"),
        Status::Refused => (Sensor, "the sensor refused an I2C byte; run `camgate doctor`"),
        Status::ClockStuck => (Sensor, "the I2C clock stays low; check SCL and its pull-up"),
        Status::DataStuck => (Sensor, "the I2C data line stays low; check SDA and its pull-up"),
        Status::UnknownTag => (Busy, "the camera restarted, or other programs keep it busy; try again"),
        _ => (Protocol, "the camera gave no reason"),
    };
    Error::new(kind, format!("cannot {doing}: {reason}"))
}

/// Measures time by the camera's clock, since a simulated camera runs far slower than the wall's.
pub struct Stopwatch {
    last: Option<u32>,
    last_tick: Instant,
    elapsed: Duration,
}

impl Default for Stopwatch {
    fn default() -> Self {
        Self { last: None, last_tick: Instant::now(), elapsed: Duration::ZERO }
    }
}

impl Stopwatch {
    /// The time from the first readings to these. It is an error if the camera's clock stands still.
    pub fn update(&mut self, readings: &Readings) -> Result<Duration> {
        let now = readings.get(Meter::Time).ok_or_else(|| Error::nonsense("readings without the time"))?;
        let last = self.last.replace(now).unwrap_or(now);
        if now != last {
            self.elapsed += Duration::from_micros(now.wrapping_sub(last).into());
            self.last_tick = Instant::now();
        } else if self.last_tick.elapsed() > patience() {
            return Err(Error::new(ErrorKind::Timeout, "the camera's clock has stopped; plug it in again"));
        }
        Ok(self.elapsed)
    }
}

/// Pauses between polls, each a little longer, up to the limit for a command.
#[derive(Default)]
struct Wait {
    polls: u32,
    stopwatch: Stopwatch,
}

impl Wait {
    fn pause(&mut self, vendor: &Vendor) -> Result<()> {
        const POLLS_PER_CLOCK_READING: u32 = 16;
        self.polls += 1;
        thread::sleep(Duration::from_millis(self.polls.min(50).into()));
        if self.polls.is_multiple_of(POLLS_PER_CLOCK_READING)
            && self.stopwatch.update(&vendor.readings()?)? > COMMAND_LIMIT
        {
            return Err(Error::new(ErrorKind::Timeout, "the camera stays busy with a command; plug it in again"));
        }
        Ok(())
    }
}
