//! Builds the firmware for RISC-V and flattens each program into the bytes that memory holds.

use std::error::Error;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol, SymbolKind};

const PROGRAMS: [&str; 5] = ["boot", "butterstick-dvp", "butterstick-csi2", "bitsy-dvp", "bitsy-csi2"];

fn flatten(program: &object::File) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut memory = Vec::new();
    for segment in program.segments() {
        let bytes = segment.data()?;
        if !bytes.is_empty() {
            memory.resize((segment.address() - program.entry()) as usize, 0);
            memory.extend(bytes);
        }
    }
    Ok(memory)
}

fn main() -> Result<(), Box<dyn Error>> {
    for source in ["abi", "pipeline", "sensors", "usb", "firmware"] {
        println!("cargo::rerun-if-changed=../{source}/src\ncargo::rerun-if-changed=../{source}/Cargo.toml");
    }
    println!("cargo::rerun-if-changed=../firmware/link\ncargo::rerun-if-changed=../firmware/.cargo");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // Beside the profiles' folders, so that debug, release and lint builds share one firmware build.
    let target = out.ancestors().nth(4).unwrap_or(&out).join("firmware");

    let mut cargo = Command::new("sh");
    cargo.args(["../firmware/cargo-riscv", "build", "--release", "--target-dir"]).arg(&target);
    // What cargo tells this script is about the host's build.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        let about_the_host =
            ["RUSTC", "RUSTFLAGS", "CLIPPY", "CARGO_ENCODED", "CARGO_BUILD", "CARGO_PROFILE", "CARGO_INCR"];
        if about_the_host.iter().any(|prefix| text.starts_with(prefix)) {
            cargo.env_remove(&name);
        }
    }
    if !cargo.status()?.success() {
        return Err("the firmware did not build".into());
    }
    let (mut functions, mut stacks) = (String::new(), Vec::new());
    for name in PROGRAMS {
        let elf = fs::read(target.join("riscv32i-unknown-none-elf/release").join(name))?;
        let program = object::File::parse(&*elf)?;
        fs::write(out.join(name), flatten(&program)?)?;
        stacks.push((name, program.section_by_name(".stack").map_or(0, |stack| stack.size())));
        for symbol in program.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text) {
            functions += &format!("{name} {} {}\n", symbol.address(), symbol.name()?);
        }
    }
    fs::write(out.join("functions"), functions)?;
    fs::write(out.join("stacks"), format!("&{stacks:?}"))?;
    Ok(())
}
