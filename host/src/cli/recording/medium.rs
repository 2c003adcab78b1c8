//! The file or pipe that a recording goes to.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use crate::cli::files;

pub struct Medium<'a> {
    /// `None` is standard output.
    path: Option<&'a Path>,
    /// The first bytes open it.
    file: Option<File>,
    length: u64,
    /// Only a file of our own can be changed or cut back. Standard output may have held something before.
    pub can_change: bool,
}

impl<'a> Medium<'a> {
    pub fn new(path: Option<&'a Path>) -> Self {
        Self { path, file: None, length: 0, can_change: path.is_some_and(|path| !files::is_special(path)) }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Adds the parts to the end. A file gets all of them or none.
    pub fn append(&mut self, parts: &[&[u8]]) -> io::Result<()> {
        match (&mut self.file, self.path) {
            (None, Some(path)) => self.file = Some(files::begin(path, &parts.concat())?),
            (None, None) => self.file.insert(standard_output()?).write_all(&parts.concat())?,
            (Some(file), _) => {
                if self.can_change {
                    file.seek(SeekFrom::Start(self.length))?;
                }
                parts.iter().try_for_each(|part| file.write_all(part)).inspect_err(|_| {
                    if self.can_change {
                        file.set_len(self.length).ok();
                    }
                })?;
            }
        }
        self.length += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        Ok(())
    }

    /// Replaces earlier bytes, which takes no more room. A pipe keeps those that it had.
    pub fn change(&mut self, at: u64, bytes: &[u8]) -> io::Result<()> {
        let Some(file) = self.file.as_mut().filter(|_| self.can_change) else { return Ok(()) };
        file.seek(SeekFrom::Start(at))?;
        file.write_all(bytes)
    }
}

/// Standard output without its line buffer, which would search every frame for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    own.map(File::from).inspect(widen_pipe)
}

/// Linux's pipes hold 64 KiB, so that each frame would take many turns between us and the reader.
fn widen_pipe(#[allow(unused_variables)] file: &File) {
    #[cfg(target_os = "linux")]
    {
        const WIDEST_FOR_ANY_USER: libc::c_int = 1 << 20;
        // SAFETY: the file is open. The call fails, harmlessly, if it is no pipe.
        unsafe { libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(file), libc::F_SETPIPE_SZ, WIDEST_FOR_ANY_USER) };
    }
}
