//! Folders that are made once and shared between processes.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

/// Where tools and compiled models are kept: `CAMGATE_CACHE`, or `camgate` in the user's cache folder.
pub fn cache_folder() -> Result<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let folder = variable("CAMGATE_CACHE")
        .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("camgate")))
        .or_else(|| Some(variable("HOME")?.join(".cache/camgate")))
        .context("there is no home folder for the tool cache; set CAMGATE_CACHE to a folder")?;
    Ok(std::path::absolute(folder)?)
}

/// A short name for these contents.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    hash.finalize()[..10].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The cache's folder `name`, filled by `make` unless an earlier call finished it.
pub fn cached(name: &str, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let root = cache_folder()?;
    let folder = root.join(name);
    let finished = folder.join(".finished");
    if finished.exists() {
        return Ok(folder);
    }
    let unwritable = || format!("cannot write to the cache {}; set CAMGATE_CACHE to another folder", root.display());
    fs::create_dir_all(&root).with_context(unwritable)?;
    let lock = File::create(root.join(format!("{name}.lock"))).with_context(unwritable)?;
    lock.lock()?;
    if !finished.exists() {
        if folder.exists() {
            fs::remove_dir_all(&folder).with_context(unwritable)?;
        }
        fs::create_dir(&folder).with_context(unwritable)?;
        make(&folder)?;
        File::create(finished)?;
    }
    Ok(folder)
}
