//! Debian's kernel, and a RAM disk that starts it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use camgate_toolchain::{cached, digest, run};

use crate::apt::{Apt, find};

const MODULES: [&str; 6] = ["virtio_pci", "virtio_console", "9pnet_virtio", "9p", "vhci-hcd", "uvcvideo"];

/// The cached folder that holds `vmlinuz` and `modules`.
pub fn fetch() -> Result<PathBuf> {
    cached(&format!("linux-{}", digest(MODULES)), |folder| {
        eprintln!("Downloading Debian's kernel (once)");
        let scratch = tempfile::tempdir_in(folder)?;
        let root = unpack(scratch.path()).context("cannot get the kernel; this test needs Debian on amd64")?;
        keep_needed(&root, folder)
    })
}

fn unpack(scratch: &Path) -> Result<PathBuf> {
    let apt = Apt::new(scratch)?;
    let depends = apt.run("apt-cache", &["depends", "linux-image-amd64"])?;
    let mut packages = depends.lines().filter_map(|line| line.trim().strip_prefix("Depends: "));
    let package = packages.find(|name| name.starts_with("linux-image-")).context("apt knows no linux-image-amd64")?;
    let root = scratch.join("root");
    apt.unpack(&[package], &root)?;
    Ok(root)
}

fn keep_needed(root: &Path, folder: &Path) -> Result<()> {
    fs::copy(find(&root.join("boot"), "vmlinuz")?, folder.join("vmlinuz"))?;
    let base = if root.join("lib/modules").exists() { root.to_owned() } else { root.join("usr") };
    let release = find(&base.join("lib/modules"), "")?;
    let release = release.file_name().unwrap_or_default();
    run(Command::new("depmod").arg("--basedir").arg(&base).arg(release))?;
    let mut modprobe = Command::new("modprobe");
    modprobe.args(["--config", "/dev/null", "--show-depends", "--all", "--dirname"]).arg(&base);
    let steps = run(modprobe.arg("--set-version").arg(release).args(MODULES))?;

    fs::create_dir(folder.join("modules"))?;
    let paths = steps.lines().filter_map(|line| line.trim().strip_prefix("insmod ")).map(Path::new);
    // A module is listed again for each one that needs it, and by then it has been moved.
    for (order, path) in paths.filter(|path| path.exists()).enumerate() {
        let name = path.file_name().unwrap_or_default().display();
        fs::rename(path, folder.join(format!("modules/{order:02}-{name}")))?;
    }
    Ok(())
}

/// Packs busybox, the modules and `init.sh`.
pub fn write_ram_disk(kernel: &Path, output: &Path) -> Result<()> {
    const PACK: &str = r#"cp -R /bin/busybox "$1" . && chmod +x init && find . | cpio --quiet -o -H newc"#;
    let root = tempfile::tempdir()?;
    fs::write(root.path().join("init"), include_str!("init.sh"))?;
    let mut pack = Command::new("sh");
    pack.args(["-c", PACK, "sh"]).arg(kernel.join("modules"));
    run(pack.current_dir(&root).stdout(File::create(output)?)).map(drop)
}
