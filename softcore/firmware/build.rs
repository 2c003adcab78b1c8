//! Gives each program its linker scripts.

use camgate_abi::memory::{ECP5_RAM_BYTES, RAM_BYTES};

fn main() {
    println!("cargo::rerun-if-changed=link");
    println!("cargo::rustc-link-search={}/link", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg-bin=boot=-Tboot.x");
    for (board, ram_bytes) in [("butterstick", ECP5_RAM_BYTES), ("bitsy", RAM_BYTES)] {
        for input in ["dvp", "csi2"] {
            println!("cargo::rustc-link-arg-bin={board}-{input}=--defsym=RAM_BYTES={ram_bytes}");
            println!("cargo::rustc-link-arg-bin={board}-{input}=-Tfirmware.x");
        }
    }
}
