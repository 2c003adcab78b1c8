//! Builds the firmware for RISC-V and flattens each program into the bytes that memory holds.

use std::error::Error;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};

fn flatten(program: &ElfFile32) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut memory = Vec::new();
    let endian = program.endian();
    for segment in program.elf_program_headers().iter().filter(|segment| segment.p_type(endian) == PT_LOAD) {
        let bytes = segment.data(endian, program.data()).map_err(|()| "a segment lies outside the file")?;
        // The physical address, since variables' first values are stored behind the code. The ELF header lies before it.
        let offset = u64::from(segment.p_paddr(endian)).checked_sub(program.entry());
        if let Some(offset) = offset.filter(|_| !bytes.is_empty()) {
            memory.resize(offset as usize, 0);
            memory.extend(bytes);
        }
    }
    Ok(memory)
}

fn main() -> Result<(), Box<dyn Error>> {
    for source in ["abi", "pipeline", "registers", "routing", "sensors", "usb", "firmware"] {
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
    let built = target.join("riscv32i-unknown-none-elf/release");
    fs::write(out.join("boot"), flatten(&ElfFile32::parse(&*fs::read(built.join("boot"))?)?)?)?;
    let elf = fs::read(built.join("firmware"))?;
    let firmware = ElfFile32::parse(&*elf)?;
    fs::write(out.join("firmware"), flatten(&firmware)?)?;
    fs::write(out.join("stack"), firmware.section_by_name(".stack").map_or(0, |stack| stack.size()).to_string())?;
    let mut functions = String::new();
    for symbol in firmware.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text) {
        functions += &format!("{} {} {}\n", symbol.address(), symbol.size(), symbol.name()?);
    }
    Ok(fs::write(out.join("functions"), functions)?)
}
