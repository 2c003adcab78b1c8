//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

/// How a message about a failed write starts.
pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {path:?}")
}

/// A pipe or a device, which is written in place rather than replaced.
pub fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// A hidden file beside the one that `path` leads to, and that one's path.
fn draft(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let existing = match fs::metadata(path) {
        // Opening it is the one sure test that it may be replaced. It also refuses a folder.
        Ok(_) => Some(File::options().write(true).open(path)?.metadata()?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    if path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut target = std::path::absolute(path)?;
    // A link may lead to a file that is yet to be. A loop of links was refused above.
    while let Ok(next) = fs::read_link(&target) {
        target = target.with_file_name("").join(next);
    }
    let folder = target.parent().ok_or(io::ErrorKind::IsADirectory)?;
    // Made like any new file, it gets the permissions that the user expects.
    let file = tempfile::Builder::new().prefix(".camgate-").make_in(folder, |path| File::create_new(path));
    let file =
        file.map_err(|error| if folder.is_dir() { error } else { io::Error::other("its folder does not exist") })?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions()).ok();
    }
    Ok((file, target))
}

/// Finds out, before any slow work, whether the file could be written. It changes nothing.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_special(path) { Ok(()) } else { draft(path).map(drop).with_context(|| cannot_write(path)) }
}

/// Makes a file that starts with these bytes, and keeps it open. An older file stays until they are all written.
pub fn begin(path: &Path, bytes: &[u8]) -> io::Result<File> {
    if is_special(path) {
        let mut file = File::options().write(true).open(path)?;
        return file.write_all(bytes).map(|()| file);
    }
    let (mut file, target) = draft(path)?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file.persist(target)?)
}

/// Writes a file whole or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    begin(path, bytes).map(drop).with_context(|| cannot_write(path))
}
