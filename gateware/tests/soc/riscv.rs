//! RV32I's encodings (RISC-V unprivileged ISA, chapter 2).

pub const LOAD: u32 = 0x03;
pub const OP_IMMEDIATE: u32 = 0x13;
pub const AUIPC: u32 = 0x17;
pub const LUI: u32 = 0x37;
pub const JALR: u32 = 0x67;
pub const FENCE: u32 = 0x0FF0_000F;
pub const ECALL: u32 = 0x73;
pub const BNE: u32 = 1;
pub const WORD: u32 = 2;

pub fn register(variant: u32, funct7: u32, to: u32, first: u32, second: u32) -> u32 {
    funct7 << 25 | second << 20 | first << 15 | variant << 12 | to << 7 | 0x33
}

pub fn immediate(opcode: u32, variant: u32, to: u32, from: u32, value: u32) -> u32 {
    value << 20 | from << 15 | variant << 12 | to << 7 | opcode
}

pub fn add_immediate(to: u32, from: u32, value: i32) -> u32 {
    immediate(OP_IMMEDIATE, 0, to, from, value as u32)
}

pub fn upper(opcode: u32, to: u32, value: u32) -> u32 {
    value & 0xFFFF_F000 | to << 7 | opcode
}

pub fn constant(to: u32, value: u32) -> [u32; 2] {
    [upper(LUI, to, value.wrapping_add(0x800)), add_immediate(to, to, value as i32)]
}

pub fn store(width: u32, base: u32, from: u32, offset: u32) -> u32 {
    (offset >> 5) << 25 | from << 20 | base << 15 | width << 12 | (offset & 31) << 7 | 0x23
}

pub fn branch(variant: u32, first: u32, second: u32, offset: u32) -> u32 {
    let scattered = (offset >> 12) << 31 | (offset >> 5 & 63) << 25 | (offset >> 1 & 15) << 8 | (offset >> 11 & 1) << 7;
    scattered | second << 20 | first << 15 | variant << 12 | 0x63
}

pub fn jump(link: u32, offset: u32) -> u32 {
    (offset >> 20) << 31 | (offset >> 1 & 1023) << 21 | (offset >> 11 & 1) << 20 | offset & 0xF_F000 | link << 7 | 0x6F
}
