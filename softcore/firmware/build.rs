//! Gives each program its linker script, and the scripts the memory map.

use camgate_registers::description;
use camgate_registers::memory::{BOOT_ROM, ENTRY, IMAGE_ROOM, RAM, SERIAL_NUMBER};

fn main() {
    println!("cargo::rerun-if-changed=link");
    println!("cargo::rustc-link-search={}/link", env!("CARGO_MANIFEST_DIR"));
    for (name, value) in [
        ("CODE_START", ENTRY),
        ("CODE_END", IMAGE_ROOM),
        ("RAM_START", RAM),
        ("RAM_END", SERIAL_NUMBER),
        ("ROM_START", BOOT_ROM),
        ("ROM_END", description::ADDRESS),
    ] {
        println!("cargo::rustc-link-arg-bins=--defsym={name}={value}");
    }
    for program in ["boot", "firmware"] {
        println!("cargo::rustc-link-arg-bin={program}=-T{program}.x");
    }
}
