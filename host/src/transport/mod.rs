//! The two ways to a camera, behind one interface.

mod queue;
pub mod usb;
pub mod usbip;

use std::time::Duration;

use crate::{Error, ErrorKind};

/// Reads that wait on the video endpoint at any time. At high speed they cover 20 ms without the reading thread.
const QUEUED_READS: usize = 64;

/// A control transfer's SETUP packet, less its length and direction.
#[derive(Clone, Copy)]
pub struct Setup {
    pub kind: u8,
    pub request: u8,
    pub value: u16,
    pub index: u16,
}

impl Setup {
    pub const STANDARD_TO_DEVICE: u8 = 0x00;
    pub const STANDARD_TO_ENDPOINT: u8 = 0x02;
    pub const CLASS_TO_INTERFACE: u8 = 0x21;
    pub const VENDOR_TO_DEVICE: u8 = 0x40;
    /// The direction bit of `kind`.
    const IN: u8 = 0x80;
}

/// Why a transfer failed.
#[derive(Clone, Debug)]
pub enum Failure {
    /// The device refused it.
    Stall,
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Stall => Error::new(
                ErrorKind::Protocol,
                "the camera refused a request; check that it runs the same release of camgate as this program",
            ),
            Failure::Other(error) => error,
        }
    }
}

/// How one read of the video endpoint ended.
pub enum Read<'a> {
    Payload(&'a [u8]),
    /// Data was lost on the bus, but later reads may work.
    Garbled,
    /// No read follows this one.
    Ended(Error),
}

/// Takes each read in order, on a thread of the transport's. It must not block.
pub type Sink = Box<dyn FnMut(Read<'_>) + Send>;

pub trait Transport: Send + Sync {
    /// Where the camera is, for people.
    fn location(&self) -> String;
    fn control_in(&self, setup: Setup, length: u16) -> Result<Vec<u8>, Failure>;
    fn control_out(&self, setup: Setup, data: &[u8]) -> Result<(), Failure>;
    /// Whether an operating system's driver has the video interfaces.
    fn has_other_driver(&self) -> bool;
    /// Takes the video interfaces.
    fn claim(&self) -> Result<(), Error>;
    /// Gives the video interfaces back to whoever had them.
    fn release(&self);
    /// Keeps reads of `length` bytes queued on the video endpoint. The first are queued when this returns.
    fn start_reading(&self, length: usize, sink: Sink) -> Result<(), Error>;
    /// Cancels the reads and drops the sink.
    fn stop_reading(&self);
    /// Sends CLEAR_FEATURE(ENDPOINT_HALT) to the video endpoint, which stops the stream.
    fn clear_halt(&self) -> Result<(), Failure>;
}

/// The longest wait, in wall-clock time, for a camera that shows no sign of life. A simulated one can be very slow.
pub fn patience() -> Duration {
    const DEFAULT: Duration = Duration::from_secs(30);
    const LONGEST_SECONDS: f64 = 86_400.0;
    let seconds = std::env::var("CAMGATE_TIMEOUT").ok().and_then(|text| text.parse::<f64>().ok());
    seconds.filter(|&seconds| seconds >= 0.001).map_or(DEFAULT, |s| Duration::from_secs_f64(s.min(LONGEST_SECONDS)))
}

pub fn timed_out() -> Error {
    let advice = "plug it in again, or give a slow simulator more seconds in CAMGATE_TIMEOUT";
    Error::new(ErrorKind::Timeout, format!("the camera has not answered for {:?}; {advice}", patience()))
}

fn unplugged() -> Error {
    Error::new(ErrorKind::Disconnected, "the camera was disconnected")
}

fn video_stalled() -> Error {
    Error::new(ErrorKind::Usb, "the camera halted its video endpoint; try again, or run `camgate doctor`")
}
