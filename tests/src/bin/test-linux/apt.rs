//! Debian packages, unpacked into a folder and not installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use camgate_toolchain::run;

/// apt with lists of its own. The machine's may be missing or name what has been withdrawn, and only root can renew them.
pub struct Apt {
    scratch: PathBuf,
    options: Vec<String>,
}

impl Apt {
    /// With the machine's own sources.
    pub fn new(scratch: &Path) -> Result<Self> {
        let lists = scratch.join("lists");
        fs::create_dir_all(lists.join("partial"))?;
        let options =
            vec![format!("-oDir::State::Lists={}", lists.display()), format!("-oDir::Cache={}", scratch.display())];
        let apt = Self { scratch: scratch.to_owned(), options };
        apt.run("apt-get", &["update"])?;
        Ok(apt)
    }

    /// Another release, from the same mirror.
    pub fn release(mut self, name: &str) -> Result<Self> {
        let mirrors = self.run("apt-get", &["indextargets", "--format", "$(REPO_URI)", "Label: Debian"])?;
        let mirror = mirrors.lines().next().context("apt knows no mirror of Debian")?;
        let sources = self.scratch.join("sources.list");
        fs::write(
            &sources,
            format!("deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] {mirror} {name} main\n"),
        )?;
        self.options.push(format!("-oDir::Etc::SourceList={}", sources.display()));
        self.options.extend(["-oDir::Etc::SourceParts=/dev/null", "-oDir::State::Status=/dev/null"].map(String::from));
        self.run("apt-get", &["update"])?;
        Ok(self)
    }

    pub fn run(&self, program: &str, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new("timeout");
        command.args(["--foreground", "600", program, "-oAcquire::Retries=3"]).args(&self.options);
        run(command.args(arguments).env("LC_ALL", "C").current_dir(&self.scratch))
    }

    pub fn unpack(&self, packages: &[&str], root: &Path) -> Result<()> {
        self.run("apt-get", &[&["download"], packages].concat())?;
        for package in packages {
            run(Command::new("dpkg-deb").arg("--extract").arg(find(&self.scratch, &format!("{package}_"))?).arg(root))?;
        }
        Ok(())
    }
}

/// A file in `folder` whose name starts so.
pub fn find(folder: &Path, prefix: &str) -> Result<PathBuf> {
    let found = fs::read_dir(folder)?.flatten().find(|entry| entry.file_name().to_string_lossy().starts_with(prefix));
    Ok(found.with_context(|| format!("there is no {prefix}* in {}", folder.display()))?.path())
}
