//! Video files. Each has one frame rate throughout, and can be played after any frame that was written whole.

mod avi;
mod matroska;
mod medium;
mod timeline;
mod y4m;

use std::io;
use std::path::Path;

use camgate::{Format, Frame, Layout};

use medium::Medium;
pub use timeline::Timeline;

#[derive(Clone, Copy, PartialEq)]
pub enum FileType {
    Y4m,
    Avi,
    Matroska,
}

trait Container {
    /// Replaces `picture` with the frame as the file holds it.
    fn encode(&self, frame: &Frame, picture: &mut Vec<u8>) {
        frame.data().clone_into(picture);
    }

    /// Adds a picture, after the file's header if it is the first.
    fn write(&mut self, medium: &mut Medium, picture: &[u8]) -> io::Result<()>;

    /// Adds what only helps players to seek.
    fn finish(&mut self, _medium: &mut Medium) -> io::Result<()> {
        Ok(())
    }
}

/// A recording under way.
pub struct Tape<'a> {
    medium: Medium<'a>,
    /// `None` leaves it to the format.
    file_type: Option<FileType>,
    /// Known from the first frame.
    container: Option<Box<dyn Container>>,
    /// The last frame, as it was written.
    picture: Vec<u8>,
    pub kept: u64,
    /// The kept frames' bytes, as they crossed USB.
    pub kept_bytes: u64,
    pub repeated: u64,
}

fn container(file_type: Option<FileType>, layout: &Layout) -> Box<dyn Container> {
    match file_type.unwrap_or(if layout.format == Format::Mjpeg { FileType::Matroska } else { FileType::Y4m }) {
        FileType::Y4m => Box::new(y4m::Y4m::new(layout)),
        FileType::Avi => Box::new(avi::Avi::new(layout)),
        FileType::Matroska => Box::new(matroska::Matroska::new(layout)),
    }
}

impl<'a> Tape<'a> {
    /// With no path it goes to standard output. Nothing is written before the first frame.
    pub fn new(path: Option<&'a Path>, file_type: Option<FileType>) -> Self {
        let medium = Medium::new(path);
        Self { medium, file_type, container: None, picture: Vec::new(), kept: 0, kept_bytes: 0, repeated: 0 }
    }

    pub fn frames(&self) -> u64 {
        self.kept + self.repeated
    }

    /// Writes the frame after `repeats` copies of the last, as far as the limit allows.
    pub fn append(&mut self, frame: &Frame, repeats: u64, limit: u64) -> io::Result<()> {
        let room = limit - self.frames();
        let container = self.container.get_or_insert_with(|| container(self.file_type, frame.layout()));
        for _ in 0..repeats.min(room) {
            container.write(&mut self.medium, &self.picture)?;
            self.repeated += 1;
        }
        if repeats < room {
            container.encode(frame, &mut self.picture);
            container.write(&mut self.medium, &self.picture)?;
            self.kept += 1;
            self.kept_bytes += frame.data().len() as u64;
        }
        Ok(())
    }

    /// Ends the file, however the recording ended. It plays even if this fails.
    pub fn finish(&mut self) -> io::Result<()> {
        match &mut self.container {
            Some(container) if self.kept > 0 => container.finish(&mut self.medium),
            _ => Ok(()),
        }
    }
}
