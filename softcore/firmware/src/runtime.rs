//! Small versions of the routines that the compiler calls. Its own are written for speed, and take 1.5 KB.

core::arch::global_asm!(
    r#"
    // The RISC-V psABI's millicode: `__riscv_save_N` pushes ra and N saved registers, and returns through t0.
    .macro frame bytes, counts, registers:vararg
    .section .text.save_\bytes, "ax"
    .irp count, \counts
    .global __riscv_save_\count
__riscv_save_\count:
    .endr
    addi sp, sp, -\bytes
    each sw, \bytes, \registers
    jr t0
    .section .text.restore_\bytes, "ax"
    .irp count, \counts
    .global __riscv_restore_\count
__riscv_restore_\count:
    .endr
    each lw, \bytes, \registers
    addi sp, sp, \bytes
    ret
    .endm

    .macro each operation, bytes, registers:vararg
    .set .Lplace, \bytes
    .irp register, \registers
    .set .Lplace, .Lplace - 4
    \operation \register, .Lplace(sp)
    .endr
    .endm

    frame 16, "0, 1, 2, 3", ra, s0, s1, s2
    frame 32, "4, 5, 6, 7", ra, s0, s1, s2, s3, s4, s5, s6
    frame 48, "8, 9, 10, 11", ra, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10
    frame 64, "12", ra, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11

    // riscv-rt's own would write a CSR.
    .section .text.setup_interrupts, "ax"
    .global _setup_interrupts
_setup_interrupts:
    ret

    // One turn for each bit of the smaller factor. The compiler's own takes the factors as they come.
    .section .text.__mulsi3, "ax"
    .global __mulsi3
__mulsi3:
    mv a2, a0
    bgeu a0, a1, 1f
    mv a2, a1
    mv a1, a0
1:  li a0, 0
2:  andi a3, a1, 1
    beqz a3, 3f
    add a0, a0, a2
3:  add a2, a2, a2
    srli a1, a1, 1
    bnez a1, 2b
    ret

    .section .text.memmove, "ax"
    .global memmove, memcpy
memmove:
    bgeu a1, a0, memcpy
1:  beqz a2, 4f
    addi a2, a2, -1
    add a3, a1, a2
    lbu a4, 0(a3)
    add a3, a0, a2
    sb a4, 0(a3)
    j 1b
memcpy:
    beqz a2, 4f
    mv a3, a0
    or a4, a0, a1
    or a4, a4, a2
    andi a4, a4, 3
    add a2, a2, a0
    beqz a4, 3f
2:  lbu a4, 0(a1)
    sb a4, 0(a3)
    addi a1, a1, 1
    addi a3, a3, 1
    bne a3, a2, 2b
    ret
3:  lw a4, 0(a1)
    sw a4, 0(a3)
    addi a1, a1, 4
    addi a3, a3, 4
    bne a3, a2, 3b
4:  ret
"#
);
