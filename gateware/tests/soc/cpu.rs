//! The core against qemu-riscv32, on seeded random programs.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use camgate_bridge::Design;
use camgate_gateware::soc::export;
use fastrand::Rng;

use crate::riscv::*;

/// Where qemu loads the program. Our core gets there through a jump at address 0.
const ORIGIN: u32 = 0x1_0000;
const CODE: u32 = ORIGIN + 0x100;
/// The middle of 4 KB that loads and stores use, followed by the saved registers.
const DATA: u32 = ORIGIN + 0x8800;
const OUTPUT_BYTES: u32 = 0x1000 + 32 * 4;
const IMAGE_BYTES: usize = 0xA000;
/// Holds `DATA` throughout.
const BASE: u32 = 31;

fn awkward_number(random: &mut Rng) -> u32 {
    let edges = [0, 1, u32::MAX, 0x8000_0000, 0x7FFF_FFFF, 0x80, 0x8000, 31, 32];
    if random.bool() { edges[random.usize(..edges.len())] } else { random.u32(..) }
}

fn computation(random: &mut Rng) -> u32 {
    let (to, first, second, variant) = (random.u32(..BASE), random.u32(..32), random.u32(..32), random.u32(..8));
    let alternate = u32::from(random.bool()) << 5;
    match (random.u8(..10), variant) {
        (0, _) => upper(if random.bool() { LUI } else { AUIPC }, to, random.u32(..)),
        (1..=5, 0 | 5) => register(variant, alternate, to, first, second),
        (1..=5, _) => register(variant, 0, to, first, second),
        (_, 1) => immediate(OP_IMMEDIATE, variant, to, first, second),
        (_, 5) => immediate(OP_IMMEDIATE, variant, to, first, second | alternate << 5),
        _ => immediate(OP_IMMEDIATE, variant, to, first, awkward_number(random)),
    }
}

fn program(random: &mut Rng) -> Vec<u32> {
    let mut code: Vec<u32> = (1..BASE).flat_map(|to| constant(to, awkward_number(random))).collect();
    code.extend(constant(BASE, DATA));
    while code.len() < 7000 {
        let (to, first, second) = (random.u32(1..BASE), random.u32(..32), random.u32(..32));
        let aligned = |random: &mut Rng, width: u32| random.u32(..) & !((1 << (width & 3)) - 1);
        let skipped: Vec<u32> = (0..random.usize(..4)).map(|_| computation(random)).collect();
        let past = 4 + 4 * skipped.len() as u32;
        match random.u8(..12) {
            0 => code.extend(constant(to, awkward_number(random))),
            1 | 2 => {
                let width = [0, 1, 2, 4, 5][random.usize(..5)];
                code.push(immediate(LOAD, width, random.u32(..BASE), BASE, aligned(random, width)));
            }
            3 | 4 => {
                let width = random.u32(..3);
                code.push(store(width, BASE, second, aligned(random, width)));
            }
            5 | 6 => code.push(branch([0, 1, 4, 5, 6, 7][random.usize(..6)], first, second, past)),
            7 => code.push(jump(random.u32(..BASE), past)),
            // The lowest bit of `jalr`'s sum must be dropped.
            8 => code.extend([upper(AUIPC, to, 0), immediate(JALR, 0, random.u32(..BASE), to, past + 4 + (first & 1))]),
            9 => code.extend([add_immediate(to, 0, 3), add_immediate(to, to, -1), branch(BNE, to, 0, -4_i32 as u32)]),
            10 => code.extend([jump(0, 8), jump(0, 8), jump(to, -4_i32 as u32), FENCE]),
            _ => {}
        }
        code.extend(skipped);
    }
    code.extend(constant(BASE, DATA + 0x800));
    code.extend((0..32).map(|saved| store(WORD, BASE, saved, saved * 4)));
    // Linux's write(1, data, length), then exit(0). Our core halts at the first `ecall`.
    let (a0, a1, a2, a7, write, exit) = (10, 11, 12, 17, 64, 93);
    code.extend(
        [(a0, 1), (a1, DATA - 0x800), (a2, OUTPUT_BYTES), (a7, write)].into_iter().flat_map(|(r, v)| constant(r, v)),
    );
    code.extend([ECALL, add_immediate(a0, 0, 0), add_immediate(a7, 0, exit), ECALL]);
    code
}

/// An ELF file of one segment, which is also the memory's contents from `ORIGIN` on.
fn executable(random: &mut Rng) -> Vec<u8> {
    let (size, read_write_execute) = (IMAGE_BYTES as u32, 7);
    let header = [0x464C_457F, 0x01_0101, 0, 0, 243 << 16 | 2, 1, CODE, 52, 0, 0, 32 << 16 | 52, 1, 0];
    let segment = [1, 0, ORIGIN, ORIGIN, size, size, read_write_execute, 0x1000];
    let mut words = [header.as_slice(), &segment].concat();
    words.resize((CODE - ORIGIN) as usize / 4, 0);
    words.extend(program(random));
    words.resize_with(IMAGE_BYTES / 4, || random.u32(..));
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn run_on_qemu(image: &[u8]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program");
    std::fs::write(&path, image).unwrap();
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    let output = Command::new("qemu-riscv32").arg(&path).output().expect("qemu-riscv32 (Debian: qemu-user)");
    assert!(output.status.success(), "{output:?}");
    output.stdout
}

/// Runs the core until it halts, with memory that takes up to `slowest` clocks to answer.
fn run_on_core(memory: &mut [u8], random: &mut Rng, slowest: u32) {
    let mut core = Design::new(export::cpu()).top("cpu").start().unwrap();
    let [clock, reset, address, read, ready, read_data, write, write_data, halted] =
        ["clock", "reset", "address", "read", "ready", "read_data", "write", "write_data", "halted"]
            .map(|name| core.port(name));
    core.set(reset, true);
    (0..2).for_each(|_| core.tick(clock));
    core.set(reset, false);
    let mut answer: Option<(u32, u32)> = None;
    for _ in 0..500_000 {
        let word = answer.take_if(|(wait, _)| *wait == 0).map(|(_, word)| word);
        answer.iter_mut().for_each(|(wait, _)| *wait -= 1);
        core.set(ready, word.is_some());
        core.set(read_data, word.unwrap_or_else(|| random.u32(..)));
        core.evaluate();
        let at = core.get(address) as usize & !3;
        if core.is_high(read) {
            assert!(answer.is_none(), "a read began before the last was answered");
            answer = Some((random.u32(..slowest), u32::from_le_bytes(memory[at..at + 4].try_into().unwrap())));
        }
        for lane in (0..4).filter(|lane| core.get(write) >> lane & 1 == 1) {
            memory[at + lane] = (core.get(write_data) >> (8 * lane)) as u8;
        }
        if core.is_high(halted) {
            return;
        }
        core.tick(clock);
    }
    panic!("the core never halted");
}

#[test]
fn agrees_with_qemu_on_random_programs() {
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let image = executable(&mut random);
        let mut memory = jump(0, CODE).to_le_bytes().to_vec();
        memory.resize(ORIGIN as usize, 0);
        memory.extend(&image);
        run_on_core(&mut memory, &mut random, 1 + seed as u32 % 3);
        let ours = &memory[(DATA - 0x800) as usize..][..OUTPUT_BYTES as usize];
        assert!(ours == run_on_qemu(&image), "memory or registers differ with seed {seed}");
    }
}

#[test]
fn halts_at_an_unknown_opcode_before_going_on() {
    for unknown in [0, u32::MAX, ECALL] {
        let code = [add_immediate(1, 0, 5), store(WORD, 0, 1, 32), unknown, store(WORD, 0, 1, 36), ECALL];
        let mut memory: Vec<u8> = code.into_iter().flat_map(u32::to_le_bytes).collect();
        memory.resize(40, 0);
        run_on_core(&mut memory, &mut Rng::with_seed(0), 1);
        assert_eq!((memory[32], memory[36]), (5, 0));
    }
}
