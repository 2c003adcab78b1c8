//! The library's one error type.

use std::fmt;

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, as one line that names the cause and, where there is one, the cure.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of failure that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No camera is there.
    NotFound,
    /// The user may not open the camera.
    Permission,
    /// Another program is streaming.
    Busy,
    /// The camera was unplugged, or its server has gone.
    Disconnected,
    /// The camera did not answer in time.
    Timeout,
    /// The camera's answer makes no sense.
    Protocol,
    /// The call was wrong: this camera has no such mode, control or value.
    Invalid,
    /// The sensor is missing or does not answer.
    Sensor,
    /// The stream runs, but no good frame comes. It may yet recover.
    NoPicture,
    /// A file cannot be read or written.
    File,
    /// The simulator did not start.
    Simulator,
    /// Any other failure of USB.
    Usb,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn nonsense(what: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Protocol, format!("the camera sent {what}; plug it in again, or reprogram it"))
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Names for a message: "a, b, c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut names: Vec<String> = Vec::new();
    for name in items.into_iter().map(|item| item.to_string()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.join(", ")
}
