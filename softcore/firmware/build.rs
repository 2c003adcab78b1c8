//! Gives each program its linker scripts.

fn main() {
    println!("cargo::rerun-if-changed=link");
    println!("cargo::rustc-link-search={}/link", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg-bin=boot=-Tboot.x");
    for program in ["butterstick-dvp", "butterstick-csi2", "bitsy-dvp", "bitsy-csi2"] {
        println!("cargo::rustc-link-arg-bin={program}=-Tfirmware.x");
    }
}
