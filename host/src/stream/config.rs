//! What to stream.

use crate::{Control, Format, Source};

/// What to stream. Whatever is not given is the camera's choice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Config {
    pub(crate) source: Option<Source>,
    pub(crate) format: Option<Format>,
    pub(crate) size: Option<(u16, u16)>,
    pub(crate) settings: Vec<(Control, i32)>,
    pub(crate) unsettled: bool,
}

impl Config {
    /// The camera's preferred mode, from the first frame that has settled.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the sensor sends.
    pub fn source(self, source: Source) -> Self {
        Self { source: Some(source), ..self }
    }

    /// What crosses USB. Unless it is given, it is YUYV, or MJPEG from a source or a camera that has no YUYV.
    ///
    /// [`Format::Mjpeg`] with no source comes from one that lists it at the size and at any frame rate that is set:
    /// the camera's first source if it can, and otherwise the fastest.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The picture's size. One that no [`Mode`](crate::Mode) has is a window in a larger picture.
    pub fn size(self, width: u16, height: u16) -> Self {
        Self { size: Some((width, height)), ..self }
    }

    /// Sets a control before the stream starts, in the unit that [`Control::unit`] gives. It stays set afterwards.
    pub fn set(mut self, control: Control, value: i32) -> Self {
        self.settings.push((control, value));
        self
    }

    /// Whether to leave out the first frames, until exposure and white balance have settled. The default is to.
    pub fn settle(self, settle: bool) -> Self {
        Self { unsettled: !settle, ..self }
    }
}
